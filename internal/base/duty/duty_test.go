package duty

import (
	"testing"
	"time"

	"pgregory.net/rapid"
)

type burst struct{ start, end time.Duration }

func airSince(bursts []burst, from time.Duration) (air time.Duration) {
	for _, b := range bursts {
		air += max(b.end-max(b.start, from), 0)
	}
	return air
}

func TestNoHourHoldsMoreThanTheShare(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		share := rapid.SampledFrom([]float64{0.001, 0.01, 0.1, 0.9}).Draw(t, "share")
		allowance := time.Duration(share * float64(time.Hour))
		budget := New(share)
		var sent []burst
		var now time.Duration
		for range 40 {
			now += rapid.SampledFrom([]time.Duration{0, 0, time.Millisecond, 7 * time.Minute, 3 * time.Hour}).Draw(t, "idle")
			air := allowance / time.Duration(rapid.IntRange(1, 12).Draw(t, "fraction"))
			wait, ok := budget.Wait(now, air)
			if !ok || wait < 0 || wait > time.Hour+time.Second {
				t.Fatalf("a wait of %v, %v", wait, ok)
			}
			// A wait is at most a slot longer than if bursts counted whole until they ended an hour ago.
			var counted time.Duration
			for _, b := range sent {
				if b.end >= now+wait+air-time.Hour-slot {
					counted += b.end - b.start
				}
			}
			if wait > 0 && counted+air <= allowance {
				t.Fatalf("a needless wait of %v", wait)
			}
			now += wait
			budget.Spend(now, air)
			sent, now = append(sent, burst{now, now + air}), now+air
			if got := airSince(sent, now-time.Hour); got > allowance {
				t.Fatalf("%v in the hour up to %v", got, now)
			}
		}
	})
}

func TestTheEndsOfTheRange(t *testing.T) {
	if _, ok := New(0.01).Wait(0, 37*time.Second); ok {
		t.Error("a burst of 37 s fits 1% of an hour")
	}
	for _, share := range []float64{0, 1} {
		b := New(share)
		b.Spend(0, time.Hour)
		if wait, ok := b.Wait(time.Hour, time.Minute); wait != 0 || !ok {
			t.Errorf("a share of %v gives a wait of %v, %v", share, wait, ok)
		}
	}
}
