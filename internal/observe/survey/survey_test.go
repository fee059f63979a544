package survey

import (
	"bytes"
	"encoding/xml"
	"errors"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/ofdmlink/ofdmlink/framing"
	"github.com/ofdmlink/ofdmlink/internal/payload/sweep"
	"github.com/ofdmlink/ofdmlink/modem"
	"github.com/ofdmlink/ofdmlink/radio"
)

var stream = radio.Info{Rate: 2e6, Channels: 1}

// playSweep gives a survey the frames from..to of a sweep over a link that has 20 dB at the full level. A receiver
// detects those of its profiles above -5 dB, and they arrive from 3 dB for each bit on. It returns the rows that were sent.
func playSweep(t *testing.T, s *Survey, from, to uint32, boost modem.Boost) map[modeName]map[int]count {
	t.Helper()
	schedule := must(sweep.New(must(modem.LoadProfile("ksp"))))
	truth, since := map[modeName]map[int]count{}, []func(){}
	for seq, last := from, -1; seq < to; seq++ {
		index, level := schedule.Step(seq)
		m := schedule[index]
		if s.profiles[m.Profile.Name()] == nil {
			continue
		}
		snr, bits := float64(20-sweep.LevelStep*level), must(framing.ParseMCS(m.MCS)).Efficiency()
		if boost == modem.BoostAuto {
			snr += float64(m.Profile.AutoBoost(m.MCS))
		}
		name, row, ok := modeName{m.Profile.Name(), m.MCS}, int(math.Round(snr+0.01)), snr >= 3*bits
		since = append(since, func() {
			if truth[name] == nil {
				truth[name] = map[int]count{}
			}
			truth[name][row] = truth[name][row].plus(outcome(ok))
		})
		if snr < -5 {
			continue
		}
		f := &modem.Frame{
			Seq: seq, Kind: modem.KindSweep, Profile: name.profile, MCS: name.mcs, OK: ok, SNR: snr + 0.01, Data: make([]byte, 1000), Length: 1000,
			Sample: int64(seq) * 20000, Samples: int64(10000 / bits), Skipped: int(seq) - last - 1,
		}
		if last < 0 && from > 0 { // what came before is not known
			f.Skipped, since = 0, since[len(since)-1:]
		}
		sweep.Fill(f.Data, seq, boost)
		if err := s.Add(f); err != nil {
			t.Fatal(err)
		}
		for _, book := range since {
			book()
		}
		last, since = int(seq), nil
	}
	return truth
}

func TestUndetectedFramesGoToTheirRows(t *testing.T) {
	for _, c := range []struct {
		profile string
		from    uint32
		boost   modem.Boost
	}{{"auto", 0, 0}, {"auto", 5000, 0}, {"tracking", 0, 3}, {"auto", 0, modem.BoostAuto}} {
		s := New(must(modem.LoadProfile(c.profile)), stream)
		truth := playSweep(t, s, c.from, c.from+3000, c.boost)
		if s.Findings(); s.undetected == 0 || len(slices.Concat(s.byProfile()...)) != len(truth) {
			t.Fatalf("%+v: %d undetected frames in %d modes", c, s.undetected, len(s.modes))
		}
		for name, rows := range truth {
			for snr, want := range rows {
				if got := s.modes[name].rows[snr]; got != want || len(s.modes[name].rows) != len(rows) {
					t.Fatalf("%+v: %v at %d dB has %v, want %v", c, name, snr, got, want)
				}
			}
		}
	}
}

func TestAdviceIsTheFastestWithAMargin(t *testing.T) {
	s := New(must(modem.LoadProfile("ksp")), stream)
	playSweep(t, s, 0, 20000, 0)
	// 18 dB carries up to 6 bits. The 7 of 256qam-7/8 would need 21.
	if snr, advice := s.judge(2e6); !strings.HasPrefix(snr, "20.0 dB") || !strings.HasPrefix(advice, "--profile ksp --mcs 256qam-3/4 ") {
		t.Errorf("%s: %s", snr, advice)
	}
}

func TestOrdinaryTrafficCountsItsGaps(t *testing.T) {
	s := New(must(modem.LoadProfile("ksp")), stream)
	for _, f := range []modem.Frame{{OK: true}, {OK: true, Index: 1}, {Skipped: 2}, {Kind: modem.KindIdentification, OK: true}} {
		f.Profile, f.MCS, f.SNR, f.Samples = "ksp", "qpsk-1/2", 9.2, 1000
		if err := s.Add(&f); err != nil {
			t.Fatal(err)
		}
	}
	if got := string(s.table()); got != "profile,mcs,snr_db,frames,ok\nksp,qpsk-1/2,9,4,1\n" {
		t.Errorf("the table is %q", got)
	}
	if _, advice := s.judge(2e6); !strings.Contains(advice, "--mcs qpsk-9/10") && !strings.Contains(advice, "--mcs 16qam-1/2") {
		t.Errorf("the advice is %s", advice)
	}
}

func TestDelayProfileSurvivesAFadedFirstPath(t *testing.T) {
	delays, powers := []time.Duration{0, 2000, 5000}, []float64{0.1, 0.6, 0.3}
	d, rng := newDelayProfile(must(modem.LoadProfile("ksp"))), rand.New(rand.NewPCG(1, 1))
	for range 1000 {
		var paths []modem.Path
		for i, delay := range delays {
			if power := powers[i] * rng.ExpFloat64(); power > 0.03 {
				paths = append(paths, modem.Path{Delay: delay, Gain: complex(float32(math.Sqrt(power)), 0)})
			}
		}
		for i := range slices.Backward(paths) {
			paths[i].Delay -= paths[0].Delay
		}
		d.add(paths, 1)
	}
	if want := math.Sqrt(0.6*4+0.3*25-2.7*2.7) * 1e-6; math.Abs(d.spread()/want-1) > 0.05 {
		t.Errorf("the spread is %.3g s, want %.3g", d.spread(), want)
	}
}

func TestOffsetsFollowADriftForDays(t *testing.T) {
	var h offsetHistory
	for seconds := 7.0; seconds < 1e6; seconds += 100 {
		h.add(seconds, &modem.Frame{CFO: 500 + seconds/1000, Samples: 1000}, 1)
	}
	carrier, _, _ := h.curves()
	if len(carrier) < len(h.slots)/2 || slices.ContainsFunc(carrier, func(p point) bool { return math.Abs(p.y-500-p.x/1000) > 1e-6 }) {
		t.Errorf("the carrier goes %v", carrier)
	}
}

func TestFindingsTellOfAnOverloadedReceiver(t *testing.T) {
	s := New(must(modem.LoadProfile("ksp")), stream)
	playSweep(t, s, 0, 200, 0)
	for _, stats := range []modem.ReceiverStats{{}, {Dropped: 1}, {Hurried: 1}, {Overruns: 1}} {
		s.SetStats(stats)
		told := slices.ContainsFunc(s.Findings(), func(f Finding) bool { return f.Label == "overload" })
		if told != (stats != modem.ReceiverStats{}) {
			t.Errorf("with %+v the findings are %v", stats, s.Findings())
		}
	}
}

func TestPictureIsWellFormed(t *testing.T) {
	p := must(modem.LoadProfile("ksp"))
	empty, lone := New(p, stream), New(p, stream)
	const hostile = `<a href="x">&.toml`
	lone.profiles[hostile] = p
	if err := lone.Add(&modem.Frame{Profile: hostile, MCS: "qpsk-1/2", OK: true, Samples: 1, Length: 1, Paths: []modem.Path{{Gain: 1}}}); err != nil {
		t.Fatal(err)
	}
	for _, s := range []*Survey{empty, lone} {
		picture := s.picture(s.Findings())
		var err error
		for decoder := xml.NewDecoder(bytes.NewReader(picture)); err == nil; {
			_, err = decoder.Token()
		}
		if !errors.Is(err, io.EOF) || bytes.Contains(picture, []byte("NaN")) || bytes.Contains(picture, []byte("<a ")) {
			t.Errorf("%v in\n%s", err, picture)
		}
	}
}
