package transfer

import (
	"strconv"
	"testing"
)

func TestOneStationNeitherHelpsNorCrowdsAnother(t *testing.T) {
	s := newStation(t, ReceiverConfig{})
	_, packets := sample(t, "f")
	half := len(packets) / 2
	for _, p := range packets[:half] {
		s.AddFrom("AA1A", p)
	}
	for _, p := range packets[half:] {
		s.AddFrom("BB2B", p)
	}
	for i := range maxUnfinished {
		_, other := sample(t, strconv.Itoa(i))
		s.AddFrom("BB2B", other[0])
	}
	if o := s.next(Incomplete); o.Station != "BB2B" || o.Name != "f" {
		t.Errorf("given up: %v", o)
	}
	for _, p := range packets[half:] {
		s.AddFrom("AA1A", p)
	}
	if o := s.next(Saved); o.Station != "AA1A" {
		t.Errorf("saved: %v", o)
	}
}
