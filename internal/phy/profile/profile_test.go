package profile

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"unicode/utf16"
)

func loadText(t *testing.T, text string, settings ...Setting) (*Profile, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "mine.toml")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return Load(path, settings)
}

func TestBuiltInsLoadAndIdentifyThemselves(t *testing.T) {
	for _, name := range Names() {
		p, err := Load(name, nil)
		if err != nil {
			t.Fatal(err)
		}
		if got, custom := Identify(p.Code); got != name || custom {
			t.Errorf("%s has the code of %q, custom %v", name, got, custom)
		}
	}
}

func TestOnlyTheWaveformMakesAProfileCustom(t *testing.T) {
	for text, want := range map[string]bool{"": false, "iterations = 4\nmcs = 'bpsk-1/2'": false, "pilot_power = 1": true} {
		p, err := loadText(t, text)
		if err != nil {
			t.Fatal(err)
		}
		if _, custom := Identify(p.Code); custom != want {
			t.Errorf("%q: custom is %v", text, custom)
		}
	}
}

func TestFilesAsEditorsSaveThem(t *testing.T) {
	const text = "# Größe\r\nrate = 1000000\r\nmcs = \"16qam-1/2\"\r\n"
	var little, big []byte
	for _, u := range utf16.Encode([]rune(text)) {
		little, big = append(little, byte(u), byte(u>>8)), append(big, byte(u>>8), byte(u))
	}
	for name, saved := range map[string]string{
		"CRLF": text, "BOM": "\ufeff" + text, "Latin-1": strings.Replace(text, "öß", "\xf6\xdf", 1),
		"UTF-16": "\xff\xfe" + string(little), "UTF-16 without a mark": string(big),
	} {
		if p, err := loadText(t, saved); err != nil || p.Rate != 1e6 || p.MCS.String() != "16qam-1/2" {
			t.Errorf("%s: %+v, %v", name, p, err)
		}
	}
}

func TestSettingsOverrideTheFile(t *testing.T) {
	p, err := loadText(t, "rate = '1M'", Setting{"rate", "500k"}, Setting{"regularise", "false"}, Setting{"guard_power", "0.5"})
	if err != nil || p.Rate != 500e3 {
		t.Errorf("%+v, %v", p, err)
	}
	if _, err := Load("ksp", []Setting{{"timming", "fd"}}); err == nil || !strings.Contains(err.Error(), "timing") {
		t.Errorf("an unknown setting gives %v", err)
	}
}

func TestRefusalsGiveTheReason(t *testing.T) {
	for text, want := range map[string]string{
		"\n\npilost = 60":      `line 3: unknown key "pilost": the nearest valid one is "pilots"`,
		"pilots = 'many'":      "must be a whole number",
		"pilots = ":            "line 1",
		"pilots = 20":          "20 pilots cannot measure 48 taps",
		"taps = 80":            "do not fit a guard",
		"carriers = 1000":      "power of two",
		"used_carriers = 1024": "outside the band",
		"timing = 'best'":      "use one of",
		"code = 'ldpc'":        "ldpc",
		"mcs = 'fast'":         "qpsk-1/2",
		"base = 'wifi'":        "ksp",
		"rate = 0":             "out of range",
		"guard_power = nan":    "out of range",
	} {
		if _, err := loadText(t, text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v", text, err)
		}
	}
	if _, err := Load("kps", nil); err == nil || !strings.Contains(err.Error(), "ksp") {
		t.Errorf("an unknown name gives %v", err)
	}
}
