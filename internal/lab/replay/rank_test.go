package replay

import "testing"

// With n frames in dispute, the sign test's tables give the most that the worse side may have won.
func TestClearlyWorseFollowsTheSignTest(t *testing.T) {
	for n, most := range map[int]int{0: -1, 5: -1, 6: 0, 10: 1, 20: 5, 50: 17, 100: 39} {
		for won := range n + 1 {
			if got := clearlyWorse(n-won, won, 1); got != (won <= most) {
				t.Errorf("%d of %d won: %v", won, n, got)
			}
		}
	}
	// Ten to none has a chance of 1 in 512.
	if !clearlyWorse(10, 0, 25) || clearlyWorse(10, 0, 26) {
		t.Error("the 5% are not shared among the comparisons")
	}
}

func TestRankingPairsTheFrames(t *testing.T) {
	r := Rank([]Outcome{
		{Setting: Setting{Name: "few"}, Frames: 5, passed: []int64{50, 10}},
		{Setting: Setting{Name: "dear"}, Frames: 5, passed: []int64{10, 20, 30, 40}, CPU: 2},
		{Setting: Setting{Name: "cheap"}, Frames: 5, passed: []int64{20, 10, 30, 40}, CPU: 1},
	})
	if lost, won := r[2].against(r[0]); r[0].Name != "cheap" || r[1].Name != "dear" || lost != 3 || won != 1 {
		t.Errorf("%v: lost %d, won %d", r, lost, won)
	}
}
