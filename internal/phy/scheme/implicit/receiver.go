package implicit

import (
	"cmp"
	"slices"

	"github.com/ofdmlink/ofdmlink/internal/kernel/scratch"
	"github.com/ofdmlink/ofdmlink/internal/numeric/linalg"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme/cp"
)

// Receiver is the iterative receiver of both papers (Dinis, figure 1; Souto,
// figure 4). It is for one goroutine.
//
// The order is Begin, filling Received, and Decode. An experiment may give the
// truth before Decode, with SetNoise and TrueChannel.
type Receiver struct {
	grid
	methods   Methods
	feedback  feedback
	estimator estimator
	schedule  []detector

	y, residual []linalg.Matrix // for each receiving antenna, a row for each block
	// h has the response of each link: one row if it is constant, or one for each block.
	h                        []linalg.Matrix
	knownChannel, knownNoise bool
	noise                    noise

	soft, posterior []int16 // of every slot: from the detector, and the best there is
	progress        [maxStreams]progress
	belief          belief
	// removed counts the streams that are taken out of the signal. certain is their symbols and the pilots.
	removed int
	certain linalg.Matrix

	constraint  *cp.Constraint
	observation observation
	block       block
	spare       []complex64

	effort     effort
	iterations int
}

// progress is how far a stream has got.
type progress int

const (
	waiting progress = iota
	decoding
	decoded
	settled // and its bits are in the posterior
)

// effort bounds the work on a stream.
type effort struct {
	passes, iterations int
	// givesUp ends the passes early when they lead nowhere.
	givesUp bool
}

// feedback is where the data symbols' estimates come from.
type feedback int

const (
	noFeedback feedback = iota
	fromDetector
	fromDecoder
)

var feedbacks = scheme.Methods[feedback]{"none": noFeedback, "uncoded": fromDetector, "decoder": fromDecoder}

// NewReceiver checks that the chosen methods can work on the layout.
func NewReceiver(l *Layout, m Methods) (*Receiver, error) {
	feedback, feedbackErr := feedbacks.Pick("feedback", m.Feedback)
	estimator, estimatorErr := estimators.Pick("estimator", m.Estimator)
	schedule, scheduleErr := m.newSchedule(l.Antennas)
	if err := cmp.Or(m.check(l), feedbackErr, estimatorErr, scheduleErr); err != nil {
		return nil, err
	}
	return &Receiver{
		grid: newGrid(l), methods: m, feedback: feedback, estimator: estimator, schedule: schedule,
		y: make([]linalg.Matrix, l.Antennas), residual: make([]linalg.Matrix, l.Antennas),
		h:          make([]linalg.Matrix, l.Antennas*l.Antennas),
		constraint: cp.NewConstraint(l.Waveform.Waveform, m.Taps),
		noise:      newNoise(l.Used), observation: newObservation(l.Used), block: newBlock(l.Antennas, l.Used),
		spare: make([]complex64, l.Used),
	}, nil
}

// Begin forgets the last frame and makes room for the next.
func (r *Receiver) Begin(f Frame) {
	r.set(f)
	r.knownChannel, r.knownNoise, r.progress, r.iterations = false, false, [maxStreams]progress{}, 0
	r.effort = effort{passes: r.methods.Passes, iterations: r.methods.Iterations}
	r.soft, r.posterior = scratch.Resize(r.soft, r.slots()), scratch.Resize(r.posterior, r.slots())
	for rx := range r.Antennas {
		r.y[rx].Resize(f.Blocks, r.Used)
		r.residual[rx].Resize(f.Blocks, r.Used)
	}
	for _, symbols := range []*linalg.Matrix{&r.certain, &r.belief.mean, &r.belief.variance} {
		symbols.Resize(r.rows(), r.Used)
	}
	r.belief.energy = scratch.Resize(r.belief.energy, r.rows()*r.Used)
	r.remove(0)
	r.believeCertain()
	r.noise.reset(f.Blocks)
}

// Received is an antenna's carriers, with a row for each block, for the caller to fill.
func (r *Receiver) Received(antenna int) *linalg.Matrix { return &r.y[antenna] }

// SetNoise gives the variance of a carrier's noise, which is otherwise measured.
func (r *Receiver) SetNoise(variance float32) { r.noise.variance, r.knownNoise = variance, true }

// TrueChannel gives a link's response, in one row or one for each block. Once
// it is called, it must be for every link, as none is estimated.
func (r *Receiver) TrueChannel(tx, rx int, response *linalg.Matrix) {
	h := r.link(tx, rx)
	h.Resize(response.Rows, r.Used)
	copy(h.Data, response.Data)
	r.knownChannel = true
}

func (r *Receiver) link(tx, rx int) *linalg.Matrix { return &r.h[tx*r.Antennas+rx] }

// response is a link's gain on each carrier during a block.
func (r *Receiver) response(tx, rx, block int) []complex64 {
	h := r.link(tx, rx)
	return h.Row(min(block, h.Rows-1))
}

// Decode runs the passes, and stores the outcome of each stream.
func (r *Receiver) Decode(streams []scheme.Stream) { r.decode(streams, r.estimate) }

// decode calls refine whenever there is a new belief about the data.
func (r *Receiver) decode(streams []scheme.Stream, refine func()) {
	r.estimate()
	if r.methods.Successive {
		r.runSuccessively(refine)
	} else {
		r.runPasses(0, len(streams), refine)
	}
	for s := range streams {
		stream := &streams[s]
		stream.OK, stream.Data = r.progress[s] >= decoded, stream.Data[:0]
		if r.progress[s] != waiting {
			stream.Data = r.codecs[s].Payload(stream.Data)
		}
	}
}

// runSuccessively stops at the first stream that fails, since the later ones are weaker.
func (r *Receiver) runSuccessively(refine func()) {
	for s := 0; r.runPasses(s, s+1, refine) && s+1 < len(r.codecs); s++ {
		r.remove(s + 1)
		// What the detector made of the later streams is stale now, and would mislead the estimate.
		r.believeCertain()
		if r.feedback != noFeedback {
			refine()
		}
	}
}

// runPasses works on the streams from first up to end, and reports whether all their CRCs hold.
func (r *Receiver) runPasses(first, end int, refine func()) bool {
	const stalled = 0.99 // of the noise before the pass
	for pass := range r.effort.passes {
		before := r.noise.variance
		if r.feedback != noFeedback && pass > 0 {
			r.believeDecisions()
			refine()
		}
		r.detect(r.schedule[min(pass, len(r.schedule)-1)])
		for s := first; s < end; s++ {
			r.iterate(s)
		}
		open := slices.Index(r.progress[first:end], decoding)
		if open < 0 {
			return true
		}
		if r.effort.givesUp && pass > len(r.schedule) && r.noise.variance > stalled*before && r.codecs[first+open].Hopeless() {
			break
		}
	}
	return false
}

// iterate gives a stream's decoder the new soft bits. It keeps its extrinsic values from the pass before.
func (r *Receiver) iterate(stream int) {
	c, soft := r.codecs[stream], slotsOf(&r.grid, r.soft, stream)
	switch r.progress[stream] {
	case waiting:
		c.Start(soft)
	case decoding:
		c.Update(soft)
	default:
		return
	}
	r.progress[stream] = decoding
	for range r.effort.iterations {
		r.iterations++
		if c.Iterate() {
			r.progress[stream] = decoded
			return
		}
	}
}
