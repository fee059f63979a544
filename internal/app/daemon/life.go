// Package daemon runs ofdmtx, ofdmrx and ofdmlink: it joins a radio, the modem and the
// payload ports, and takes them apart in order and in time.
package daemon

import (
	"context"
	"errors"
	"sync"
	"syscall"
	"time"

	"github.com/ofdmlink/ofdmlink/internal/cli"
	"github.com/ofdmlink/ofdmlink/radio"
)

// After a stop, each stage has until one of these. The process has 2 s in all.
const (
	drainTime  = 400 * time.Millisecond
	outputTime = 700 * time.Millisecond
	// identifyTime takes the place of outputTime for a station whose bursts are long.
	identifyTime = 1200 * time.Millisecond
	rebuildTime  = 1200 * time.Millisecond
	closeTime    = 1500 * time.Millisecond
)

// life is the course of a run. Until a stop, everything waits as long as it takes.
type life struct {
	began time.Time
	// signal ends with one, asked also with --duration, and running with those or a failure.
	signal, asked, running context.Context
	// These end one after the other, once running has.
	draining, writing, closing context.Context
	// These two end only after a signal. Without one, a slow disk is waited for.
	rebuilding, exiting context.Context
	stop                context.CancelFunc

	watching context.Context
	watchers sync.WaitGroup
	// stopWatching ends what watch has started, and waits for it.
	stopWatching func()
}

func newLife(ctx context.Context, duration time.Duration) (l *life, release func()) {
	l = &life{began: time.Now(), signal: ctx}
	asked, ask := context.WithCancel(ctx)
	timer := time.AfterFunc(duration, func() {
		if duration > 0 {
			ask()
		}
	})
	l.asked = asked
	l.running, l.stop = context.WithCancel(asked)
	l.draining, l.writing, l.closing = after(l.running, drainTime), after(l.running, outputTime), after(l.running, closeTime)
	l.rebuilding, l.exiting = after(ctx, rebuildTime), after(ctx, closeTime)
	watching, endWatch := context.WithCancel(context.Background())
	l.watching, l.stopWatching = watching, func() { endWatch(); l.watchers.Wait() }
	return l, func() { timer.Stop(); ask(); l.stopWatching() }
}

// after returns a context that ends d later than first.
func after(first context.Context, d time.Duration) context.Context {
	ctx, cancel := context.WithCancel(context.Background())
	context.AfterFunc(first, func() { time.AfterFunc(d, cancel) })
	return ctx
}

// watch runs an observer beside the work. Calling stop ends it before the others, and waits for it.
func (l *life) watch(observe func(context.Context)) (stop func()) {
	ctx, cancel := context.WithCancel(l.watching)
	done := make(chan struct{})
	l.watchers.Go(func() {
		defer close(done)
		observe(ctx)
	})
	return func() { cancel(); <-done }
}

func (l *life) signalled() bool { return l.signal.Err() != nil }

// excuse forgives a closed pipe after a stop: Ctrl-C ends the reader too.
func (l *life) excuse(err error) error {
	if l.asked.Err() != nil && errors.Is(err, syscall.EPIPE) {
		return nil
	}
	return err
}

// excuseDevice turns a device's complaint about a stop that was asked for into a warning.
func (l *life) excuseDevice(env *cli.Env, info radio.Info, err error) error {
	if err == nil || !info.Live || l.asked.Err() == nil {
		return err
	}
	env.Log.Warn().Msg(err.Error())
	return nil
}

// waiter waits for some work until a context ends.
type waiter func(context.Context) (finished bool, err error)

// start runs what may be stuck for ever.
func start(work func() error) waiter {
	done := make(chan struct{})
	var err error
	go func() {
		defer close(done)
		err = work()
	}()
	return func(ctx context.Context) (bool, error) {
		select {
		case <-done:
		case <-ctx.Done():
		}
		select {
		case <-done:
			return true, err
		default:
			return false, nil
		}
	}
}

// open calls a function that may wait for a peer, as on a named pipe, and gives up after a stop.
func open[T any](env *cli.Env, l *life, opener func() (T, error)) (opened T, ok bool, err error) {
	var result T
	finished, err := start(func() (err error) { result, err = opener(); return err })(l.writing)
	if !finished {
		env.Log.Warn().Msg("stopped while still waiting for the radio to open")
	}
	if !finished || err != nil {
		return opened, false, err
	}
	return result, true, nil
}
