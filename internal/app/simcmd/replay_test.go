package simcmd

import (
	"bytes"
	"encoding/csv"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/ofdmlink/ofdmlink/modem"
	"github.com/ofdmlink/ofdmlink/radio/iqfile"
)

// recordPackets returns what the channel command makes of some short packets.
func recordPackets(t *testing.T, packets int, channelFlags string) []byte {
	t.Helper()
	var clean bytes.Buffer
	sink, err := iqfile.NewWriter(&clean, iqfile.Options{Rate: 2e6})
	if err != nil {
		t.Fatal(err)
	}
	tx, err := modem.NewTransmitter(sink, modem.TransmitterConfig{Gap: 500_000})
	data, random := make([]byte, 300), rand.NewChaCha8([32]byte{})
	for i := 0; i < packets && err == nil; i++ {
		_, _ = random.Read(data)
		err = tx.Send(t.Context(), modem.Packet{Data: data})
	}
	if err != nil {
		t.Fatal(err)
	}
	status, recording, log := ofdmsim(t, "channel "+channelFlags, clean.Bytes())
	if status != 0 {
		t.Fatal(log)
	}
	return recording
}

// replayed runs replay in the current folder, and returns the rows of its table.
func replayed(t *testing.T, flags string, stdin []byte) (rows [][]string, printed string) {
	t.Helper()
	status, stdout, log := ofdmsim(t, "replay --out out "+flags, stdin)
	table, _ := os.ReadFile("out/replay.csv")
	rows, err := csv.NewReader(bytes.NewReader(table)).ReadAll()
	if status != 0 || err != nil || strings.Join(rows[0], ",") != "setting,frames,ok,iterations,cpu_seconds" {
		t.Fatalf("status %d, %v: %s\n%s", status, err, table, log)
	}
	plot, _ := os.ReadFile("out/replay.svg")
	for _, row := range rows[1:] {
		if !bytes.Contains(plot, []byte(row[0])) {
			t.Errorf("the plot lacks %s", row[0])
		}
	}
	if left, _ := os.ReadDir("out"); len(left) != 2 {
		t.Errorf("the folder holds %v", left)
	}
	return rows[1:], string(stdout)
}

func TestReplayRanksAWeakDecoderLast(t *testing.T) {
	t.Chdir(t.TempDir())
	rows, printed := replayed(t, "- --format cs16 --vary iterations=1,24", recordPackets(t, 30, "--snr 0.8 --out-format cs16"))
	best, _ := strconv.Atoi(rows[0][2])
	worst, _ := strconv.Atoi(rows[1][2])
	if rows[0][0] != "iterations=24" || rows[1][1] != "30" || rows[1][3] != "1.00" || best < 28 || worst > 10 || !strings.Contains(printed, "worse") {
		t.Errorf("%v\n%s", rows, printed)
	}
}

func TestReplayChoosesItsSettings(t *testing.T) {
	t.Chdir(t.TempDir())
	if err := os.WriteFile("r.cf32", recordPackets(t, 2, "--snr 25"), 0o600); err != nil {
		t.Fatal(err)
	}
	for flags, want := range map[string][]string{
		"":                                    {"timing=td", "timing=fd", "cfo=guard", "estimator=subset", "refine=none", "refine=em", "detector=zf"},
		"--vary refine=none,em --vary cfo=fd": {"refine=none", "refine=em", "cfo=fd"},
		"--vary refine=none,em --vary cfo=fd --combine": {"refine=none cfo=fd", "refine=em cfo=fd"},
	} {
		rows, _ := replayed(t, "r.cf32 "+flags, nil)
		for _, name := range want {
			if !slices.ContainsFunc(rows, func(row []string) bool { return row[0] == name && row[1] == "2" }) || flags != "" && len(rows) != len(want) {
				t.Errorf("%q gives %v, want %v", flags, rows, want)
			}
		}
	}
	if status, _, log := ofdmsim(t, "replay r.cf32 --profile tracking", nil); status != 3 || !strings.Contains(log, "another profile (ksp)") {
		t.Errorf("status %d: %s", status, log)
	}
}

func TestReplayRefusesBeforeItStarts(t *testing.T) {
	t.Chdir(t.TempDir())
	for flags, want := range map[string]string{
		"--vary refine":                       "KEY=A,B",
		"--vary refine=em,":                   "KEY=A,B",
		"--vary refine=em,best":               "td-hard",
		"--vary colour=red":                   "no setting",
		"--vary iterations=1,0":               "out of range",
		"--vary guard=64,80":                  "transmitter's choice",
		"--vary mcs=qpsk-3/4":                 "transmitter's choice",
		"--profile tracking --vary timing=td": "no setting",
		"--combine":                           "--vary",
		"--rate 100k":                         "too slow",
	} {
		status, _, log := ofdmsim(t, "replay missing.cf32 --out out "+flags, nil)
		if _, err := os.Stat("out"); status != 2 || !strings.Contains(log, want) || err == nil {
			t.Errorf("%s: status %d, %s", flags, status, log)
		}
	}
}
