package main

import (
	"strings"
	"testing"
)

func TestShortSoak(t *testing.T) {
	rounds := 3
	if testing.Short() {
		rounds = 2
	}
	result, err := soak(t.Context(), 1, rounds, t.Output())
	if err != nil {
		t.Fatal(err)
	}
	t.Log(result)
	if err := result.verdict(); err != nil {
		t.Error(err)
	}
}

func TestVerdictCatchesEachFault(t *testing.T) {
	for want, spoil := range map[string]func(*result){
		"wrong":    func(r *result) { r.wrong++ },
		"missing":  func(r *result) { r.counted.Missing-- },
		"came out": func(r *result) { r.right-- },
		"grew":     func(r *result) { r.uses[1].descriptors += 3 },
	} {
		r := result{sent: 100, right: 90, counted: summary{Packets: 95, Missing: 5, OutputDropped: 5, Reconnects: 1}, uses: make([]use, 2)}
		if err := r.verdict(); err != nil {
			t.Fatal(err)
		}
		spoil(&r)
		if err := r.verdict(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}
