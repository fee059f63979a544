package ring

import (
	"runtime"
	"testing"

	"github.com/ofdmlink/ofdmlink/internal/kernel/dsptest"
)

func TestEverySampleArrivesInItsPlace(t *testing.T) {
	const total = 20000
	r := New(97)
	go func() {
		defer r.Close()
		rng := dsptest.Rand(1)
		for index := 0; index < total; {
			if lost := rng.IntN(40); lost < 5 {
				r.MarkGap(int64(lost))
				index += lost
				continue
			}
			space := r.Reserve(1 + rng.IntN(50))
			for i := range space {
				space[i] = complex(float32(index+i), 0)
			}
			r.Commit(len(space))
			runtime.Gosched()
			index += len(space)
		}
	}()
	var index int64
	for rng := dsptest.Rand(2); ; {
		samples, lost := r.Peek(1 + rng.IntN(60))
		index += lost
		if len(samples) == 0 {
			break
		}
		for _, x := range samples {
			if int64(real(x)) != index {
				t.Fatalf("sample %v at %d", x, index)
			}
			index++
		}
		r.Release(len(samples))
	}
	if index < total {
		t.Errorf("the stream ended at %d", index)
	}
}

func TestAFullRingRefusesWithoutWaiting(t *testing.T) {
	r := New(8)
	r.Commit(len(r.Reserve(100)))
	if space := r.Reserve(1); len(space) != 0 || r.Fill() != 1 {
		t.Errorf("room for %d at a fill of %v", len(space), r.Fill())
	}
	r.Close()
	if space := r.Reserve(1); len(space) != 0 {
		t.Error("a closed ring gave room")
	}
}
