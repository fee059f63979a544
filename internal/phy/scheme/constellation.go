package scheme

import (
	"github.com/ofdmlink/ofdmlink/dsp/qam"
	"github.com/ofdmlink/ofdmlink/framing"
	"github.com/ofdmlink/ofdmlink/internal/numeric/stat"
)

var uniform = func() map[int]*qam.Constellation {
	all := map[int]*qam.Constellation{}
	for _, mcs := range framing.AllMCS() {
		all[mcs.BitsPerSymbol()] = Checked(qam.New(mcs.BitsPerSymbol()))
	}
	return all
}()

// Constellation returns the evenly spaced constellation of an MCS.
func Constellation(mcs framing.MCS) *qam.Constellation { return uniform[mcs.BitsPerSymbol()] }

// ShowSymbols adds the equalised symbols y/h to r.Constellation while it has room.
func (r *Result) ShowSymbols(y, h []complex64) {
	for k := range min(len(y), ConstellationPoints-len(r.Constellation)) {
		r.Constellation = append(r.Constellation, y[k]*stat.Conj(h[k])*complex(1/(stat.Power(h[k])+1e-12), 0))
	}
}
