package soapy

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/ofdmlink/ofdmlink/internal/base/si"
	"github.com/ofdmlink/ofdmlink/radio/internal/report"
)

const maxChannel = 63

// pair is one KEY=VALUE.
type pair struct{ key, value string }

// pairs keep their order. Of two with one key, the later holds.
type pairs []pair

func (p pairs) get(key string) string {
	for _, kv := range slices.Backward(p) {
		if kv.key == key {
			return kv.value
		}
	}
	return ""
}

func (p pairs) String() string {
	texts := make([]string, len(p))
	for i, kv := range p {
		texts[i] = kv.key + "=" + kv.value
	}
	return strings.Join(texts, ",")
}

// elementGain is the gain of one stage.
type elementGain struct {
	name string
	db   float64
}

// args is Config.Args, for one direction.
type args struct {
	device, stream, settings pairs
	antenna                  string
	channel                  int
	bandwidth                float64
	gains                    []elementGain
}

// remoteStreamKeys are given with the device by users of other programs, but belong to the stream.
var remoteStreamKeys = []string{"remote:prot", "remote:mtu", "remote:window", "remote:format", "remote:scale", "remote:priority"}

func parseArgs(text string, w way) (a args, err error) {
	for field := range strings.SplitSeq(text, ",") {
		key, value, ok := strings.Cut(field, "=")
		key, value = strings.TrimSpace(key), strings.TrimSpace(value)
		switch {
		case key == "" && !ok:
			continue
		case key == "" || !ok || strings.ContainsRune(field, 0):
			return a, report.Settingf("%.40q is not KEY=VALUE: write a SoapySDR device as in soapy:driver=lime,antenna=LNAW", field)
		case strings.HasPrefix(key, w.other().prefix()):
			continue
		}
		if err := a.set(strings.TrimPrefix(key, w.prefix()), value); err != nil {
			return a, err
		}
	}
	if a.driver() == "" { // or every module would search, some on the network
		return a, report.Settingf("a SoapySDR device needs its driver, as in soapy:driver=plutosdr: --list-radios shows the installed ones")
	}
	return a, nil
}

func (a *args) set(key, value string) (err error) {
	switch kind, name, _ := strings.Cut(key, ":"); {
	case key == "antenna":
		a.antenna = value
	case key == "channel":
		if a.channel, err = strconv.Atoi(value); err != nil || a.channel < 0 || a.channel > maxChannel {
			return report.Settingf("channel=%.20s is not a channel's number: the first is 0", value)
		}
	case key == "bandwidth":
		if a.bandwidth, err = si.Parse(value); err != nil || !(a.bandwidth > 0) {
			return report.Settingf("bandwidth=%.20s is not a width in Hz, such as 2.5M", value)
		}
	case kind == "gain":
		db, err := strconv.ParseFloat(value, 64)
		if err != nil || name == "" {
			return report.Settingf("%.40s=%.20s is not the gain of an element in dB, such as gain:LNA=20; --gain sets the whole", key, value)
		}
		a.gains = append(a.gains, elementGain{name, db})
	case kind == "stream" && name != "":
		a.stream = append(a.stream, pair{name, value})
	case kind == "setting" && name != "":
		a.settings = append(a.settings, pair{name, value})
	case slices.Contains(remoteStreamKeys, key):
		a.stream = append(a.stream, pair{key, value})
	default:
		a.device = append(a.device, pair{key, value})
	}
	return nil
}

func (a *args) driver() string { return a.device.get("driver") }

func (a *args) isRemote() bool { return a.driver() == "remote" }

// radioDriver is the module that drives the radio itself, wherever that runs.
func (a *args) radioDriver() string { return cmp.Or(a.device.get("remote:driver"), a.driver()) }
