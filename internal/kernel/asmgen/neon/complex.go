package neon

// Complex is four samples with their parts apart, which needs no shuffles.
type Complex struct{ Re, Im Vec }

// LoadComplex returns four complex64.
func LoadComplex(m Mem) Complex {
	xs := LoadUnzipped(m, S, 2)
	return Complex{xs[0], xs[1]}
}

// Store is the converse of LoadComplex.
func (a Complex) Store(m Mem) { StoreZipped(m, S, a.Re, a.Im) }

// ComplexArg returns a complex64 argument in every lane.
func ComplexArg(name string) Complex {
	return Complex{Broadcast(S, Arg(Param(name).Real())), Broadcast(S, Arg(Param(name).Imag()))}
}

// ReturnFloat sets a float32 result to the first lane of x.
func ReturnFloat(name string, x Vec) { Return(Result(name), Low(x)) }

// ReturnComplex sets a complex64 result to the first sample of z.
func ReturnComplex(name string, z Complex) {
	Return(Result(name).Real(), Low(z.Re))
	Return(Result(name).Imag(), Low(z.Im))
}

// Add returns a+b.
func (a Complex) Add(b Complex) Complex { return Complex{FADD.Of(a.Re, b.Re), FADD.Of(a.Im, b.Im)} }

// Sub returns a−b.
func (a Complex) Sub(b Complex) Complex { return Complex{FSUB.Of(a.Re, b.Re), FSUB.Of(a.Im, b.Im)} }

// Scaled returns a·w.
func (a Complex) Scaled(w Vec) Complex { return Complex{FMUL.Of(a.Re, w), FMUL.Of(a.Im, w)} }

// Times returns a·b.
func (a Complex) Times(b Complex) Complex {
	z := a.Scaled(b.Re)
	return Complex{FMLS.Into(z.Re, a.Im, b.Im), FMLA.Into(z.Im, a.Re, b.Im)}
}

// TimesConj returns a·conj(b).
func (a Complex) TimesConj(b Complex) Complex {
	z := a.Scaled(b.Re)
	return Complex{FMLA.Into(z.Re, a.Im, b.Im), FMLS.Into(z.Im, a.Re, b.Im)}
}

// TimesSample returns a times sample i, 0 or 1, of a vector that is as in memory.
func (a Complex) TimesSample(b Vec, i int) Complex {
	re, im := FMUL.Lane(2*i).Of(a.Re, b), FMUL.Lane(2*i).Of(a.Im, b)
	return Complex{FMLS.Lane(2*i+1).Into(re, a.Im, b), FMLA.Lane(2*i+1).Into(im, a.Re, b)}
}

// Dot returns the real part of a·conj(b).
func (a Complex) Dot(b Complex) Vec { return FMLA.Into(FMUL.Of(a.Re, b.Re), a.Im, b.Im) }

// Norm returns |a|².
func (a Complex) Norm() Vec { return a.Dot(a) }

// Reduce combines vectors lane by lane, as a tree.
func Reduce(combine Op, xs ...Vec) Vec {
	for len(xs) > 1 {
		xs = append(xs[2:len(xs):len(xs)], combine.Of(xs[0], xs[1]))
	}
	return xs[0]
}

// Fold combines all the 32-bit lanes of xs, with an instruction on neighbours such as FADDP.
func Fold(pairwise Op, xs ...Vec) Vec {
	x := Reduce(pairwise, xs...)
	x = pairwise.Of(x, x)
	return pairwise.Of(x, x)
}

// Clamp returns a function that holds signed lanes within lo and hi.
func Clamp(s Size, lo, hi int) func(Vec) Vec {
	least, most := Splat(s, lo), Splat(s, hi)
	return func(x Vec) Vec { return SMAX(s).Of(SMIN(s).Of(x, most), least) }
}
