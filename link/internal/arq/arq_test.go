package arq_test

import (
	"bytes"
	"math/rand/v2"
	"testing"

	"github.com/ofdmlink/ofdmlink/link/internal/arq"
)

func TestALaneSurvivesAnyLossAndOrder(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	text := make([]byte, 3*arq.LaneWindow)
	_, _ = rand.NewChaCha8([32]byte{}).Read(text)
	var sender arq.Sender
	var receiver arq.Receiver
	var got []byte
	sender.Write(text)
	for sender.Base() < sender.End() {
		var flying []arq.Span
		for span, _ := sender.Take(1 + r.IntN(9000)); span.Len() > 0; span, _ = sender.Take(1 + r.IntN(9000)) {
			flying = append(flying, span)
		}
		for _, i := range r.Perm(len(flying)) {
			span, arrives := flying[i], r.IntN(3) > 0
			if arrives && !receiver.Put(span.From, text[span.From:span.To]) {
				t.Fatalf("%v lies outside the receiver's window", span)
			}
			if acknowledged := arrives && r.IntN(4) > 0; acknowledged {
				sender.Acknowledge(span)
			} else {
				sender.Lose(span)
			}
		}
		got = append(got, receiver.Ready()...)
		receiver.Consume(len(receiver.Ready()))
	}
	if !bytes.Equal(got, text) || receiver.Put(receiver.Ordered()+arq.LaneWindow, []byte{1}) {
		t.Errorf("%d of %d bytes came, or the window is too wide", len(got), len(text))
	}
}

func TestTheWindowAgreesWithASet(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	var w arq.Window
	seen := map[int64]bool{}
	for step := range 20_000 {
		n := w.Latest() + []int64{1, 1, 2, 9, -r.Int64N(20), -r.Int64N(2 * arq.BurstWindow)}[r.IntN(6)]
		if step%3000 == 2999 {
			n += 3 * arq.BurstWindow
		}
		remembered := func(n int64) bool { return n > 0 && n > w.Latest()-arq.BurstWindow }
		if want := !seen[n] && remembered(n); w.Fresh(n) != want {
			t.Fatalf("burst %d after %d: fresh should be %v", n, w.Latest(), want)
		} else if want {
			w.Add(n)
			seen[n] = true
		}
		if step%100 != 99 {
			continue
		}
		bitmap := w.Bitmap(nil)
		for n := w.Latest() - 2*arq.BurstWindow; n < w.Latest()+9; n++ {
			if arq.Reported(n, w.Latest(), bitmap) != (seen[n] && remembered(n)) {
				t.Fatalf("the report up to %d is wrong about %d", w.Latest(), n)
			}
		}
	}
}
