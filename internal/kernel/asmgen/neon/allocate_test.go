package neon

import "testing"

func assembles(body func()) bool {
	_, err := Kernel{Name: "test", Signature: "(n int)", Body: body}.assemble()
	return err == nil
}

func TestEveryRegisterCanBeUsedAndNoMore(t *testing.T) {
	for live, want := range map[int]bool{32: true, 33: false} {
		if got := assembles(func() { Reduce(FADD, Zeros(live)...) }); got != want {
			t.Errorf("%d live vectors: assembled is %v", live, got)
		}
	}
}

func TestAValueFromBeforeALoopLastsThroughIt(t *testing.T) {
	var outside, inside Vec
	ok := assembles(func() {
		outside = Zero()
		Times(Int("n"), func() { inside = FNEG.Of(outside) })
	})
	if !ok || inside.number == outside.number {
		t.Errorf("the loop's first turn overwrites v%d, which its second needs", outside.number)
	}
}

func TestAValueInTwoListsIsCopied(t *testing.T) {
	var list []*register
	var loaded []Vec
	ok := assembles(func() {
		loaded = LoadList(Next(Int("n")), 2)
		list = consecutive([]Vec{loaded[1], loaded[0]})
		FADD.Of(Vec{list[0]}, Vec{list[1]})
	})
	if !ok || loaded[1].number != loaded[0].number+1 || list[1].number != list[0].number+1 {
		t.Errorf("the lists are v%d, v%d and v%d, v%d", loaded[0].number, loaded[1].number, list[0].number, list[1].number)
	}
}
