// Package usbtest runs the real libhackrf and librtlsdr, and the programs built
// on them, on an emulated USB bus with one HackRF and one RTL-SDR. It also
// gives SoapySDR its modules.
//
// A test that lacks a tool is skipped, or fails if OFDMLINK_REQUIRE_TOOLS is set.
package usbtest

import (
	"bytes"
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strconv"
	"strings"
	"sync"
	"testing"
)

const (
	dirVariable = "FAKEUSB_DIR"
	libusb      = "libusb-1.0.so.0"
	soapyFolder = "soapy"
)

var drivers = []string{"libhackrf.so.0", "librtlsdr.so.0", "librtlsdr.so.2"}

//go:embed testdata
var sources embed.FS

// build compiles the stand-in for libusb, once for all tests.
var build = sync.OnceValues(func() ([]byte, error) {
	if !installed(drivers[0]) || !installed(drivers[1]) && !installed(drivers[2]) {
		return nil, errors.New("the emulated USB bus needs Linux, and the libraries of the packages hackrf and rtl-sdr")
	}
	return compile(libusb, "the emulated USB bus needs a C compiler and libusb-1.0-0-dev",
		"cc", "-O1", "testdata/libusb.c", "testdata/devices.c", "testdata/air.c", "-lpthread", "-lm")
})

// compile returns a shared library, or an error that begins with needs.
func compile(name, needs, compiler string, args ...string) ([]byte, error) {
	dir, err := os.MkdirTemp("", "usbtest")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(dir)
	if err := os.CopyFS(dir, sources); err != nil {
		return nil, err
	}
	cc := exec.Command(compiler, append([]string{"-shared", "-fPIC", "-Wl,-soname," + name, "-o", name}, args...)...)
	cc.Dir = dir
	if out, err := cc.CombinedOutput(); err != nil {
		return nil, fmt.Errorf("%s: %w\n%s", needs, err, out)
	}
	return os.ReadFile(filepath.Join(dir, name))
}

// libraryFolders are only those of this processor, since tests may run under qemu.
func libraryFolders() []string {
	arch := map[string]string{"amd64": "x86_64", "arm64": "aarch64"}[runtime.GOARCH]
	return []string{"/usr/lib/" + arch + "-linux-gnu", "/usr/lib64", "/usr/lib", "/usr/local/lib"}
}

func installed(library string) bool {
	for _, dir := range libraryFolders() {
		if _, err := os.Stat(filepath.Join(dir, library)); err == nil {
			return true
		}
	}
	return false
}

// Missing ends a test that this machine cannot run.
func Missing(t testing.TB, err error) {
	t.Helper()
	if os.Getenv("OFDMLINK_REQUIRE_TOOLS") != "" {
		t.Fatal(err)
	}
	t.Skip(err)
}

// Tool returns the path of a program that the test cannot do without.
func Tool(t testing.TB, program, debianPackage string) string {
	t.Helper()
	path, err := exec.LookPath(program)
	if err != nil {
		Missing(t, fmt.Errorf("this test needs %s, from the package %s", program, debianPackage))
	}
	return path
}

// Bus steers and observes the emulated devices. Each process that runs on it has
// devices of its own, but they share the faults, the samples and the log.
type Bus struct {
	t   testing.TB
	dir string
}

// New makes a bus that lasts as long as the test.
func New(t testing.TB) *Bus {
	t.Helper()
	library, err := build()
	if err != nil {
		Missing(t, err)
	}
	b := &Bus{t, t.TempDir()}
	b.write(libusb, library)
	return b
}

// Env returns the whole environment for a child process on the bus.
func (b *Bus) Env() []string {
	return append(os.Environ(), "LD_LIBRARY_PATH="+b.dir, dirVariable+"="+b.dir,
		"SOAPY_SDR_ROOT="+b.dir, "SOAPY_SDR_PLUGIN_PATH="+filepath.Join(b.dir, soapyFolder))
}

// Command prepares a program to run on the bus. It is killed when the test ends.
func (b *Bus) Command(program string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(b.t.Context(), program, args...)
	cmd.Env = b.Env()
	return cmd
}

// Run runs a top-level test in parallel, in a child process of its own on a new
// bus, since a process that has loaded libusb cannot change it.
// SoapySDR has the given modules, as with AddSoapy.
func Run(t *testing.T, test func(*Bus), soapyModules ...string) {
	t.Helper()
	if dir := os.Getenv(dirVariable); dir != "" {
		test(&Bus{t, dir})
		return
	}
	t.Parallel()
	bus := New(t)
	bus.AddSoapy(soapyModules...)
	child := bus.Command(os.Args[0], "-test.run=^"+regexp.QuoteMeta(t.Name())+"$", "-test.v", "-test.timeout=1m",
		"-test.short="+strconv.FormatBool(testing.Short()))
	child.Env = append(child.Env, "GORACE=atexit_sleep_ms=0")
	if out, err := child.CombinedOutput(); err != nil || !bytes.Contains(out, []byte("--- PASS: "+t.Name())) {
		t.Fatalf("on the emulated bus: %v\n%s", err, out)
	}
}

// Fault is something wrong with the devices.
type Fault string

// The faults.
const (
	// Unplugged kills open handles for good, once a library has met it.
	Unplugged Fault = "unplugged"
	// Stalled holds transfers back; they complete together when it is cleared.
	Stalled Fault = "stalled"
	Denied  Fault = "denied"
	Busy    Fault = "busy"
	// Stuck makes closing a device hang.
	Stuck Fault = "stuck"
	// Shortfall loses 50 ms of a stream's time, once.
	Shortfall Fault = "shortfall"
	// LargeFIFO is HackRF firmware that holds 64 KiB, which are lost when it stops.
	LargeFIFO Fault = "large-fifo"
	// ForcedBiasTee is the bit in the RTL-SDR's EEPROM at which RTL-SDR Blog's library keeps the bias tee on.
	ForcedBiasTee Fault = "forced-bias-tee"
)

// Board is a model of HackRF.
type Board int

// The models other than the HackRF One.
const (
	Jawbreaker Board = 1
	Rad1o      Board = 3
	HackRFPro  Board = 5
)

// SetBoard changes the HackRF's model.
func (b *Bus) SetBoard(board Board) { b.write("board", fmt.Append(nil, board)) }

// SetBlogModel makes the RTL-SDR one of RTL-SDR Blog's, such as "Blog V4".
func (b *Bus) SetBlogModel(product string) { b.write("model", []byte(product)) }

// Set begins a fault.
func (b *Bus) Set(f Fault) { b.write(string(f), nil) }

// Clear ends a fault.
func (b *Bus) Clear(f Fault) { b.check(os.Remove(filepath.Join(b.dir, string(f)))) }

// HideLibraries makes libhackrf and librtlsdr fail to load.
func (b *Bus) HideLibraries() {
	for _, name := range drivers {
		b.write(name, nil)
	}
}

// Receive gives the bytes that a device will receive, in its own format: signed
// for the HackRF and unsigned for the RTL-SDR. Silence follows unless they loop.
// Without it, devices receive an 8-bit counter. Call it before streaming starts.
func (b *Bus) Receive(raw []byte, loop bool) {
	b.write("rx", raw)
	if loop {
		b.write("loop", nil)
	}
}

// ShareAir makes the devices of every process receive what the HackRFs send, in real time, in
// place of what Receive gave. They must all have the same rate and offset.
func (b *Bus) ShareAir() { b.write("air", nil) }

// FollowGain scales what is received by the device's gain less db.
func (b *Bus) FollowGain(db float64) { b.write("reference", fmt.Append(nil, db)) }

// Transmitted returns the signed bytes that the HackRF has put on the air,
// with each silence cut to about 3 MiB.
func (b *Bus) Transmitted() []byte { return b.read("tx") }

// History returns every value that a setting was given, oldest first. The
// settings are "hackrf" with mode (0 off, 1 receive, 2 transmit), rate, filter,
// frequency, lna, vga, gain (the true sum of both), tx-gain, amp, bias-tee, powered (at each
// start, 1 for the amplifier plus 2 for the bias tee) or claimed, and "rtlsdr" with rate, ppm,
// gain, filter-register, bias-tee, freed-in-flight or claimed, as in "hackrf lna".
func (b *Bus) History(setting string) []float64 {
	var values []float64
	for line := range strings.Lines(string(b.read("log"))) {
		if text, ok := strings.CutPrefix(line, setting+" "); ok && strings.HasSuffix(text, "\n") {
			v, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
			b.check(err)
			values = append(values, v)
		}
	}
	return values
}

// Expect fails the test unless each setting was last given the value.
func (b *Bus) Expect(settings map[string]float64) {
	b.t.Helper()
	for setting, want := range settings {
		if got := b.History(setting); len(got) == 0 || got[len(got)-1] != want {
			b.t.Errorf("%s was set to %v, want it to end at %v", setting, got, want)
		}
	}
}

func (b *Bus) write(name string, content []byte) {
	b.check(os.WriteFile(filepath.Join(b.dir, name), content, 0o644))
}

func (b *Bus) read(name string) []byte {
	content, err := os.ReadFile(filepath.Join(b.dir, name))
	if !errors.Is(err, fs.ErrNotExist) {
		b.check(err)
	}
	return content
}

func (b *Bus) check(err error) {
	if err != nil {
		b.t.Fatal(err)
	}
}
