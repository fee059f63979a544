package twoway

import (
	"bytes"
	"context"
	"fmt"
	"os/exec"
	"strings"
	"sync"
	"syscall"
	"time"
)

// patience is for what takes a moment on an idle machine.
const patience = 30 * time.Second

// process is a program that runs beside others, and whose output is kept.
type process struct {
	cmd    *exec.Cmd
	exited chan struct{}

	mu     sync.Mutex
	output []byte
	writes []write
}

// write is when the output reached some length.
type write struct {
	end int
	at  time.Time
}

func launch(cmd *exec.Cmd) (*process, error) {
	p := &process{cmd: cmd, exited: make(chan struct{})}
	cmd.Stdout, cmd.Stderr = p, p
	if err := cmd.Start(); err != nil {
		return nil, err
	}
	go func() {
		_ = cmd.Wait() // await tells of an early end
		close(p.exited)
	}()
	return p, nil
}

func (p *process) Write(text []byte) (int, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.output = append(p.output, text...)
	p.writes = append(p.writes, write{len(p.output), time.Now()})
	return len(text), nil
}

func (p *process) String() string {
	p.mu.Lock()
	defer p.mu.Unlock()
	return strings.Join(p.cmd.Args, " ") + "\n" + string(p.output)
}

// find returns when a text was first written after some time.
func (p *process) find(text string, after time.Time) (at time.Time, found bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	from := 0
	for _, w := range p.writes {
		if w.at.Before(after) {
			from = w.end
		} else if bytes.Contains(p.output[from:w.end], []byte(text)) {
			return w.at, true
		}
	}
	return at, false
}

// await waits for find.
func (p *process) await(ctx context.Context, text string, after time.Time) (time.Time, error) {
	ctx, cancel := context.WithTimeout(ctx, patience+max(time.Until(after), 0))
	defer cancel()
	for over := false; ; {
		if at, found := p.find(text, after); found {
			return at, nil
		} else if over {
			return at, fmt.Errorf("%q never came from %v", text, p)
		}
		select {
		case <-time.After(10 * time.Millisecond):
		case <-p.exited:
			over = true
		case <-ctx.Done():
			over = true
		}
	}
}

// kill ends the program and those that it has started.
func (p *process) kill() {
	select {
	case <-p.exited:
	default:
		_ = syscall.Kill(-p.cmd.Process.Pid, syscall.SIGKILL) // it may have just ended
		<-p.exited
	}
}
