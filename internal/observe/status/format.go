package status

import (
	"fmt"
	"math"
	"strings"
	"time"
)

// Finite turns what JSON cannot hold into 0.
func Finite(v float64) float64 {
	if math.IsNaN(v) || math.IsInf(v, 0) {
		return 0
	}
	return v
}

func round(v float64, decimals int) float64 {
	scale := math.Pow10(decimals)
	return math.Round(Finite(v)*scale)/scale + 0 // the sum turns -0 into 0
}

func ratio(a, b float64) float64 { return Finite(a / b) }

func percent(share float64) string { return fmt.Sprintf("%.1f%%", 100*share) }

func count(n int64, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

func hertz(v float64) string {
	if math.Abs(v) < 1000 {
		return fmt.Sprintf("%+.0f Hz", round(v, 0))
	}
	return fmt.Sprintf("%+.1f kHz", v/1000)
}

func bitRate(v float64) string {
	if v > 0 && v < 1e4 {
		return fmt.Sprintf("%.2f kbit/s", v/1e3)
	}
	if v < 1e6 {
		return fmt.Sprintf("%.0f kbit/s", v/1e3)
	}
	return fmt.Sprintf("%.2f Mbit/s", v/1e6)
}

func clock(d time.Duration) string { return d.Truncate(time.Second).String() }

func bar(done, total int64) string {
	const width = 12
	share := min(ratio(float64(done), float64(total)), 1)
	return fmt.Sprintf("[%-*s] %2.0f%%", width, strings.Repeat("#", int(share*width)), math.Floor(100*share))
}
