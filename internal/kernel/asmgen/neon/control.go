package neon

import "fmt"

func newLabel(kind string) string {
	current.labels++
	return fmt.Sprint(kind, current.labels)
}

func branch(text, target string, registers ...Reg) {
	Scalar(text+" ", registers...)
	current.code[len(current.code)-1].target = target
}

// Unless runs body unless a branch such as "BLT" or "CBZ R%d," is taken.
func Unless(jump string, body func(), registers ...Reg) {
	skip := newLabel("skip")
	branch(jump, skip, registers...)
	body()
	emit(instruction{label: skip})
}

// If runs body if r is not zero.
func If(r Reg, body func()) { Unless("CBZ R%d,", body, r) }

// Either emits body twice, and runs the one that is told whether r is not zero.
func Either(r Reg, body func(set bool)) {
	end := newLabel("end")
	If(r, func() {
		body(true)
		branch("B", end)
	})
	body(false)
	emit(instruction{label: end})
}

// Do runs body, and again for as long as the conditional branch is taken.
func Do(body func(), jump string) {
	top := newLabel("loop")
	emit(instruction{label: top})
	body()
	branch(jump, top)
}

// Times runs body n times, which must be at least once, and counts n down.
func Times(n Reg, body func()) {
	Do(func() {
		body()
		Scalar("SUBS $1, R%d", n)
	}, "BGT")
}

// Take runs body for each size that it can take from n, and leaves the rest in n.
func Take(n Reg, size int, body func()) {
	take := func() { Scalar(fmt.Sprintf("SUBS $%d, R%%d", size), n) }
	take()
	Unless("BLT", func() {
		Do(func() {
			body()
			take()
		}, "BGE")
	})
	Advance(n, size)
}

// Interleave emits n bodies, one instruction of each in turn, so that a core
// that runs in order has other work while it waits for a result. The bodies
// must not branch, and each may move a pointer once.
func Interleave(n int, body func(slot int)) {
	before := current.code
	bodies, longest := make([][]instruction, n), 0
	for slot := range bodies {
		current.code = nil
		body(slot)
		bodies[slot], longest = current.code, max(longest, len(current.code))
	}
	current.code = before
	for i := range longest {
		for _, code := range bodies {
			if i < len(code) {
				emit(code[i])
			}
		}
	}
}
