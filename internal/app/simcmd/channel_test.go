package simcmd

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"io"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/pflag"

	"github.com/ofdmlink/ofdmlink/internal/cli"
	"github.com/ofdmlink/ofdmlink/sim"
)

func ofdmsim(t *testing.T, line string, stdin []byte) (status int, stdout []byte, stderr string) {
	var out, log bytes.Buffer
	status = Run(t.Context(), strings.Fields(line), bytes.NewReader(stdin), &out, &log)
	return status, out.Bytes(), log.String()
}

func burstAndGap() []complex64 {
	return append(slices.Repeat([]complex64{0.25, 0.25i, -0.25}, 1000), make([]complex64, 2000)...)
}

func cf32(t *testing.T, samples []complex64) []byte {
	data, err := binary.Append(nil, binary.LittleEndian, samples)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func TestChannelMatchesTheLibrary(t *testing.T) {
	cfg, _ := sim.Preset("cheap")
	cfg.SNR, cfg.Seed, cfg.Rate, cfg.Frequency, cfg.RxAntennas = 7, 5, 2.4e6, 433.92e6, 2
	channel, err := sim.New(cfg)
	if err != nil {
		t.Fatal(err)
	}
	want := cf32(t, channel.Flush(channel.Process(nil, burstAndGap())))
	status, got, log := ofdmsim(t, "channel --channel cheap --snr 7 --seed 5 --rate 2.4M --freq 433.92M --rx-antennas 2",
		cf32(t, burstAndGap()))
	if status != 0 || !bytes.Equal(got, want) || !strings.Contains(log, `"bursts":1`) {
		t.Errorf("status %d, %d bytes (want the library's %d), log %s", status, len(got), len(want), log)
	}
}

func TestEightBitOutputUsesOddAndEvenCodes(t *testing.T) {
	for _, format := range []string{"cs8", "cu8"} {
		_, out, _ := ofdmsim(t, "channel --channel urban --snr 5 --out-format "+format, cf32(t, burstAndGap()))
		odd := 0.0
		for _, code := range out {
			odd += float64(code&1) / float64(len(out))
		}
		if len(out) != 10000 || math.Abs(odd-0.5) > 0.03 {
			t.Errorf("%s: %d bytes, of which %.2f are odd", format, len(out), odd)
		}
	}
}

func TestFlagsChangeOnlyTheirImpairment(t *testing.T) {
	configOf := func(line string) sim.Config {
		flags := pflag.NewFlagSet("", pflag.ContinueOnError)
		m := addImpairments(flags)
		parseErr := flags.Parse(strings.Fields("--channel cheap " + line))
		cfg, err := m.config()
		if err := errors.Join(parseErr, err); err != nil {
			t.Fatal(err)
		}
		return cfg
	}
	for line, change := range map[string]func(*sim.Config){
		"--snr inf":                   func(c *sim.Config) { c.SNR = math.Inf(1) },
		"--cfo 0":                     func(c *sim.Config) { c.CarrierPPM = 0 },
		"--clock-ppm -9 --ppm 73":     func(c *sim.Config) { c.CarrierPPM, c.ClockPPM = 73, -9 },
		"--dc -inf --bits 0 --clip 0": func(c *sim.Config) { c.DC, c.Bits, c.ClipRatio = 0, 0, 1 },
		"--doppler 1k":                func(c *sim.Config) { c.Doppler = 1000 },
		"--paths 0:-6,15us:0 --rayleigh=false": func(c *sim.Config) {
			c.Paths, c.Rayleigh = []sim.Path{{Gain: -6}, {Delay: 15e-6}}, false
		},
	} {
		want := configOf("")
		change(&want)
		if got := configOf(line); !reflect.DeepEqual(got, want) {
			t.Errorf("%s gave\n%+v, want\n%+v", line, got, want)
		}
	}
}

func TestBadUsageIsExplained(t *testing.T) {
	for line, hint := range map[string]string{
		"chanel": "channel", "channel file.cf32": "file.cf32", "channel --channel rural": "urban",
		"channel --snr loud": "not a number", "channel --format mp3": "cf32", "channel --antennas 5": "1 to 4",
		"channel --paths 5": "DELAY:dB", "channel --ppm 1M": "500", "channel --rate -1": "rate",
		"list nothing": "link-per", "run": "link-per", "run nothing": "link-per", "run link-per --series rural": "urban",
		"run link-per --x 1:5": "FIRST:STEP:LAST", "run link-per --x 0:1e-9:5": "more than", "run link-per --x 1k": "to 200",
		"run link-per --trials 0": "whole number", "run link-per --packet-size 5k": "4096",
	} {
		if status, out, log := ofdmsim(t, line, nil); status != cli.ExitUsage || len(out) > 0 || !strings.Contains(log, hint) {
			t.Errorf("%s: status %d and %s; want status 2 and %q", line, status, log, hint)
		}
	}
}

func TestClosedOutputIsAFailure(t *testing.T) {
	reader, writer := io.Pipe()
	reader.Close()
	var log bytes.Buffer
	status := Run(t.Context(), []string{"channel"}, bytes.NewReader(cf32(t, burstAndGap())), writer, &log)
	if status != cli.ExitFailure || !strings.Contains(log.String(), "standard output") {
		t.Errorf("status %d, log %s", status, &log)
	}
}

func TestOpenPipeGetsItsBurstAndStopsCleanly(t *testing.T) {
	stdin, feed := io.Pipe()
	output, stdout := io.Pipe()
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	status := make(chan int)
	go func() { status <- Run(ctx, []string{"channel", "--channel", "urban"}, stdin, stdout, io.Discard) }()
	if _, err := feed.Write(cf32(t, burstAndGap())); err != nil {
		t.Fatal(err)
	}
	if _, err := io.ReadFull(output, make([]byte, 8*4000)); err != nil {
		t.Fatal(err)
	}
	stop()
	if rest, err := io.ReadAll(output); err != nil || len(rest) != 8*1000 || <-status != 0 {
		t.Errorf("after the stop came %d bytes and %v; want the other 8000 and status 0", len(rest), err)
	}
}
