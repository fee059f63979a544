package scheme

import (
	"slices"
	"testing"
)

func TestSchedule(t *testing.T) {
	for every, want := range map[int][]int{0: {3, 6}, 5: {3, 6, 11, 16}} {
		var got []int
		for iteration := 1; iteration <= 20; iteration++ {
			if (Schedule{At: []int{3, 6}, ThenEvery: every}).Has(iteration) {
				got = append(got, iteration)
			}
		}
		if !slices.Equal(got, want) {
			t.Errorf("then every %d: got %v, want %v", every, got, want)
		}
	}
}
