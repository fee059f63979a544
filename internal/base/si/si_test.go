package si

import (
	"strings"
	"testing"

	"github.com/spf13/pflag"
)

func TestParse(t *testing.T) {
	for text, want := range map[string]float64{
		"0": 0, "915M": 915e6, "433.92M": 433920000, "2.048M": 2048000, "-150k": -150e3, "250K": 250e3,
		"1.09G": 1090e6, "2.4e6": 2.4e6, "1e-3M": 1000, " 915 MHz ": 915e6, "2MS/s": 2e6, "2Msps": 2e6,
		"50Hz": 50, "+.5k": 500,
	} {
		if got, err := Parse(text); err != nil || got != want {
			t.Errorf("Parse(%q) = %v, %v; want %v", text, got, err, want)
		}
	}
}

func TestParseRefuses(t *testing.T) {
	for text, hint := range map[string]string{
		"": "not a number", "M": "not a number", "2,4M": "not a number", "1MM": "not a number",
		"NaN": "not a number", "inf": "not a number", "0x10": "not a number",
		"915m": "915M", "915mhz": "915M", "1e308G": "too large",
	} {
		if _, err := Parse(text); err == nil || !strings.Contains(err.Error(), hint) {
			t.Errorf("Parse(%q) gave error %v; want one with %q", text, err, hint)
		}
	}
}

func TestFormat(t *testing.T) {
	for v, want := range map[float64]string{
		0: "0", 999: "999", 1000: "1k", 2.4e6: "2.4M", 433920000: "433.92M", -66795: "-66.795k",
		5800000001: "5.800000001G", 0.25: "0.25",
	} {
		if got := Format(v); got != want {
			t.Errorf("Format(%v) = %q, want %q", v, got, want)
		}
		if back, err := Parse(want); err != nil || back != v {
			t.Errorf("Parse(%q) = %v, %v; want %v", want, back, err, v)
		}
	}
}

func TestValueIsAFlag(t *testing.T) {
	rate := 2e6
	flags := pflag.NewFlagSet("", pflag.ContinueOnError)
	flags.Var((*Value)(&rate), "rate", "")
	if def := flags.Lookup("rate").DefValue; def != "2M" {
		t.Errorf("default shown as %q, want 2M", def)
	}
	if err := flags.Parse([]string{"--rate", "2.4M"}); err != nil || rate != 2.4e6 {
		t.Errorf("rate = %v, %v; want 2400000", rate, err)
	}
	if err := flags.Set("rate", "fast"); err == nil || rate != 2.4e6 {
		t.Errorf("a bad value gave rate = %v, %v; want an error and no change", rate, err)
	}
}
