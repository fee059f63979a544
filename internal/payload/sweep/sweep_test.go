package sweep

import (
	"fmt"
	"testing"

	"github.com/ofdmlink/ofdmlink/modem"
)

func schedule(t *testing.T, name string, settings ...modem.Setting) Schedule {
	t.Helper()
	p, err := modem.LoadProfile(name, settings...)
	if err != nil {
		t.Fatal(err)
	}
	s, err := New(p)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestEverythingComesEarlyAndOnceInARound(t *testing.T) {
	for name, profiles := range map[string]int{"tracking": 6, "ksp-25k": 1, "mimo": 1} {
		s := schedule(t, name)
		names, modes, levels, steps := map[string]bool{}, map[Mode]bool{}, map[int]bool{}, map[[2]int]bool{}
		for seq := range Levels * len(s) {
			mode, level := s.Step(uint32(seq))
			if steps[[2]int{mode, level}] = true; seq < len(s) {
				names[s[mode].Profile.Name()], modes[s[mode]] = true, true
			}
			if seq < 4*Levels {
				levels[level] = true
			}
		}
		if len(names) != profiles || len(modes) != len(s) || len(levels) != Levels || len(steps) != Levels*len(s) {
			t.Errorf("%s: %d profiles, %d of %d modes and %d levels early, and %d steps in all", name, len(names), len(modes), len(s), len(levels), len(steps))
		}
	}
}

func TestACustomWaveformSweepsAlone(t *testing.T) {
	for _, m := range schedule(t, "ksp", modem.Setting{Key: "guard", Value: "96"}) {
		if !m.Profile.Custom() {
			t.Fatalf("it sends %s", m.Profile.Name())
		}
	}
}

// A receiver must know the schedule of any transmitter, so these never change.
func TestScheduleIsAsDocumented(t *testing.T) {
	s := schedule(t, "ksp")
	var got string
	for _, seq := range []uint32{0, 1, 2, 83} {
		mode, level := s.Step(seq)
		got += fmt.Sprintf("%s %s %d; ", s[mode].Profile.Name(), s[mode].MCS, level*LevelStep)
	}
	if want := "ksp bpsk-1/12 0; implicit qpsk-9/10 16; inserted 16qam-1/2 8; implicit qpsk-9/10 8; "; len(s) != 82 || got != want {
		t.Errorf("%d modes, and %s", len(s), got)
	}
}
