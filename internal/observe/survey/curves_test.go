package survey

import (
	"context"
	"flag"
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/ofdmlink/ofdmlink/internal/lab/endtoend"
	"github.com/ofdmlink/ofdmlink/internal/payload/sweep"
	"github.com/ofdmlink/ofdmlink/modem"
	"github.com/ofdmlink/ofdmlink/sim"
)

var update = flag.Bool("update", false, "simulate curves.txt anew")

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func builtIn() []*modem.Profile { return must(modem.LoadProfile(modem.AutoProfile)).Members() }

// simulate returns the function that gives a mode's lost packets of curveFrames at an SNR.
func simulate(p *modem.Profile, mcs string) func(snr float64) int {
	link := must(endtoend.New(endtoend.Config{Profile: p, MCS: mcs, PacketSize: sweep.PacketSize(p), Extra: true}))
	return func(snr float64) int {
		channel := must(sim.Preset("awgn"))
		channel.Rate, channel.SNR, channel.Seed = p.Rate(), snr, 1
		return must(link.Run(context.Background(), channel, curveFrames)).Lost()
	}
}

// trace walks from a guess down to where all is lost, and up to where nothing is.
func trace(lost func(float64) int, guess float64) curve {
	c := curve{lowest: math.Round(guess/curveStep) * curveStep}
	for c.lost = []int{lost(c.lowest)}; c.lost[0] < curveFrames; {
		c.lowest -= curveStep
		c.lost = slices.Insert(c.lost, 0, lost(c.lowest))
	}
	for c.lost[len(c.lost)-1] > 0 && c.clear() < 45 {
		c.lost = append(c.lost, lost(c.clear()+curveStep))
	}
	for c.lost[1] == curveFrames && len(c.lost) > 2 {
		c.lowest, c.lost = c.snr(1), c.lost[1:]
	}
	c.lost = c.lost[:1+slices.Index(c.lost, slices.Min(c.lost))]
	return c
}

func TestUpdateCurves(t *testing.T) {
	if !*update {
		t.Skip("needs -update")
	}
	text := fmt.Sprintf("# Made by: go test ./internal/observe/survey -run UpdateCurves -update\n"+
		"# Profile, MCS, bytes, the first SNR in dB, and the packets lost of %d on the awgn channel at every %v dB from it on.\n", curveFrames, curveStep)
	guesses, previous := map[string]float64{}, -12.0
	for _, p := range builtIn() {
		for _, mcs := range p.MCSs() {
			guess, known := guesses[mcs]
			if !known {
				guess = previous
			}
			c := trace(simulate(p, mcs), guess)
			guesses[mcs], previous = c.lowest+curveStep, c.clear()
			text += fmt.Sprintln(p.Name(), mcs, sweep.PacketSize(p), c.lowest, strings.Trim(fmt.Sprint(c.lost), "[]"))
		}
	}
	if err := os.WriteFile("curves.txt", []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
}

func TestEveryBuiltInModeHasACurve(t *testing.T) {
	for _, p := range builtIn() {
		for _, mcs := range p.MCSs() {
			c := simulated()[modeName{p.Name(), mcs}]
			if len(c.lost) < 2 || c.lost[0] != curveFrames || c.lost[len(c.lost)-1] != 0 || c.bytes != sweep.PacketSize(p) {
				t.Errorf("%s %s has the curve %+v", p.Name(), mcs, c)
			}
		}
	}
}

func TestStoredCurvesStillHold(t *testing.T) {
	for _, name := range []modeName{{"ksp", "16qam-1/2"}, {"inserted", "64qam-3/4"}, {"ksp-200k", "qpsk-1/2"}} {
		c, lost := simulated()[name], simulate(must(modem.LoadProfile(name.profile)), name.mcs)
		if low, high := lost(c.lowest), lost(c.clear()); low < curveFrames-5 || high > 5 {
			t.Errorf("%v loses %d at %v dB and %d at %v dB: make the curves anew, as curves.txt says", name, low, c.lowest, high, c.clear())
		}
	}
}
