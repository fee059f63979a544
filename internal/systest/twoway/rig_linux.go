package twoway

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"time"
)

// The addresses of the far station. Clients run at the near one.
const (
	FarIPv4 = "10.44.0.2"
	FarIPv6 = "fd44::2"
)

// ErrNoTraffic matches the errors of a link that does not carry its clients.
var ErrNoTraffic = errors.New("the link carries too little")

type end int

const (
	near end = iota
	far
)

var tools = []struct{ program, debianPackage string }{
	{"nsenter", "util-linux"}, {"ping", "iputils-ping"}, {"iperf3", "iperf3"}, {"scp", "openssh-client"}, {sshd, "openssh-server"},
}

// Check says what this machine lacks for a Rig.
func Check() error {
	if os.Geteuid() != 0 {
		return errors.New("network namespaces and TUN interfaces need root")
	}
	for _, t := range tools {
		if _, err := exec.LookPath(t.program); err != nil {
			return fmt.Errorf("%s is missing: install the package %s", t.program, t.debianPackage)
		}
	}
	probe := exec.Command("test", "-c", "/dev/net/tun")
	probe.SysProcAttr = &syscall.SysProcAttr{Cloneflags: syscall.CLONE_NEWNET}
	if err := probe.Run(); err != nil {
		return fmt.Errorf("this machine or container allows no network namespaces, or has no /dev/net/tun: %w", err)
	}
	return nil
}

// Config is what to run.
type Config struct {
	// Binaries is the folder of ofdmlink and ofdmsim.
	Binaries string
	// Air and Stations are further flags, with spaces between them.
	Air, Stations string
}

// Rig is the air and two stations.
type Rig struct {
	config Config
	ctx    context.Context
	dir    string
	// began is when the air's schedule started.
	began time.Time
	// namespaces are the processes that keep them alive.
	namespaces, stations [2]*process
	all                  []*process
}

// Start returns once a ping has crossed the link.
func Start(ctx context.Context, config Config) (*Rig, error) {
	dir, err := os.MkdirTemp("", "twoway")
	if err != nil {
		return nil, err
	}
	r := &Rig{config: config, ctx: ctx, dir: dir}
	if err := r.start(); err != nil {
		r.Close()
		return nil, err
	}
	return r, nil
}

func (r *Rig) start() error {
	air, err := r.launch(r.command(filepath.Join(r.config.Binaries, "ofdmsim"), strings.Fields("air --listen air "+r.config.Air)...), "ready")
	if err != nil {
		return err
	}
	r.began, _ = air.find("ready", time.Time{})
	for _, e := range []end{near, far} {
		holder := r.command("sleep", "infinity")
		holder.SysProcAttr.Cloneflags = syscall.CLONE_NEWNET
		if r.namespaces[e], err = r.launch(holder, ""); err != nil {
			return err
		}
		if err := r.startStation(e); err != nil {
			return err
		}
	}
	if _, err := r.Ping(FarIPv4, 1); err != nil {
		return fmt.Errorf("%w: %w", ErrNoTraffic, err)
	}
	return nil
}

func (r *Rig) startStation(e end) (err error) {
	flags := fmt.Sprintf("--radio air:air --station %s --tun ofdm0 --address 10.44.0.%d/24 --address fd44::%[2]d/64 %s",
		[]string{"NEAR", "FAR"}[e], e+1, r.config.Stations)
	r.stations[e], err = r.launch(r.at(e, filepath.Join(r.config.Binaries, "ofdmlink"), strings.Fields(flags)...), "calling")
	return err
}

func (r *Rig) command(program string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(r.ctx, program, args...)
	cmd.Dir, cmd.WaitDelay = r.dir, time.Second
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true, Pdeathsig: syscall.SIGKILL}
	return cmd
}

// at prepares a command in a station's namespace.
func (r *Rig) at(e end, program string, args ...string) *exec.Cmd {
	return r.command("nsenter", slices.Concat([]string{"--net", "--target", fmt.Sprint(r.namespaces[e].cmd.Process.Pid), program}, args)...)
}

func (r *Rig) line(e end, line string) *exec.Cmd {
	words := strings.Fields(line)
	return r.at(e, words[0], words[1:]...)
}

// launch waits until a program has said that it is ready, unless that text is empty.
func (r *Rig) launch(cmd *exec.Cmd, ready string) (*process, error) {
	p, err := launch(cmd)
	if err != nil {
		return nil, err
	}
	if r.all = append(r.all, p); ready != "" {
		_, err = p.await(r.ctx, ready, time.Time{})
	}
	return p, err
}

// run returns the standard output of a client at the near station.
func (r *Rig) run(line string) ([]byte, error) {
	var log strings.Builder
	cmd := r.line(near, line)
	cmd.Stderr = &log
	out, err := cmd.Output()
	if err != nil {
		return nil, fmt.Errorf("%s: %w\n%s%s\n%v\n%v", line, err, out, &log, r.stations[near], r.stations[far])
	}
	return out, nil
}

// Close ends every process.
func (r *Rig) Close() {
	for _, p := range slices.Backward(r.all) {
		p.kill()
	}
	os.RemoveAll(r.dir)
}
