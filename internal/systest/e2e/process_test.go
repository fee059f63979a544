//go:build unix

package e2e

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	// The test cache cannot see what "go build" reads, but it does see imports.
	_ "github.com/ofdmlink/ofdmlink/internal/app/daemon"
)

const (
	// deadline is for what takes a moment on an idle machine. Speed is not tested here.
	deadline = 30 * time.Second
	// stopDeadline leaves a loaded machine room beyond the promised 2 s.
	stopDeadline = 5 * time.Second
	// tries is for a link in real time, where a machine that stalls loses packets.
	tries = 5
)

var binaries string

func TestMain(m *testing.M) {
	var err error
	if binaries, err = os.MkdirTemp("", "ofdmlink"); err != nil {
		panic(err)
	}
	defer os.RemoveAll(binaries)
	if out, err := exec.Command("go", "build", "-buildvcs=false", "-ldflags=-s -w", "-o", binaries, "../../../cmd/...").CombinedOutput(); err != nil {
		panic(fmt.Sprintf("%v\n%s", err, out))
	}
	m.Run()
}

// buffer can be read while a process writes to it.
type buffer struct {
	mu   sync.Mutex
	data []byte
}

func (b *buffer) Write(p []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.data = append(b.data, p...)
	return len(p), nil
}

func (b *buffer) bytes() []byte {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.data
}

func (b *buffer) String() string { return string(b.bytes()) }

// folder is where a test's commands run.
type folder struct {
	testing.TB
	dir string
	env []string
}

func newFolder(t testing.TB) *folder { return &folder{t, t.TempDir(), os.Environ()} }

func (f *folder) check(err error) {
	f.Helper()
	if err != nil {
		f.Fatal(err)
	}
}

func (f *folder) write(name string, data []byte) {
	f.Helper()
	f.check(os.WriteFile(filepath.Join(f.dir, name), data, 0o644))
}

func (f *folder) read(name string) []byte {
	f.Helper()
	data, err := os.ReadFile(filepath.Join(f.dir, name))
	f.check(err)
	return data
}

// payload writes a file of random bytes, and returns them.
func (f *folder) payload(name string, size int) []byte {
	data := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{name[0]}).Read(data)
	f.write(name, data)
	return data
}

func (f *folder) same(got, want []byte) {
	f.Helper()
	if !bytes.Equal(got, want) {
		f.Errorf("got %d bytes that differ from the %d sent", len(got), len(want))
	}
}

func (f *folder) await(what string, done func() bool) {
	f.Helper()
	for end := time.Now().Add(deadline); !done(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(end) {
			f.Fatalf("gave up waiting for %s", what)
		}
	}
}

// pipe returns a pipe whose ends stay open until the test is over.
func (f *folder) pipe() (r, w *os.File) {
	r, w, err := os.Pipe()
	f.check(err)
	f.Cleanup(func() { r.Close(); w.Close() })
	return r, w
}

type process struct {
	*folder
	cmd            *exec.Cmd
	stdout, stderr buffer
	exited         chan struct{}
}

// command prepares a line for the shell, with the built commands on its path.
func (f *folder) command(format string, args ...any) *process {
	p := &process{folder: f, cmd: exec.Command("sh", "-c", "exec "+fmt.Sprintf(format, args...)), exited: make(chan struct{})}
	p.cmd.Dir, p.cmd.Stdout, p.cmd.Stderr = f.dir, &p.stdout, &p.stderr
	p.cmd.Env = append(f.env[:len(f.env):len(f.env)], "PATH="+binaries+":"+os.Getenv("PATH"))
	p.cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	return p
}

func (p *process) launch() *process {
	p.Helper()
	p.check(p.cmd.Start())
	go func() {
		_ = p.cmd.Wait() // the status is in ProcessState
		close(p.exited)
	}()
	p.Cleanup(func() {
		if p.kill(); p.Failed() {
			p.Logf("%s\n%s", p.cmd.Args[2], &p.stderr)
		}
	})
	return p
}

func (f *folder) start(format string, args ...any) *process {
	f.Helper()
	return f.command(format, args...).launch()
}

// run expects a line to end by itself with a status.
func (f *folder) run(status int, format string, args ...any) *process {
	f.Helper()
	return f.start(format, args...).ends(status, deadline)
}

// status waits for the exit status.
func (p *process) status(within time.Duration) int {
	p.Helper()
	select {
	case <-p.exited:
	case <-time.After(within):
		p.Fatalf("%s did not end within %v", p.cmd.Args[2], within)
	}
	return p.cmd.ProcessState.ExitCode()
}

func (p *process) ends(status int, within time.Duration) *process {
	p.Helper()
	if got := p.status(within); got != status {
		p.Fatalf("%s ended with status %d, want %d", p.cmd.Args[2], got, status)
	}
	return p
}

// stop expects a clean end on SIGTERM, and returns the summary.
func (p *process) stop() entry {
	p.Helper()
	p.check(p.cmd.Process.Signal(syscall.SIGTERM))
	return p.ends(0, stopDeadline).logged("summary")
}

func (p *process) kill() {
	select {
	case <-p.exited:
	default:
		_ = syscall.Kill(-p.cmd.Process.Pid, syscall.SIGKILL) // it may have just ended
		<-p.exited
	}
}

// entry is a line of JSON.
type entry map[string]any

func (e entry) number(key string) float64 { v, _ := e[key].(float64); return v }
func (e entry) text(key string) string    { v, _ := e[key].(string); return v }

func entries(text string) (all []entry) {
	for line := range strings.Lines(text) {
		var e entry
		if json.Unmarshal([]byte(line), &e) == nil {
			all = append(all, e)
		}
	}
	return all
}

// logged waits for a log message that contains a text, and returns the last such.
func (p *process) logged(text string) (found entry) {
	p.Helper()
	p.await(fmt.Sprintf("%q in the log", text), func() bool {
		var over bool
		select {
		case <-p.exited:
			over = true
		default:
		}
		for _, e := range entries(p.stderr.String()) {
			if strings.Contains(e.text("message"), text) {
				found = e
			}
		}
		if found == nil && over {
			p.Fatalf("%s ended without logging %q", p.cmd.Args[2], text)
		}
		return found != nil
	})
	return found
}

// get fetches a page of a process that runs with --http.
func (p *process) get(page string) (status int, body string) {
	p.Helper()
	response, err := http.Get(p.logged("serving the dashboard").text("url") + page)
	p.check(err)
	defer response.Body.Close()
	data, err := io.ReadAll(response.Body)
	p.check(err)
	return response.StatusCode, string(data)
}

func (p *process) metric(name string) float64 {
	p.Helper()
	_, body := p.get("metrics")
	_, rest, _ := strings.Cut(body, "\nofdmlink_"+name+" ")
	text, _, _ := strings.Cut(rest, "\n")
	v, err := strconv.ParseFloat(text, 64)
	p.check(err)
	return v
}

func (p *process) awaitMetric(name string, least float64) {
	p.Helper()
	p.await(fmt.Sprintf("%s to reach %g", name, least), func() bool { return p.metric(name) >= least })
}

func (p *process) awaitHealth(want int) {
	p.Helper()
	p.await(fmt.Sprint("/healthz to give ", want), func() bool { status, _ := p.get("healthz"); return status == want })
}

func (f *folder) expect(e entry, want map[string]float64) {
	f.Helper()
	for key, v := range want {
		if got, ok := e[key].(float64); !ok || got != v {
			f.Errorf("%s is %v, want %v", key, e[key], v)
		}
	}
}
