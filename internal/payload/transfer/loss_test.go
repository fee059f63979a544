package transfer

import (
	"flag"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"
)

var trials = flag.Int("trials", 1000, "transfers for each pattern of TestLossRates")

func TestAnySizeSurvivesItsRepairShare(t *testing.T) {
	for _, packetSize := range []int{MinPacketSize, 100, 1000, MaxPacketSize} {
		shard := packetSize - headerSize
		for _, size := range []int{0, 1, shard - 33, shard - 32, shard, 20 * shard, 150*shard + 1} {
			content := randomBytes(max(size, 0), 1)
			packets := packetsOf(t, "f", content, SenderConfig{packetSize, 30})
			p, err := parsePacket(packets[0])
			must(t, err)
			repair := len(packets) - p.dataShards()
			if len(packets[0]) > packetSize || 100*repair < 30*p.dataShards() {
				t.Fatalf("%d bytes in packets of %d: %+v with %d repair packets", size, packetSize, p.layout, repair)
			}
			order := rand.New(rand.NewPCG(1, uint64(size))).Perm(len(packets))
			arrives(t, without(packets, func(i int) bool { return order[i] < repair }), "f", content)
			arrives(t, packets[repair:], "f", content)
		}
	}
}

func TestEveryChoiceOfEnoughPacketsRebuilds(t *testing.T) {
	content := randomBytes(200, 2)
	packets := packetsOf(t, "three", content, SenderConfig{110, 25})
	if len(packets) != 3+minRepairRows {
		t.Fatalf("%d packets", len(packets))
	}
	for kept := range uint(1) << len(packets) {
		if bits.OnesCount(kept) == 3 {
			arrives(t, without(packets, func(i int) bool { return kept>>i&1 == 0 }), "three", content)
		}
	}
}

// burstyLoss loses a share of the packets in runs of a mean length (Gilbert's model).
func burstyLoss(seed uint64, share, run float64) func(int) bool {
	random := rand.New(rand.NewPCG(seed, 0))
	lost := random.Float64() < share
	return func(int) bool {
		if lost {
			lost = random.Float64() >= 1/run
		} else {
			lost = random.Float64() < share/(1-share)/run
		}
		return lost
	}
}

func TestLargeFile(t *testing.T) {
	content := randomBytes(10_000_000, 3)
	if testing.Short() {
		content = content[:2_000_000]
	}
	packets := packetsOf(t, "big", content, SenderConfig{1000, 30})
	if onAir := len(packets) * len(packets[0]); onAir > len(content)*134/100 {
		t.Errorf("%d bytes on air", onAir)
	}
	p, err := parsePacket(packets[0])
	must(t, err)
	longest := len(packets) - p.dataShards() - p.groups() + 1
	patterns := map[string]func(int) bool{
		"bursty":            burstyLoss(1, 0.12, 20),
		"longest run":       func(i int) bool { return i >= 1234 && i < 1234+longest },
		"once in every row": func(i int) bool { return i%p.groups() < p.groups()/8 },
	}
	for name, lost := range patterns {
		t.Run(name, func(t *testing.T) { arrives(t, without(packets, lost), "big", content) })
	}
}

// TestLossRates only counts each group's shards, since any that are enough rebuild it.
func TestLossRates(t *testing.T) {
	config := SenderConfig{1000, 30}
	l := config.plan(10_000_000, 8)
	var groups []int
	for i := range l.groups() * (l.dataRows + config.repairRows(l.dataRows)) {
		p := packet{layout: l, row: i / l.groups(), column: i % l.groups()}
		groups = append(groups, p.group())
	}
	runs, trials := []float64{1 / 0.88, 5, 20, 50}, *trials // the first is independent loss
	if testing.Short() {
		runs, trials = runs[:2], 50
	}
	for _, run := range runs {
		failures := 0
		for seed := range uint64(trials) {
			lost, held := burstyLoss(seed, 0.12, run), make([]int, l.groups())
			for i, group := range groups {
				if !lost(i) {
					held[group]++
				}
			}
			if slices.Min(held) < l.dataRows {
				failures++
			}
		}
		t.Logf("%d packets, 12%% lost in runs of %.1f: %d of %d transfers fail", len(groups), run, failures, trials)
		if failures > trials/200 {
			t.Errorf("runs of %.1f: too many fail", run)
		}
	}
}

func BenchmarkSend(b *testing.B) {
	path := writeFile(b, randomBytes(10_000_000, 4))
	b.SetBytes(10_000_000)
	for b.Loop() {
		s, err := sendFile(b.Context(), path, SenderConfig{1000, 30})
		must(b, err)
		for range s.Packets() {
			_, err := s.Next()
			must(b, err)
		}
		s.Close()
	}
}

func BenchmarkReceive(b *testing.B) {
	packets := without(packetsOf(b, "big", randomBytes(10_000_000, 4), SenderConfig{1000, 30}), burstyLoss(1, 0.12, 5))
	b.SetBytes(10_000_000)
	for b.Loop() {
		newStation(b, ReceiverConfig{}).hear(packets...).end(Saved)
	}
}
