package lab

import (
	"testing"

	"github.com/ofdmlink/ofdmlink/internal/lab/sweep/sweeptest"
)

func TestEveryExperimentDependsOnTheSeedAlone(t *testing.T) {
	seen := map[string]bool{}
	for _, e := range Experiments() {
		if seen[e.Name] || e.Name == "" || e.Title == "" || e.Setup == "" || e.X.Label == "" || e.Y.Label == "" {
			t.Errorf("%q needs a name of its own, a title, a set-up and axis labels", e.Name)
		}
		seen[e.Name] = true
		if testing.Short() {
			e.Series = e.Series[:min(len(e.Series), 2)]
		}
		t.Run(e.Name, func(t *testing.T) {
			t.Parallel()
			if err := sweeptest.Verify(t.Context(), e); err != nil {
				t.Error(err)
			}
		})
	}
}
