package cli

import (
	"io"
	"os"
	"sync"
	"time"

	"github.com/rs/zerolog"
	"golang.org/x/term"

	"github.com/ofdmlink/ofdmlink/radio"
)

// Env is a command's standard streams and logs.
type Env struct {
	Stdin  io.Reader
	Stdout io.Writer
	// Console is standard error.
	Console *Console
	// Log writes readable lines to a terminal, and JSON to anything else.
	Log zerolog.Logger
	// Events is Log with a rate limit, for whatever the outside world can cause.
	Events zerolog.Logger
}

// NewEnv returns an Env, which must be closed.
func NewEnv(stdin io.Reader, stdout, stderr io.Writer) *Env {
	e := &Env{Stdin: stdin, Stdout: stdout, Console: newConsole(stderr)}
	e.Console.shared = e.Console.Terminal() && isPipe(stdout)
	if e.Console.Terminal() {
		e.Log = zerolog.New(zerolog.ConsoleWriter{
			Out: e.Console, NoColor: os.Getenv("NO_COLOR") != "" || os.Getenv("TERM") == "dumb",
			PartsExclude: []string{zerolog.TimestampFieldName},
			FormatPrepare: func(fields map[string]any) error {
				if text, ok := fields[zerolog.MessageFieldName].(string); ok {
					fields[zerolog.MessageFieldName] = oneLine(text)
				}
				return nil
			},
		})
	} else {
		e.Log = zerolog.New(escapedJSON{e.Console}).With().Timestamp().Logger()
	}
	e.Events = e.Log.Hook(new(limiter))
	e.SetLevel(zerolog.InfoLevel)
	return e
}

// SetLevel hides the messages below a level. Call it before any work starts.
func (e *Env) SetLevel(level zerolog.Level) {
	e.Log, e.Events = e.Log.Level(level), e.Events.Level(level)
}

// Notify logs what a radio has to tell.
func (e *Env) Notify(event radio.Event) {
	if event.Warning {
		e.Events.Warn().Msg(event.Text)
	} else {
		e.Events.Info().Msg(event.Text)
	}
}

// Close writes what is still queued for standard error.
func (e *Env) Close() { e.Console.close() }

// IsTerminal reports whether a reader or writer is a terminal.
func IsTerminal(stream any) bool {
	return withDescriptor(stream, term.IsTerminal)
}

func isPipe(stream io.Writer) bool {
	f, ok := stream.(*os.File)
	if !ok {
		return false
	}
	stat, err := f.Stat()
	return err == nil && stat.Mode()&(os.ModeNamedPipe|os.ModeSocket) != 0
}

// withDescriptor avoids File.Fd, which would put the file into blocking mode.
func withDescriptor(stream any, ask func(fd int) bool) (answer bool) {
	f, ok := stream.(*os.File)
	if !ok {
		return false
	}
	conn, err := f.SyscallConn()
	return err == nil && conn.Control(func(fd uintptr) { answer = ask(int(fd)) }) == nil && answer
}

const (
	eventBurst    = 30
	eventInterval = 2 * time.Second
)

// limiter passes a burst of messages and then one per interval, which tells how
// many were left out before it.
type limiter struct {
	mu         sync.Mutex
	paidUntil  time.Time
	suppressed int
}

func (l *limiter) Run(e *zerolog.Event, _ zerolog.Level, _ string) {
	l.mu.Lock()
	defer l.mu.Unlock()
	now := time.Now()
	if l.paidUntil.Before(now) {
		l.paidUntil = now
	}
	if l.paidUntil.Sub(now) > (eventBurst-1)*eventInterval {
		l.suppressed++
		e.Discard()
		return
	}
	l.paidUntil = l.paidUntil.Add(eventInterval)
	if l.suppressed > 0 {
		e.Int("suppressed", l.suppressed)
		l.suppressed = 0
	}
}
