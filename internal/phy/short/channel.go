package short

import (
	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/internal/kernel/scratch"
	"github.com/ofdmlink/ofdmlink/internal/numeric/linalg"
	"github.com/ofdmlink/ofdmlink/internal/numeric/stat"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme/cp"
	"github.com/ofdmlink/ofdmlink/internal/phy/tapfit"
)

const (
	taps = prefix
	// pieceLen is short enough for the carrier's phase to stand still, whatever acquisition has left.
	pieceLen = 256
)

// channelFit finds a channel's taps and a carrier offset from a stretch of known
// or believed samples, whose spectrum is flat.
type channelFit struct {
	lags    []complex64 // the autocorrelation of that spectrum
	pieces  linalg.Matrix
	times   []float64 // of the pieces' middles
	matched linalg.Matrix
	gram    linalg.Matrix
	fitter  tapfit.Fitter
	channel tapfit.Channel
	// The channel has the fitted taps at sample 0, and turns by turn radians in each sample.
	turn float64
}

func newChannelFit() *channelFit {
	f := &channelFit{lags: make([]complex64, taps)}
	flat := make([]complex64, used)
	scratch.Fill(flat, 1.0/used)
	cp.NewTransform(block).Match(f.lags, flat)
	f.matched.Resize(1, taps)
	return f
}

// fit goes on from the present turn. received is taps-1 samples longer than sent.
func (f *channelFit) fit(received, sent []complex64, noise float32) {
	n := (len(sent) + pieceLen/2) / pieceLen
	f.pieces.Resize(n, taps)
	f.times = f.times[:0]
	for i := range n {
		from, to := i*len(sent)/n, (i+1)*len(sent)/n
		vec.Correlate(f.pieces.Row(i), received[from:], sent[from:to])
		f.times = append(f.times, float64(from+to)/2)
	}
	f.gram.Toeplitz(f.lags)
	vec.Scale(f.gram.Data, f.gram.Data, complex(vec.Energy(sent), 0))
	f.fitTaps(noise)
	f.fitTurn()
	f.fitTaps(noise)
}

func (f *channelFit) fitTaps(noise float32) {
	clear(f.matched.Data)
	for i, t := range f.times {
		vec.AddScaled(f.matched.Data, f.pieces.Row(i), stat.Phasor(-f.turn*t))
	}
	f.fitter.Wiener(&f.channel, &f.matched, &f.gram, noise)
}

// fitTurn draws a line through the phases that the taps leave in the pieces, each weighted by its strength.
func (f *channelFit) fitTurn() {
	var w, wt, wtt, wp, wtp float64
	for i, t := range f.times {
		z := vec.Dot(f.pieces.Row(i), f.taps()) * stat.Phasor(-f.turn*t)
		weight, phase := float64(stat.Sqrt(stat.Power(z))), stat.Angle(z)
		w, wt, wtt = w+weight, wt+weight*t, wtt+weight*t*t
		wp, wtp = wp+weight*phase, wtp+weight*t*phase
	}
	if spread := w*wtt - wt*wt; spread > w*w*pieceLen {
		f.turn += (w*wtp - wt*wp) / spread
	}
}

func (f *channelFit) taps() []complex64 { return f.channel.Taps(0) }
