package cli

import (
	"io"
	"strings"
	"sync"
	"time"
	"unicode/utf8"

	"golang.org/x/term"
)

const (
	consoleQueue = 256
	// consoleGrace is how long an exit waits for a standard error that nobody reads.
	// Less would cost a busy machine the summary.
	consoleGrace = time.Second
	defaultWidth = 80
)

// Console writes to standard error without ever making its caller wait: text
// that finds the queue full is dropped. On a terminal it keeps a status line
// below the other text.
type Console struct {
	out      io.Writer
	terminal bool
	// shared is true in a pipeline, where a later command may have its status line on the terminal.
	shared bool
	queue  chan func()

	mu      sync.Mutex // of the screen
	shown   int        // characters of the status line on it
	midLine bool       // other text has left the cursor inside a line
}

func newConsole(out io.Writer) *Console {
	c := &Console{out: out, terminal: IsTerminal(out), queue: make(chan func(), consoleQueue)}
	go func() {
		for draw := range c.queue {
			if draw == nil {
				return
			}
			c.mu.Lock()
			draw()
			c.mu.Unlock()
		}
	}()
	return c
}

// Terminal reports whether a person is reading.
func (c *Console) Terminal() bool { return c.terminal }

// Width is the number of characters that fit on the status line.
func (c *Console) Width() int {
	var width int
	if !withDescriptor(c.out, func(fd int) bool { width, _, _ = term.GetSize(fd); return width > 1 }) {
		width = defaultWidth
	}
	return width - 1
}

func (c *Console) enqueue(draw func()) {
	select {
	case c.queue <- draw:
	default:
	}
}

// Write queues whole lines.
func (c *Console) Write(p []byte) (int, error) {
	text := string(p)
	c.enqueue(func() {
		c.show("")
		if c.midLine {
			text, c.midLine = "\n"+text, false
		}
		if c.shared { // in one write, so that the other command cannot come between
			text = strings.Repeat(" ", c.Width()) + "\r" + text
		}
		c.print(text)
	})
	return len(p), nil
}

// Status replaces the status line of a terminal.
func (c *Console) Status(line string) {
	line = oneLine(line)
	for width := c.Width(); Columns(line) > width; {
		_, last := utf8.DecodeLastRuneInString(line)
		line = line[:len(line)-last]
	}
	c.enqueue(func() { c.show(line) })
}

// show overwrites with spaces, which needs no escape codes and so suits every terminal.
func (c *Console) show(line string) {
	if c.midLine || c.shown == 0 && line == "" {
		return
	}
	n := Columns(line)
	c.print("\r" + line + strings.Repeat(" ", max(c.shown-n, 0)) + "\r")
	c.shown = n
}

func (c *Console) print(text string) {
	_, _ = io.WriteString(c.out, text) // there is nowhere left to report a failure
}

// Beside wraps another stream to the same terminal. Its text is made printable
// and kept apart from the status line.
func (c *Console) Beside(w io.Writer) io.Writer { return beside{c, w} }

type beside struct {
	console *Console
	out     io.Writer
}

func (b beside) Write(p []byte) (int, error) {
	c := b.console
	c.mu.Lock()
	defer c.mu.Unlock()
	c.show("")
	text := Printable(string(p))
	c.midLine = c.terminal && !strings.HasSuffix(text, "\n")
	if _, err := io.WriteString(b.out, text); err != nil {
		return 0, err
	}
	return len(p), nil
}

func (c *Console) close() {
	done, late := make(chan struct{}), time.After(consoleGrace)
	for _, last := range []func(){func() { c.show(""); close(done) }, nil} {
		select {
		case c.queue <- last:
		case <-late:
			return
		}
	}
	select {
	case <-done:
	case <-late:
	}
}
