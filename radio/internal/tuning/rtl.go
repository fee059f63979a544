package tuning

import (
	"cmp"
	"errors"
	"math"
	"net"
	"strconv"
	"strings"

	"github.com/ofdmlink/ofdmlink/internal/base/rtlwire"
	"github.com/ofdmlink/ofdmlink/radio"
	"github.com/ofdmlink/ofdmlink/radio/internal/report"
)

const (
	// rtlRate is the highest that dongles sustain. It keeps the signal clear
	// of the edges of their filter.
	rtlRate = 2.4e6
	// RTLFirstGain is where automatic gain starts, in dB.
	RTLFirstGain = 20
	rtlTCPPort   = "1234"
)

// Tuner is a dongle's tuner chip.
type Tuner struct {
	name string
	// Gains are in dB, lowest first.
	Gains     []float64
	low, high float64 // Hz
}

var r82xxGains = []float64{
	0, 0.9, 1.4, 2.7, 3.7, 7.7, 8.7, 12.5, 14.4, 15.7, 16.6, 19.7, 20.7, 22.9, 25.4,
	28, 29.7, 32.8, 33.8, 36.4, 37.2, 38.6, 40.2, 42.1, 43.4, 43.9, 44.5, 48, 49.6,
}

// anyTuner spans all the others.
var anyTuner = Tuner{"an RTL-SDR", []float64{-9.9, 49.6}, 22e6, 2200e6}

// tuners is indexed by librtlsdr's enum rtlsdr_tuner. The gains are those of
// rtlsdr_get_tuner_gains, thinned for the FC0013, and the ranges from Osmocom's rtl-sdr wiki.
var tuners = [...]Tuner{
	0:                  {"an unknown tuner", r82xxGains, anyTuner.low, anyTuner.high},
	1:                  {"the E4000 tuner", []float64{-1, 1.5, 4, 6.5, 9, 11.5, 14, 16.5, 19, 21.5, 24, 29, 34, 42}, 52e6, 2200e6},
	2:                  {"the FC0012 tuner", []float64{-9.9, -4, 7.1, 17.9, 19.2}, 22e6, 948e6},
	3:                  {"the FC0013 tuner", []float64{-9.9, -7.3, -5.4, 5.8, 7.1, 17.9, 19.7}, 22e6, 1100e6},
	4:                  {"the FC2580 tuner", []float64{0}, 146e6, 924e6},
	rtlwire.TunerR820T: {"an RTL-SDR with the usual R820T tuner", r82xxGains, 24e6, 1766e6},
	6:                  {"the R828D tuner", r82xxGains, 24e6, 1766e6},
}

// TunerOf returns the tuner with librtlsdr's number for it.
func TunerOf(number uint32) Tuner {
	if number >= uint32(len(tuners)) {
		number = 0
	}
	return tuners[number]
}

// Check refuses what the tuner cannot do. The library would mistune in silence.
func (t Tuner) Check(s radio.Settings, info radio.Info) error {
	// Rounding outwards lets 50 stand for 49.6.
	steps := gains("gain", math.Floor(t.Gains[0]), math.Ceil(t.Gains[len(t.Gains)-1]))
	if err := steps.checkOptional(t.name, s.Gain); err != nil || s.Frequency == 0 {
		return err
	}
	reach := frequencies(t.low, t.high)
	return cmp.Or(reach.check(t.name, s.Frequency), reach.check(t.name, info.Frequency))
}

// RTLSDR describes the stream of a dongle on USB. Only Tuner.Check, once it is open, can tell the rest.
func RTLSDR(s radio.Settings) (radio.Info, error) {
	info, err := anyRTL(s)
	if err == nil && s.Frequency == 0 {
		err = noFrequency("the RTL-SDR")
	}
	return info, err
}

// RTLTCP is RTLSDR for a server, which can be left tuned as it is. It completes the address.
func RTLTCP(address string, s radio.Settings) (hostPort string, info radio.Info, err error) {
	host, port, err := net.SplitHostPort(address)
	if err != nil {
		host, port = strings.Trim(address, "[]"), rtlTCPPort
	}
	if n, err := strconv.ParseUint(port, 10, 16); err != nil || n == 0 || address == "" || strings.ContainsAny(host, "/ ") {
		return "", info, report.Settingf("%q is not the address of an rtl_tcp server: write it as in 127.0.0.1:1234", address)
	}
	info, err = anyRTL(s)
	return net.JoinHostPort(cmp.Or(host, "127.0.0.1"), port), info, err
}

// anyRTL refuses what no dongle can do. A frequency of 0 passes.
func anyRTL(s radio.Settings) (radio.Info, error) {
	info := radio.Info{Rate: math.Round(cmp.Or(s.Rate, rtlRate)), Channels: 1, Live: true}
	if s.Offset != nil {
		info.Offset = *s.Offset
	}
	if s.Frequency != 0 {
		info.Frequency = math.Round(s.Frequency - info.Offset)
	}
	if !rtlwire.ValidRate(info.Rate) {
		return info, report.Settingf("sample rate %s is out of range: an RTL-SDR takes over 900 kS/s up to 3.2 MS/s, "+
			"or over 225 kS/s up to 300 kS/s", report.Rate(info.Rate))
	}
	var outOfReach error
	if anyTuner.Check(s, info) != nil { // the range worth quoting is the one that nearly all dongles have
		outOfReach = tuners[rtlwire.TunerR820T].Check(s, info)
	}
	err := errors.Join(outOfReach, checkCommon(anyTuner.name, s, info.Rate))
	if err == nil && info.Rate > rtlRate {
		report.To(s.Notify).Warnf("most RTL-SDRs lose samples above %s", report.Rate(rtlRate))
	}
	return info, err
}
