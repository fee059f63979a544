package device

import (
	"strings"
	"testing"
)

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

func TestSlipsAreRefusedWithTheRightForm(t *testing.T) {
	for text, form := range map[string]string{
		"hakrf": "hackrf[:SERIAL]", "ahckrf:12": "hackrf[:SERIAL]", "HackRF One": "hackrf[:SERIAL]", "hackrf=0": "hackrf[:SERIAL]",
		"trlsdr": "rtlsdr[:", "rtl_tcp:10.0.0.1:1234": "rtltcp://HOST", "ari:/run/air": "air:PATH", "simulator": "use FORMS",
		"pluto": "soapy:driver=plutosdr", "ADALM-Pluto": "driver=plutosdr", "pluto:ip:192.168.2.1": "driver=plutosdr",
		"LimeSDR": "driver=lime", "bladrf": "driver=bladerf", "usrp": "driver=uhd", "airspy": "driver=airspy?", "airspyhf": "driver=airspyhf",
		"sopay:driver=lime": "soapy:driver=NAME", "driver=lime,serial=1.2": "soapy:driver=lime,serial=1.2",
	} {
		if _, err := parse(text, "FORMS"); err == nil || !strings.Contains(err.Error(), form) || !strings.Contains(err.Error(), "./") {
			t.Errorf("%q gives %v, want %q", text, err, form)
		}
	}
	for _, text := range strings.Fields("out capture time line sum sig air pair backup simulation1 iq test tx pluto.cf32 ./pluto lime/x pluto_capture a:b") {
		if got, err := parse(text, ""); err != nil || got.Kind != File {
			t.Errorf("%q gives %#v and %v", text, got, err)
		}
	}
}
