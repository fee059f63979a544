//go:build unix

package e2e

import (
	"math"
	"testing"
	"time"
)

func TestANarrowProfileThroughTheNarrowChannel(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	sent := f.payload("f", 1000)
	f.run(0, "ofdmtx --profile ksp-25k --packet-size 250 --radio - < f | ofdmsim channel --profile ksp-25k --channel narrow --cfo -61k --snr 3 > air.cf32")
	f.same(f.run(0, "ofdmrx --profile ksp-25k --radio air.cf32 --json frames").stdout.bytes(), sent)
	if e := entries(string(f.read("frames")))[0]; math.Abs(e.number("snr_db")-3) > 1 || math.Abs(e.number("cfo_hz")+61e3) > 20 {
		t.Errorf("the first frame is %v", e)
	}
	for flags, want := range map[string][]byte{"--search 50k": nil, "--search all": sent, "--search 2k --offset -60k": sent} {
		p := f.start("ofdmrx --profile ksp-25k --radio air.cf32 %s", flags)
		p.status(time.Minute)
		f.same(p.stdout.bytes(), want)
	}
}

func TestALineComesOutOfANarrowPipeWithoutTheNext(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	p := f.command("ofdmtx --profile ksp-25k --radio - | ofdmrx --profile ksp-25k --radio -")
	lines, typing := f.pipe()
	p.cmd.Stdin = lines
	p.launch()
	_, err := typing.WriteString("hello\n")
	f.check(err)
	f.await("the line", func() bool { return p.stdout.String() == "hello\n" })
	typing.Close()
	p.ends(0, time.Minute)
}

func TestTheWidestProfileCarriesFiftyMegabitsByDefault(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	sent := f.payload("f", 10*4096)
	f.run(0, "ofdmtx --profile ksp-20m --mcs 64qam-3/4 --in f --radio air.cs8")
	f.same(f.run(0, "ofdmrx --profile ksp-20m --radio air.cs8").stdout.bytes(), sent)
	if seconds := float64(len(f.read("air.cs8"))) / 2 / 20e6; 8*float64(len(sent))/seconds < 50e6 {
		t.Errorf("%d bytes take %v s", len(sent), seconds)
	}
}
