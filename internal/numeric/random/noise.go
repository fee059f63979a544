package random

import "math"

// Gaussian values come from Marsaglia and Tsang's ziggurat, which is exact in
// the tails. Each takes 32 random bits: the low ten choose a layer and the
// others a signed position in it. With this many layers 99.6% of the draws
// need no second look.
const (
	layers       = 1024
	positionBits = 22
	positionSpan = 1 << (positionBits - 1)
	// tailStart makes the layers end at the top of the curve. Searching for it
	// would add milliseconds to the start of every command.
	tailStart = 4.038849846110679
)

type layer struct {
	step   float32 // the layer's half-width over positionSpan
	inside int32   // positions closer to 0 than this lie under the curve
}

// edges holds the half-width of each layer, from the base up, and then 0.
var edges, ziggurat = buildZiggurat()

func density(x float64) float64 { return math.Exp(-x * x / 2) }

// stack piles layers of equal area on a base whose tail starts at the given
// point, and reports whether they overshoot the top of the curve.
func stack(edges *[layers + 1]float64, tail float64) bool {
	area := tail*density(tail) + math.Sqrt(math.Pi/2)*math.Erfc(tail/math.Sqrt2)
	edges[0], edges[1] = area/density(tail), tail
	for i := 1; i < layers; i++ {
		top := density(edges[i]) + area/edges[i]
		if top >= 1 {
			return true
		}
		edges[i+1] = math.Sqrt(-2 * math.Log(top))
	}
	return false
}

func buildZiggurat() (edges [layers + 1]float64, table [layers]layer) {
	stack(&edges, tailStart)
	edges[layers] = 0
	for i := range table {
		table[i] = layer{float32(edges[i] / positionSpan), int32(edges[i+1] / edges[i] * positionSpan)}
	}
	return edges, table
}

// candidate turns 32 bits into a value, and tells whether it stands as it is.
func candidate(bits uint32) (float32, bool) {
	l := ziggurat[bits%layers]
	position := int32(bits) >> (32 - positionBits)
	return (float32(position) + 0.5) * l.step, uint32(position+l.inside) < uint32(2*l.inside)
}

// normal turns 32 bits into a standard Gaussian value, drawing more if it must.
func (r *Rand) normal(bits uint32) float32 {
	for ; ; bits = uint32(r.source.Uint64()) {
		x, ok := candidate(bits)
		if ok {
			return x
		}
		i := bits % layers
		if i == 0 {
			return float32(math.Copysign(r.tail(), float64(x)))
		}
		bottom, top := density(edges[i]), density(edges[i+1])
		if bottom+r.Float64()*(top-bottom) < density(float64(x)) {
			return x
		}
	}
}

func (r *Rand) tail() float64 {
	for {
		if x := r.ExpFloat64() / edges[1]; 2*r.ExpFloat64() > x*x {
			return edges[1] + x
		}
	}
}

// Gaussian returns a circular complex Gaussian value of unit power.
func (r *Rand) Gaussian() complex128 {
	bits := r.source.Uint64()
	return complex(float64(r.normal(uint32(bits)))/math.Sqrt2, float64(r.normal(uint32(bits>>32)))/math.Sqrt2)
}

// AddNoise adds white circular Gaussian noise of the given power to dst, half
// of it on each component.
func (r *Rand) AddNoise(dst []complex64, power float64) {
	sigma := float32(math.Sqrt(power / 2))
	for len(dst) > 0 {
		dst = dst[r.source.addWhileInside(dst, sigma):]
		if len(dst) > 0 {
			bits := r.source.Uint64()
			dst[0] += complex(sigma*r.normal(uint32(bits)), sigma*r.normal(uint32(bits>>32)))
			dst = dst[1:]
		}
	}
}

// addWhileInside is the loop of AddNoise without a call in it. It stops before
// the first draw that needs a second look and returns the samples done.
func (s *splitMix) addWhileInside(dst []complex64, sigma float32) int {
	state := *s
	for i := range dst {
		bits := mix(uint64(state + golden))
		re, reInside := candidate(uint32(bits))
		im, imInside := candidate(uint32(bits >> 32))
		if !reInside || !imInside {
			*s = state
			return i
		}
		state += golden
		dst[i] += complex(sigma*re, sigma*im)
	}
	*s = state
	return len(dst)
}
