package tracking

import (
	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/internal/numeric/linalg"
	"github.com/ofdmlink/ofdmlink/internal/numeric/stat"
	"github.com/ofdmlink/ofdmlink/internal/phy/drift"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme/cp"
	"github.com/ofdmlink/ofdmlink/internal/phy/wiener"
)

// survey measures a frame's noise, delay profile and Doppler, for the design of
// the Wiener filters. It errs towards a longer and faster channel, which lets a
// little more noise through, where the opposite error would lose the channel.
type survey struct {
	*Layout
	transform           *cp.Transform
	constraint          *cp.Constraint
	gains, fitted, taps []complex64
	delays              []float32
}

func newSurvey(l *Layout, taps int) *survey {
	shape := l.Waveform.Waveform
	return &survey{
		Layout: l, transform: cp.NewTransform(shape), constraint: cp.NewConstraint(shape, taps),
		gains: make([]complex64, l.Used), fitted: make([]complex64, l.Used),
		taps: make([]complex64, taps), delays: make([]float32, taps),
	}
}

// measure takes a frame's carriers, and their gains at the pilots.
func (s *survey) measure(y, pilots *linalg.Matrix) (model wiener.Model, noise float32) {
	// unseen is the share of the power kept for paths that had faded during the lead-in.
	const unseen = 0.03
	noise = s.readLeadIn(y)
	power := max(vec.Energy(y.Data)/float32(len(y.Data))-noise, noise/10)
	seen := stat.Mean(s.delays) + cp.MinCarrierNoise
	for tap, p := range s.delays {
		s.delays[tap] = power * ((1-unseen)*p/seen + unseen) / float32(len(s.delays))
	}
	return wiener.Model{Carriers: s.Carriers, Delays: s.delays, Doppler: s.doppler(pilots, power)}, noise
}

// readLeadIn sets the delays in proportion to the taps' powers, and returns
// the variance of what the taps cannot explain.
func (s *survey) readLeadIn(y *linalg.Matrix) (noise float32) {
	clear(s.delays)
	for i := range s.LeadIn {
		vec.MulConj(s.gains, y.Row(i), s.unitPilots(i))
		s.transform.Match(s.taps, s.gains)
		vec.AddPower(s.delays, s.taps)
		s.constraint.Truncate(s.fitted, s.gains)
		vec.Sub(s.gains, s.gains, s.fitted)
		noise += vec.Energy(s.gains)
	}
	freedom := float64(s.Used) - float64(len(s.taps))*s.Occupancy()
	return max(noise/float32(freedom)/float32(s.LeadIn), cp.MinCarrierNoise)
}

// doppler goes by the time in which the pilots' correlation falls to a half.
// A carrier offset shortens that time too, so the filters cover it as well.
func (s *survey) doppler(pilots *linalg.Matrix, power float32) float64 {
	const (
		halfway = 0.242 // J0(2π·halfway) is 1/2
		margin  = 1.4
		longest = 32
		fastest = 0.15
	)
	// A frame too short to tell is taken as fairly slow: it ends before that matters.
	const shortest = 8
	lag, last := 1, min(pilots.Rows/2, longest)
	for ; lag <= last; lag++ {
		pairs := (pilots.Rows - lag) * pilots.Cols
		if real(drift.Lag(pilots.Data, pilots.Cols, lag)) < power*float32(pairs)/2 {
			break
		}
	}
	if lag > last {
		lag = max(lag, shortest)
	}
	return min(margin*halfway/((float64(lag)-0.5)*float64(s.grid.Blocks)), fastest)
}
