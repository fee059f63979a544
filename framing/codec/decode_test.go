package codec

import (
	"bytes"
	"flag"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/ofdmlink/ofdmlink/dsp/llr"
	"github.com/ofdmlink/ofdmlink/internal/fec"
	"github.com/ofdmlink/ofdmlink/internal/fec/seal"
)

var sweep = flag.Bool("sweep", false, "measure the frame error curve (use with -v)")

// trials is n, or a fifth of it in a short run.
func trials(n int) int {
	if testing.Short() {
		return n / 5
	}
	return n
}

func TestUnknownCodeIsRefused(t *testing.T) {
	if _, err := New("ldpc"); err == nil || !strings.Contains(err.Error(), "turbo16") {
		t.Errorf("got %v, want an error that lists the codes", err)
	}
}

func TestSilenceNeverPasses(t *testing.T) {
	for _, code := range Codes() {
		l := newLink(t, code)
		for _, size := range []int{1, 7, 300} {
			for _, level := range []int16{0, llr.Max} {
				l.send(size, 2*InfoBits(code, size), 1)
				l.Start(slices.Repeat([]int16{level}, len(l.soft)))
				for range 6 {
					if l.Iterate() {
						t.Errorf("%s: %d bytes pass with every slot at %d", code, size, level)
					}
				}
				if slices.Max(l.blocks[0].data) != 0 {
					t.Errorf("%s: slots at %d do not give the all-zero decision", code, level)
				}
			}
		}
	}
}

func TestWrongSaltFails(t *testing.T) {
	l := newLink(t, LTE)
	l.send(100, 2000, 1)
	l.Configure(100, 2000, 1, l.salt+1)
	l.Start(l.receive(20))
	if l.Iterate() {
		t.Error("the frame passed")
	}
}

func TestFailedFrameGivesBestDecision(t *testing.T) {
	l := newLink(t, LTE)
	l.send(2000, 32200, 1)
	soft := l.receive(10)
	for slot, cell := range l.slots.piece(0) {
		if int(cell) >= l.coder.cells() {
			soft[slot] = 0
		}
	}
	l.Start(soft)
	if l.Iterate() || !l.Hopeless() {
		t.Error("a frame with its second block erased is not seen to be lost")
	}
	got := l.Payload([]byte("x"))
	if len(got) != 2001 || !bytes.Equal(got[1:1001], l.payload[:1000]) {
		t.Error("the first block is not in the payload")
	}
}

// With its extrinsic values kept, a frame needs about as many iterations as it
// does when nothing interrupts it.
func TestUpdateAndPosteriorKeepTheIterations(t *testing.T) {
	for _, code := range []Code{LTE, Turbo16} {
		l := newLink(t, code)
		l.send(300, 4900, 1)
		soft, post := l.receive(1.5), make([]int16, 4900)
		var needed [2]int
		for interrupted := range needed {
			for l.Start(soft); !l.Iterate() && needed[interrupted] < 20; needed[interrupted]++ {
				if interrupted == 1 {
					l.Posterior(post)
					l.Update(soft)
				}
			}
		}
		if needed[0] != needed[1] || needed[0] < 2 || needed[0] == 20 {
			t.Errorf("%s: failed iterations without and with interruptions: %v", code, needed)
		}
	}
}

func TestUpdateRescuesAFrame(t *testing.T) {
	for _, code := range Codes() {
		l := newLink(t, code)
		l.send(200, 3300, 1)
		l.Start(l.receive(-2))
		if l.finish(2) {
			t.Fatalf("%s: the frame passed at -2 dB", code)
		}
		l.Update(l.receive(5))
		if !l.finish(4) {
			t.Errorf("%s: better soft values did not help", code)
		}
	}
}

func TestPosteriorBeatsTheChannel(t *testing.T) {
	for code, ebN0 := range map[Code]float64{LTE: 1, Turbo16: 1.4, Turbo4: 1, Conv: 2} {
		l := newLink(t, code)
		l.send(defaultBytes, defaultSlots, 2)
		soft, post := l.receive(ebN0), make([]int16, defaultSlots)
		l.Start(soft)
		if l.finish(2) {
			t.Fatalf("%s: the frame passed too early for this test", code)
		}
		l.Posterior(post)
		squaredError := func(soft []int16) (sum float64) {
			for i, v := range soft {
				sum += math.Pow(math.Tanh(float64(v)/llr.Scale/2)-(1-2*float64(l.bits[i])), 2)
			}
			return sum
		}
		if before, after := squaredError(soft), squaredError(post); after > 0.7*before {
			t.Errorf("%s: the soft symbols' squared error went from %.0f to %.0f", code, before, after)
		}
	}
}

func TestHopelessCostsNoFrames(t *testing.T) {
	for _, c := range []struct {
		code          Code
		bytes, frames int
		ebN0          float64
	}{{LTE, 1000, 100, 0.75}, {LTE, 100, 500, 0.8}, {LTE, 20, 500, 1}, {Turbo16, 200, 15, 1}, {Turbo4, 200, 30, 1.1}} {
		l := newLink(t, c.code)
		for range trials(c.frames) {
			l.send(c.bytes, 2*InfoBits(c.code, c.bytes), 1)
			l.Start(l.receive(c.ebN0))
			gaveUp := false
			for i := 0; i < 16 && !l.Iterate(); i++ {
				gaveUp = gaveUp || l.Hopeless()
			}
			if gaveUp && math.IsInf(float64(l.progress()), 1) {
				t.Errorf("%+v: gave up on a frame that passed later", c)
			}
		}
	}
}

func (l *link) losses(frames, payloadBytes, slots, iterations int, ebN0 float64) (lost int) {
	for range frames {
		l.send(payloadBytes, slots, 1)
		l.Start(l.receive(ebN0))
		if !l.finish(iterations) {
			lost++
		}
	}
	return lost
}

// Scaled max-log alone loses 30% of these frames, and log-MAP 5%.
func TestDefaultFrameSensitivity(t *testing.T) {
	frames := trials(200)
	if lost := newLink(t, LTE).losses(frames, defaultBytes, defaultSlots, 24, 0.8); lost > frames*15/100 {
		t.Errorf("lost %d of %d frames at 0.8 dB", lost, frames)
	}
}

func TestShortBlocksKeepUpWithTheFloatDecoder(t *testing.T) {
	for _, size := range []int{1, 12, 60, 200} {
		frames, slots := trials(12000/(size+seal.CRCBytes)), 2*InfoBits(LTE, size)
		float := newLink(t, LTE)
		float.coder = newFloatTurbo(fec.LTE)
		want := float.losses(frames, size, slots, 4, 1.1)
		if got := newLink(t, LTE).losses(frames, size, slots, 4, 1.1+0.15); got > want || want == 0 {
			t.Errorf("%d bytes: int16 lost %d frames with 0.15 dB in hand, float %d", size, got, want)
		}
	}
}

func TestNoAllocationOnceGrown(t *testing.T) {
	for _, code := range Codes() {
		l := newLink(t, code)
		payload, bits, soft := make([]byte, 1100), make([]uint8, 40000), make([]int16, 40000)
		allocations := testing.AllocsPerRun(1, func() {
			for _, c := range [][2]int{{1100, 18000}, {10, 40000}, {300, 3000}} {
				l.Configure(c[0], c[1], 2, 7)
				l.Encode(bits[:c[1]], payload[:c[0]])
				l.Start(soft[:c[1]])
				l.Iterate()
				l.Posterior(soft[:c[1]])
				l.Update(soft[:c[1]])
				l.Hopeless()
				l.Payload(payload[:0])
			}
		})
		if allocations != 0 {
			t.Errorf("%s: %v allocations", code, allocations)
		}
	}
}

func TestSensitivitySweep(t *testing.T) {
	if !*sweep {
		t.Skip("give -sweep to measure the default frame's curve")
	}
	const frames = 3000
	l, previous := newLink(t, LTE), frames
	for _, ebN0 := range []float64{0.7, 0.75, 0.8, 0.85, 0.9, 1} {
		var lost [3]int
		for range frames {
			l.send(defaultBytes, defaultSlots, 1)
			l.Start(l.receive(ebN0))
			for i := 0; i < len(lost) && !l.finish(8); i++ {
				lost[i]++
			}
		}
		t.Logf("%.2f dB: of %d frames, lost %v after 8, 16 and 24 iterations", ebN0, frames, lost)
		if lost[2] > previous {
			t.Errorf("%.2f dB: the curve rises", ebN0)
		}
		previous = lost[2]
	}
}
