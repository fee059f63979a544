package acquire

import (
	"errors"
	"math"

	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/framing"
	"github.com/ofdmlink/ofdmlink/internal/phy/frontend"
)

// Window is the part of a stream that is at hand.
type Window struct {
	First   int64 // the index in the stream of Samples[0]
	Samples []complex64
}

// End is the index after the last sample.
func (w Window) End() int64 { return w.First + int64(len(w.Samples)) }

// From returns the samples from an index on.
func (w Window) From(index int64) []complex64 { return w.Samples[index-w.First:] }

// Sync is a burst whose preamble was found.
type Sync struct {
	Start    int64   // where the preamble begins, by the earliest path
	Spread   int     // how many samples later the last path arrives
	CFO      float64 // cycles per sample, after undoing an inversion
	Inverted bool    // the spectrum is mirrored
	Header   framing.Header
	Err      error // why there is no header, as from framing.ParseHeader
}

// Extract fills dst from the stream at an index, with the inversion and the
// carrier offset undone. The phase is zero at the index reference.
func (s *Sync) Extract(dst []complex64, w Window, index int64, reference float64) {
	src := w.From(index)
	if s.Inverted {
		vec.Conj(dst, src)
		src = dst
	}
	step := -2 * math.Pi * s.CFO
	vec.Rotate(dst, src, step*(float64(index)-reference), step)
}

// Finder finds the bursts in a stream. What it finds does not depend on how
// the stream is cut into windows. It searches inside frames too, because the
// next one comes early if samples were lost.
type Finder struct {
	head   *Head
	sieve  *sieve
	locker *locker
	header *headerReader

	scanned    int64 // the start of the sieve's last block
	candidates []int // what is left of that block's
	resume     int64 // candidates before this belong to a burst already found

	candidate int64
	reading   bool // sync waits for more of its header
	guess     guess
	sync      Sync
	reference float64
	block     []complex64
	level     frontend.Normaliser
}

// NewFinder returns a Finder at the start of a stream.
func (h *Head) NewFinder() *Finder {
	f := &Finder{head: h, sieve: h.newSieve(), locker: h.newLocker(), header: h.newHeaderReader(), block: make([]complex64, h.fft)}
	f.Restart(0)
	return f
}

// Restart begins a stream whose first sample has this index.
func (f *Finder) Restart(first int64) {
	// A carrier offset can move the first burst's peak to before the stream's start.
	f.resume = first - int64(f.head.maxShift())
	f.scanned, f.candidates, f.reading = f.resume-int64(f.head.sieveHop()), nil, false
}

// Oldest is the index of the first sample that the Finder may still read.
func (f *Finder) Oldest() int64 { return f.scanned - int64(f.head.lockBefore()) }

// Reading reports whether the Finder is in the middle of a header.
func (f *Finder) Reading() bool { return f.reading }

// Next returns the next burst, or false if it needs more samples.
func (f *Finder) Next(w Window) (Sync, bool) {
	if !f.reading && !f.findPreamble(w) {
		return Sync{}, false
	}
	for f.readHeader(w) {
		// Only a good header rules out more candidates: a false lock must not hide a burst.
		if !errors.Is(f.sync.Err, framing.ErrHeaderDamaged) {
			f.resume = f.sync.Start + int64(f.head.PreambleLen()+f.head.period())
			return f.sync, true
		}
		if f.guess == otherSpectrum || !f.lock(w, f.guess+1) {
			return f.sync, true
		}
	}
	return Sync{}, false
}

func (f *Finder) findPreamble(w Window) bool {
	for {
		if len(f.candidates) == 0 {
			if f.scanned+int64(f.head.sieveHop()+f.head.sieveSize()) > w.End() {
				return false
			}
			f.scanned += int64(f.head.sieveHop())
			f.candidates = f.sieve.scan(w.From(f.scanned))
			continue
		}
		f.candidate = f.scanned + int64(f.candidates[0])
		if f.candidate+int64(f.head.lockAfter()) > w.End() {
			return false
		}
		f.candidates = f.candidates[1:]
		if f.candidate >= f.resume && f.lock(w, likeliest) {
			return true
		}
	}
}

// lock confirms the candidate, and if it holds begins to read a header.
func (f *Finder) lock(w Window, g guess) bool {
	k, ok := f.locker.confirm(w.From(f.candidate-int64(f.head.lockBefore())), g)
	if !ok {
		return false
	}
	f.reading, f.guess = true, g
	f.sync = Sync{Start: f.candidate + int64(k.first), Spread: k.last - k.first, CFO: k.cfo, Inverted: k.inverted}
	f.reference = float64(f.candidate+int64(k.strongest)) + float64(f.head.chirpLen-1)/2
	f.resume = f.candidate + int64(k.peak+f.head.reach)
	f.header.start(f.locker.taps, k.strongest-f.head.reach-k.first+f.lead())
	return true
}

// lead is how long before the earliest path the FFT window opens, to centre the paths in the prefix.
func (f *Finder) lead() int { return (f.head.prefix - f.sync.Spread) / 2 }

// readHeader tries 1, 2, 4... repeats, and reports whether it has an outcome.
func (f *Finder) readHeader(w Window) bool {
	h := f.head
	for f.reading {
		blocks := f.header.taken() + 1
		index := f.sync.Start + int64(h.PreambleLen()+blocks*h.period()-h.fft-f.lead())
		if index+int64(h.fft) > w.End() {
			return false
		}
		f.sync.Extract(f.block, w, index, f.reference)
		f.level.Normalise(f.block)
		f.header.add(f.block)
		if blocks&(blocks-1) == 0 && blocks >= h.blocks(1) {
			f.sync.Header, f.sync.Err = f.header.decode()
			f.reading = errors.Is(f.sync.Err, framing.ErrHeaderDamaged) && blocks < h.blocks(maxRepeats)
		}
	}
	if errors.Is(f.sync.Err, framing.ErrHeaderDamaged) && !h.piloted {
		var left float64
		f.sync.Header, left, f.sync.Err = f.header.decodeTurned()
		f.sync.CFO += left
	}
	return true
}
