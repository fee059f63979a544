// Package live holds what the device drivers share: reopening after a loss,
// the queue of received samples and automatic gain.
package live

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"sync/atomic"
	"time"

	"github.com/ofdmlink/ofdmlink/radio"
	"github.com/ofdmlink/ofdmlink/radio/internal/report"
)

const (
	pollInterval = 100 * time.Millisecond
	firstBackoff = 100 * time.Millisecond
	maxBackoff   = 2 * time.Second
	openTimeout  = 10 * time.Second
	closeTimeout = time.Second
	// maxSessions bounds the threads that can be left stuck in a library.
	maxSessions = 4

	// USBStall is how long a USB device may be silent before it counts as lost.
	USBStall = time.Second
)

// Link is one opening of a device. It is dialled, checked and closed on one
// thread, so its library calls never overlap. Any of them may hang.
type Link interface {
	// Check is called often, and returns an error once the link is dead.
	Check() error
	// Close turns the radio off and releases it.
	Close()
}

// Session lasts from the dialling of a Link until it is given up.
type Session struct {
	ctx    context.Context
	cancel context.CancelFunc
	beat   atomic.Bool
	opened chan error
	failed chan error
	closed chan struct{}
}

// Context ends when the session is given up.
func (s *Session) Context() context.Context { return s.ctx }

// Beat says that samples are moving. If it returns false the session has been
// given up, and the samples must be left alone.
func (s *Session) Beat() bool {
	s.beat.Store(true)
	return s.ctx.Err() == nil
}

// Device is what a Supervisor needs to know.
type Device struct {
	// Name starts a sentence, as in "the HackRF".
	Name     string
	Settings radio.Settings
	// Stall is how long the device may go without a Beat.
	Stall time.Duration
}

// Supervisor keeps a device open, reopening it with back-off when it is lost.
type Supervisor struct {
	device Device
	to     report.To
	dial   func(*Session) (Link, error)
	lost   func()

	ctx      context.Context
	cancel   context.CancelFunc
	slots    chan struct{}
	wake     chan struct{}
	done     chan struct{}
	closeErr error

	complaint  string // the last one, so that retries do not repeat it
	wasUp      bool
	connected  atomic.Bool
	reconnects atomic.Int64
}

// Supervise dials the device, and returns the error if that fails. It calls
// lost each time that a session which did open is given up.
func Supervise(d Device, dial func(*Session) (Link, error), lost func()) (*Supervisor, error) {
	s := &Supervisor{
		device: d, to: d.Settings.Notify, dial: dial, lost: lost,
		slots: make(chan struct{}, maxSessions), wake: make(chan struct{}, 1), done: make(chan struct{}),
	}
	s.ctx, s.cancel = context.WithCancel(context.Background())
	session, err := s.open()
	if err != nil && (!d.Settings.Wait || errors.Is(err, radio.ErrSetting) || errors.Is(err, radio.ErrNoLibrary)) {
		s.cancel()
		return nil, err
	}
	s.wasUp = err == nil
	s.connected.Store(s.wasUp)
	go s.run(session, err)
	return s, nil
}

// Status fills in what the Supervisor knows.
func (s *Supervisor) Status() radio.Status {
	return radio.Status{Connected: s.connected.Load(), Reconnects: s.reconnects.Load()}
}

// Wake has the link checked at once.
func (s *Supervisor) Wake() { signal(s.wake) }

// Close closes the link, but does not wait long for one that is stuck.
func (s *Supervisor) Close() error {
	s.cancel()
	<-s.done
	return s.closeErr
}

func (s *Supervisor) run(session *Session, err error) {
	defer close(s.done)
	for backoff := firstBackoff; ; backoff = min(2*backoff, maxBackoff) {
		if err != nil {
			s.complain(err)
		} else if s.use(session) > maxBackoff+s.device.Stall {
			backoff = firstBackoff
		}
		select {
		case <-s.ctx.Done():
			return
		case <-time.After(backoff):
		}
		session, err = s.open()
	}
}

func (s *Supervisor) complain(err error) {
	if s.ctx.Err() == nil && err.Error() != s.complaint {
		s.complaint = err.Error()
		s.to.Warnf("%v; retrying", err)
	}
}

func (s *Supervisor) open() (*Session, error) {
	select {
	case s.slots <- struct{}{}:
	default:
		return nil, fmt.Errorf("the driver of %s is stuck: unplug the device and plug it in again", s.device.Name)
	}
	session := &Session{opened: make(chan error, 1), failed: make(chan error, 1), closed: make(chan struct{})}
	session.ctx, session.cancel = context.WithCancel(s.ctx)
	go s.control(session)
	var err error
	select {
	case err = <-session.opened:
	case <-time.After(openTimeout):
		err = fmt.Errorf("%s does not answer: unplug it and plug it in again", s.device.Name)
		session.cancel()
	case <-s.ctx.Done():
		// A radio that is coming on has to be turned off again.
		err, s.closeErr = s.ctx.Err(), s.release(session)
	}
	return session, err
}

// control makes every call on a link.
func (s *Supervisor) control(session *Session) {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	defer close(session.closed)
	defer func() { <-s.slots }()
	defer session.cancel()

	link, err := s.dial(session)
	if session.opened <- err; err != nil {
		return
	}
	defer link.Close()
	poll := time.NewTicker(pollInterval)
	defer poll.Stop()
	for err == nil {
		select {
		case <-session.ctx.Done():
			return
		case <-poll.C:
		case <-s.wake:
		}
		err = link.Check()
	}
	session.failed <- err
}

// use watches a session until it ends, closes it and returns how long it lasted.
func (s *Supervisor) use(session *Session) time.Duration {
	start := time.Now()
	err := s.watch(session)
	lasted := time.Since(start)
	session.cancel()
	s.connected.Store(s.ctx.Err() != nil && s.connected.Load()) // closing is no loss
	s.lost()
	s.complain(fmt.Errorf("%s was lost: %w", s.device.Name, err))
	if err := s.release(session); s.ctx.Err() != nil {
		s.closeErr = err
	} else if err != nil {
		s.to.Warnf("%v", err)
	}
	return lasted
}

// watch counts silent polls, not time, so that a pause of this process is no stall.
func (s *Supervisor) watch(session *Session) error {
	poll := time.NewTicker(pollInterval)
	defer poll.Stop()
	for silence := time.Duration(0); silence < s.device.Stall; {
		select {
		case <-s.ctx.Done():
			return s.ctx.Err()
		case err := <-session.failed:
			return err
		case <-poll.C:
		}
		if silence += pollInterval; session.beat.Swap(false) {
			silence = 0
			s.flowing()
		}
	}
	return fmt.Errorf("no samples moved for %v", s.device.Stall)
}

// flowing takes samples, not a successful open, as the proof of a return.
func (s *Supervisor) flowing() {
	if s.complaint != "" {
		if s.wasUp {
			s.reconnects.Add(1)
		}
		s.complaint = ""
		s.to.Notef("%s is connected", s.device.Name)
	}
	s.wasUp = true
	s.connected.Store(true)
}

func (s *Supervisor) release(session *Session) error {
	select {
	case <-session.closed:
		return nil
	case <-time.After(closeTimeout):
		return fmt.Errorf("%s is stuck in closing and may still be on: unplug it if it does not recover", s.device.Name)
	}
}

func signal(c chan<- struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}
