// Package framing defines what every frame has in common: its header and the
// table of modulations and code rates.
package framing

import (
	"fmt"
	"strings"
)

// MCS is a modulation and code rate, numbered as in the header. Its methods
// panic for a number that AllMCS does not list, and no parser here returns one.
type MCS uint8

type mcsEntry struct {
	bitsPerSymbol int
	num, den      int
}

// mcsTable is part of the air format: add to its end, never reorder it.
var mcsTable = [...]mcsEntry{
	{1, 1, 12}, {1, 1, 6},
	{1, 1, 3}, {1, 1, 2}, {1, 2, 3}, {1, 3, 4},
	{2, 1, 3}, {2, 1, 2}, {2, 2, 3}, {2, 3, 4}, {2, 9, 10},
	{4, 1, 3}, {4, 1, 2}, {4, 2, 3}, {4, 3, 4},
	{6, 1, 3}, {6, 1, 2}, {6, 2, 3}, {6, 3, 4},
	{8, 3, 4}, {8, 7, 8},
}

var modulationNames = map[int]string{1: "bpsk", 2: "qpsk", 4: "16qam", 6: "64qam", 8: "256qam"}

var mcsNames = func() (names [len(mcsTable)]string) {
	for i, e := range mcsTable {
		names[i] = fmt.Sprintf("%s-%d/%d", modulationNames[e.bitsPerSymbol], e.num, e.den)
	}
	return names
}()

// AllMCS lists every modulation and code rate.
func AllMCS() []MCS {
	all := make([]MCS, len(mcsTable))
	for i := range all {
		all[i] = MCS(i)
	}
	return all
}

// ParseMCS finds an MCS by a name such as "qpsk-1/2", in any letter case.
func ParseMCS(name string) (MCS, error) {
	for i, known := range mcsNames {
		if strings.EqualFold(name, known) {
			return MCS(i), nil
		}
	}
	return 0, fmt.Errorf("unknown MCS %q: use one of %s", name, strings.Join(mcsNames[:], ", "))
}

// String is the name that ParseMCS takes.
func (m MCS) String() string { return mcsNames[m] }

// BitsPerSymbol is the number of coded bits on one carrier.
func (m MCS) BitsPerSymbol() int { return mcsTable[m].bitsPerSymbol }

// Rate is the nominal code rate. Filling the last block makes the true one a little lower.
func (m MCS) Rate() float64 { return float64(mcsTable[m].num) / float64(mcsTable[m].den) }

// Efficiency is the nominal number of payload bits on one carrier.
func (m MCS) Efficiency() float64 { return m.Rate() * float64(m.BitsPerSymbol()) }

// Blocks is how many OFDM blocks of slotsPerBlock coded bits it takes to carry
// infoBits at no more than the nominal rate.
func (m MCS) Blocks(infoBits, slotsPerBlock int) int {
	e := mcsTable[m]
	perBlock := slotsPerBlock * e.num
	return (infoBits*e.den + perBlock - 1) / perBlock
}
