package simcmd

import (
	"slices"
	"strings"
	"testing"

	"github.com/ofdmlink/ofdmlink/sim"
)

func TestNeighboursAreParsed(t *testing.T) {
	got, err := parseNeighbours([]string{"LoRa,level=-3,sf=8,width=512k,offset=-1M", "none", "ook, on=5ms,off=1s,hop=200k,baud=2k"})
	want := []sim.Neighbour{
		{Modulation: sim.LoRa, Level: -3, Offset: -1e6, Width: 512e3, Baud: 2000},
		{Modulation: sim.OOK, Level: 10, Offset: 300e3, Baud: 2000, On: 0.005, Off: 1, Hop: 200e3},
	}
	if err != nil || !slices.Equal(got, want) {
		t.Errorf("%+v, %v", got, err)
	}
	for text, want := range map[string]string{
		"wifi": "tone, lora", "tone,power=3": "unknown key", "lora,sf=40": "5 to 12", "fsk,on=3": "such as 5ms", "tone,hop=1k": "time on",
	} {
		if status, _, log := ofdmsim(t, "channel --neighbour "+text, nil); status != 2 || !strings.Contains(log, want) {
			t.Errorf("%s: status %d, %s", text, status, log)
		}
	}
}
