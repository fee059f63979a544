package codec

import "testing"

// The default frame.
const defaultBytes, defaultSlots = 1000, 16160

func BenchmarkEncode(b *testing.B) {
	l := newLink(b, LTE)
	l.send(defaultBytes, defaultSlots, 1)
	b.SetBytes(defaultBytes)
	for b.Loop() {
		l.Encode(l.bits, l.payload)
	}
}

func BenchmarkDecode(b *testing.B) {
	for _, c := range []struct {
		name string
		code Code
		ebN0 float64
	}{{"clean", LTE, 14}, {"2dB", LTE, 2}, {"turbo16", Turbo16, 14}, {"turbo4", Turbo4, 14}, {"conv", Conv, 14}} {
		b.Run(c.name, func(b *testing.B) {
			l := newLink(b, c.code)
			l.send(defaultBytes, defaultSlots, 1)
			soft, payload := l.receive(c.ebN0), make([]byte, 0, defaultBytes)
			b.SetBytes(defaultBytes)
			for b.Loop() {
				l.Start(soft)
				for i := 0; !l.Iterate(); i++ {
					if i > 8 {
						b.Fatal("the frame was lost")
					}
				}
				l.Payload(payload)
			}
		})
	}
}

func BenchmarkUpdateAndPosterior(b *testing.B) {
	l := newLink(b, LTE)
	l.send(defaultBytes, defaultSlots, 1)
	soft, post := l.receive(0), make([]int16, defaultSlots)
	l.Start(soft)
	l.Iterate()
	for b.Loop() {
		l.Posterior(post)
		l.Update(soft)
	}
}

func BenchmarkChangeLength(b *testing.B) {
	l := newLink(b, LTE)
	for i := 0; b.Loop(); i ^= 16 {
		l.Configure(defaultBytes-i, defaultSlots-16*i, 1, 0)
	}
}
