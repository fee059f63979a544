//go:build linux

package main

import (
	"fmt"
	"math"
	"os/exec"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/ofdmlink/ofdmlink/dsp/fft"
	"github.com/ofdmlink/ofdmlink/internal/kernel/simd"
)

func kernels(w *workdir) error {
	var fftw float64
	for _, size := range []int{256, 512, 1024} {
		u, err := w.run(job{program: "fftw", args: []string{strconv.Itoa(size)}})
		if err != nil {
			return err
		}
		if fftw, err = strconv.ParseFloat(strings.TrimSpace(u.output), 64); err != nil {
			return err
		}
		fmt.Printf("FFT of %4d points: FFTW %.0f ns", size, fftw)
		simd.Each(func(level simd.Level) {
			ns := timeFFT(size)
			fmt.Printf(", %v %.0f ns (%.2f x)", level, ns, ns/fftw)
		})
		fmt.Println()
	}
	return turbo(w, fftw)
}

// timeFFT measures as peers/fftw.c does.
func timeFFT(size int) float64 {
	const rounds, pointsPerRound = 7, 20_000_000
	plan, in, out := fft.Must(size), make([]complex64, size), make([]complex64, size)
	best, repeats := math.Inf(1), pointsPerRound/size
	for range rounds {
		began := time.Now()
		for range repeats {
			plan.Forward(out, in)
		}
		best = min(best, float64(time.Since(began))/float64(repeats))
	}
	return best
}

var turboResult = regexp.MustCompile(`BenchmarkTurbo6144/([a-z0-9]+)\S*\s+\d+\s+([\d.]+) ns/op`)

func turbo(w *workdir, fftw1024 float64) error {
	out, err := exec.CommandContext(w.ctx, "go", "test", "-run", "^$", "-bench", "Turbo6144", "./internal/fec/windowed").CombinedOutput()
	if err != nil {
		return fmt.Errorf("the turbo decoder's benchmark: %w\n%s", err, out)
	}
	for _, m := range turboResult.FindAllStringSubmatch(string(out), -1) {
		ns, err := strconv.ParseFloat(m[2], 64)
		if err != nil {
			return err
		}
		fmt.Printf("Turbo decoder, K=6144, 6 iterations, %-6s %6.1f µs = %.0f FFTW-1024 times\n", m[1], ns/1e3, ns/fftw1024)
	}
	return nil
}
