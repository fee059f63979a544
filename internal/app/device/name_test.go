package device

import "testing"

func TestNames(t *testing.T) {
	for text, want := range map[string]Name{
		"sim":               {Kind: Sim},
		"-":                 {Kind: File, Target: "-"},
		`C:\iq\a.cu8`:       {Kind: File, Target: `C:\iq\a.cu8`},
		"rtlsdr_868M.cu8":   {Kind: File, Target: "rtlsdr_868M.cu8"},
		"./hackrf":          {Kind: File, Target: "./hackrf"},
		"12:30.wav":         {Kind: File, Target: "12:30.wav"},
		"HackRF:Cafe":       {Kind: HackRF, Target: "Cafe"},
		"rtlsdr":            {Kind: RTLSDR},
		"rtltcp://[::1]:12": {Kind: RTLTCP, Target: "[::1]:12"},
		"sim://:1234":       {Kind: Virtual, Target: "127.0.0.1:1234"},
	} {
		if got, err := parse(text, ""); err != nil || got.Kind != want.Kind || got.Target != want.Target {
			t.Errorf("%q gives %#v and %v", text, got, err)
		}
	}
	for _, text := range []string{"", "rtl-sdr", "rtltcp:1234", "sim:1234", "sim://", "udp://127.0.0.1:1", "hackrf://a"} {
		if got, err := parse(text, ""); err == nil {
			t.Errorf("%q gives %#v", text, got)
		}
	}
}
