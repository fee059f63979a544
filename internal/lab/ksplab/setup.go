package ksplab

import (
	"cmp"
	"fmt"
	"strconv"

	"github.com/ofdmlink/ofdmlink/internal/lab/experiment"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme/ksp"
)

// system is a waveform and a channel of the thesis.
type system struct {
	carriers, guard, pilots, taps int
	bitsPerSymbol                 int
	// infoBits, if not 0, are turbo coded to fill a block.
	infoBits int
	// shuffled spreads the coded bits over the carriers, so that a fade hits no run of them. The thesis does not.
	shuffled bool
}

var (
	system1       = system{1024, 7, 33, 8, 2, 0, false}       // table 6.1
	system2       = system{1024, 100, 100, 50, 2, 0, false}   // table 6.1
	system2Coded  = system{1024, 100, 100, 50, 2, 919, false} // section 6.10
	shortGuard    = system{1024, 50, 100, 50, 2, 0, false}    // section 7.7.1
	tiny          = system{8, 4, 0, 4, 1, 0, false}           // section 4.3.1
	noPilots      = system{1024, 100, 0, 50, 2, 0, false}     // section 4.3.2
	noPilotsCoded = system{1024, 100, 0, 50, 2, 1019, false}  // section 4.3.2
)

func describe(s system) string {
	code := "uncoded"
	if s.infoBits > 0 {
		code = fmt.Sprintf("with a turbo code of rate 1/2 on %d bits", s.infoBits)
	}
	if s.shuffled {
		code += ", shuffled over the carriers"
	}
	return fmt.Sprintf("%s %s, %d carriers, %d pilots, a guard of %d, %d Rayleigh taps.",
		[...]string{1: "BPSK", 2: "QPSK"}[s.bitsPerSymbol], code, s.carriers, s.pilots, s.guard, s.taps)
}

// setup is a system and a receiver for it. Only the stages under test need be named.
type setup struct {
	system
	methods ksp.Methods
	tds     bool // the guard is that of TDS-OFDM
	pattern string
	draw    uint32 // of the known symbols
}

var (
	patternOption = experiment.Option{
		Name: "pilot-pattern", Default: "comb", Usage: "the `pattern` of the pilot carriers: comb, quasi-uniform or random",
	}
	// The default is that of section 6.10.3.
	iterationsOption = experiment.Option{
		Name: "iterations", Default: "11", Usage: "the most `rounds` of detecting and decoding, with the channel refined between them",
	}
	p1Option = experiment.Option{
		Name: "p1", Default: "1", Usage: "the shortest `distance` between blocks in the decision-aided CFO estimate",
	}
	p2Option = experiment.Option{
		Name: "p2", Default: "4", Usage: "the longest `distance` between blocks in the decision-aided CFO estimate",
	}
)

// with applies those options of `ofdmsim run` that the experiment takes.
func (s setup) with(options map[string]string) (setup, error) {
	const maxIterations = 1000
	s.pattern = options[patternOption.Name]
	read := func(dst *int, o experiment.Option, high int) (err error) {
		text, taken := options[o.Name]
		if *dst, err = strconv.Atoi(text); taken && (err != nil || *dst < 1 || *dst > high) {
			return fmt.Errorf("--%s is %q: it must be a whole number from 1 to %d", o.Name, text, high)
		}
		return nil
	}
	m := &s.methods
	err := cmp.Or(
		read(&m.Iterations, iterationsOption, maxIterations),
		read(&m.P1, p1Option, cfoBlocks-1), read(&m.P2, p2Option, cfoBlocks-1))
	if err == nil && m.P1 > m.P2 {
		err = fmt.Errorf("--p1 is %d and --p2 is %d: use p1 <= p2", m.P1, m.P2)
	}
	return s, err
}

func (s setup) newReceiver() (*ksp.Receiver, error) {
	w := ksp.Waveform{
		Carriers: s.carriers, Used: s.carriers,
		Guard: s.guard, GuardShape: "plain", GuardPower: 1,
		Pilots: s.pilots, PilotPattern: s.pattern, PilotPower: 1, Draw: s.draw,
	}
	if s.tds {
		w.GuardShape = "tds"
	}
	layout, err := ksp.NewLayout(w)
	if err != nil {
		return nil, err
	}
	// The stages that are not under test are those that any layout allows.
	m := s.methods
	m.Taps, m.Timing, m.CFO = s.taps, cmp.Or(m.Timing, "cpc"), cmp.Or(m.CFO, "fd")
	m.Estimator, m.Refine, m.Detector = cmp.Or(m.Estimator, "low-snr"), cmp.Or(m.Refine, "none"), cmp.Or(m.Detector, "fd")
	return ksp.NewReceiver(layout, m)
}
