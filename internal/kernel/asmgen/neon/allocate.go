package neon

import (
	"errors"
	"slices"
)

// A register is virtual until allocate gives it a number.
type register struct {
	vector bool
	number int
	// It is live from born to dies. Instruction i reads at 2i and writes at 2i+1.
	born, dies int
	// list holds the registers, this among them, that need consecutive numbers.
	list []*register
}

// Vec is a vector register.
type Vec struct{ *register }

// Reg is a general-purpose register.
type Reg struct{ *register }

// NewVec returns a register that holds nothing yet.
func NewVec() Vec { return Vec{&register{vector: true}} }

// NewReg returns a register that holds nothing yet.
func NewReg() Reg { return Reg{&register{}} }

func newVecs(n int) []Vec {
	xs := make([]Vec, n)
	for i := range xs {
		xs[i] = NewVec()
	}
	return xs
}

// consecutive returns the values of xs in registers that will be neighbours,
// and copies those that already have other neighbours.
func consecutive(xs []Vec) []*register {
	var list []*register
	for _, x := range xs {
		list = append(list, x.register)
	}
	if len(xs) == 1 || slices.Equal(list, xs[0].list) {
		return list
	}
	for i, x := range xs {
		if x.list != nil {
			list[i] = MOV.Of(x).register
		}
		list[i].list = list
	}
	return list
}

// lifetimes returns the registers of code in the order of their birth.
func lifetimes(code []instruction) (all []*register) {
	labels := map[string]int{}
	for i, in := range code {
		for _, o := range in.operands {
			if o.born == 0 {
				o.born = 2*i + 1
				all = append(all, o.register)
			}
			o.dies = max(o.born, 2*i)
		}
		if in.label != "" {
			labels[in.label] = 2 * i
		}
		// What enters a loop must last for all its turns.
		if top, backward := labels[in.target]; backward {
			for _, r := range all {
				if r.born < top && r.dies > top {
					r.dies = 2*i + 1
				}
			}
		}
	}
	return all
}

// A bank holds, for each real register, the virtual ones that it serves.
type bank [][]*register

// place gives a list of registers the lowest numbers that are free while they live.
func (b bank) place(list []*register) bool {
	for first := range len(b) - len(list) + 1 {
		if b.fits(list, first) {
			for i, r := range list {
				r.number, b[first+i] = first+i, append(b[first+i], r)
			}
			return true
		}
	}
	return false
}

func (b bank) fits(list []*register, first int) bool {
	for i, r := range list {
		for _, other := range b[first+i] {
			if r.born <= other.dies && other.born <= r.dies {
				return false
			}
		}
	}
	return true
}

// allocate numbers the registers, and never spills one.
func allocate(code []instruction) error {
	// R18 belongs to the platform, and some of those above it to Go.
	banks := map[bool]bank{false: make(bank, 18), true: make(bank, 32)}
	for _, r := range lifetimes(code) {
		list := r.list
		if list == nil {
			list = []*register{r}
		}
		b := banks[r.vector]
		if !slices.Contains(b[r.number], r) && !b.place(list) {
			return errors.New("too many values are live at once")
		}
	}
	return nil
}
