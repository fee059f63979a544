// Package lab lists the experiments of ofdmsim. Package experiment says what
// one is, sweep runs it and figure draws it.
package lab

import (
	"github.com/ofdmlink/ofdmlink/internal/lab/budget"
	"github.com/ofdmlink/ofdmlink/internal/lab/embedding"
	"github.com/ofdmlink/ofdmlink/internal/lab/endtoend"
	"github.com/ofdmlink/ofdmlink/internal/lab/experiment"
	"github.com/ofdmlink/ofdmlink/internal/lab/iterative"
	"github.com/ofdmlink/ofdmlink/internal/lab/ksplab"
	"github.com/ofdmlink/ofdmlink/internal/lab/pilotless"
)

// Experiments returns every experiment, in the order of `ofdmsim list`.
func Experiments() []experiment.Experiment {
	return append([]experiment.Experiment{
		endtoend.PER(),
		budget.Experiment(),
		embedding.MSE(), embedding.BER(), embedding.PER(), embedding.Capacity(),
		pilotless.Convergence(), pilotless.Blocks(), pilotless.Iterations(), pilotless.BER(),
		iterative.FER(),
		iterative.OnePass(false), iterative.OnePass(true),
		iterative.BER(12), iterative.BER(4), iterative.BER(2), iterative.ShortFrames(),
		iterative.Detectors(), iterative.PilotPower(), iterative.PilotGrid(),
	}, ksplab.Experiments()...)
}
