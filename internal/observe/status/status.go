// Package status tells how a link is doing: a live line on a terminal, log
// lines elsewhere, a summary at the end, and the likely cause of trouble.
package status

import (
	"context"
	"fmt"
	"strings"
	"time"

	"github.com/rs/zerolog"

	"github.com/ofdmlink/ofdmlink/internal/cli"
)

const (
	tick = 500 * time.Millisecond
	// Log lines start a second apart and thin out to this.
	longestInterval = time.Minute
	// A hint waits for the link to settle, and is repeated only if it changes.
	hintDelay = 3 * time.Second
)

// report is a Reception, a Transmission or a Link. Rates are taken since an earlier one.
type report[T any] interface {
	// line has the parts of the live status, the most important first.
	line(since T) []string
	fields(e *zerolog.Event, since T, final bool)
	rows() []row
	Hint() string
	// droppedFrames counts those that a receiver had no time for.
	droppedFrames() int64
}

// row is a line of the summary, which is left out if its text is empty.
type row struct{ label, text string }

// Watch reports until ctx ends. A terminal gets a live line, if showLine allows it.
func Watch[T report[T]](ctx context.Context, env *cli.Env, showLine bool, snapshot func() T) {
	ticker := time.NewTicker(tick)
	defer ticker.Stop()
	var previous T
	var hinted string
	var drops dropLog
	nextLog := time.Second
	for elapsed := tick; ; elapsed += tick {
		select {
		case <-ctx.Done():
			drops.flush(env, snapshot().droppedFrames())
			return
		case <-ticker.C:
		}
		now := snapshot()
		drops.note(env, now.droppedFrames(), elapsed)
		if hint := now.Hint(); elapsed >= hintDelay && hint != hinted {
			if hinted = hint; hint != "" {
				env.Events.Warn().Msg(trouble(now) + hint)
			}
		}
		switch {
		case env.Console.Terminal():
			if showLine && env.Log.GetLevel() <= zerolog.InfoLevel {
				env.Console.Status(fit(now.line(previous), env.Console.Width()))
			}
			previous = now
		case elapsed >= nextLog:
			env.Log.Info().Func(func(e *zerolog.Event) { now.fields(e, previous, false) }).Msg("status")
			previous, nextLog = now, nextLog+min(nextLog, longestInterval)
		}
	}
}

// trouble is what a hint explains.
func trouble[T report[T]](now T) string {
	if _, twoWay := any(now).(Link); twoWay {
		return "no link: "
	}
	return "nothing decodes: "
}

// fit joins as many parts as there is room for.
func fit(parts []string, width int) string {
	line := parts[0]
	for _, part := range parts[1:] {
		if cli.Columns(line+"  "+part) > width {
			break
		}
		line += "  " + part
	}
	return line
}

// Summarize writes the last word on a run, whatever the level of the log.
func Summarize[T report[T]](env *cli.Env, command string, final T) {
	if !env.Console.Terminal() {
		var start T
		log := env.Log.Level(zerolog.InfoLevel)
		log.Info().Str("command", command).Func(func(e *zerolog.Event) { final.fields(e, start, true) }).Msg("summary")
		return
	}
	var text strings.Builder
	text.WriteString(command + " summary\n")
	for _, r := range final.rows() {
		if r.text != "" {
			fmt.Fprintf(&text, "  %-13s %s\n", r.label, r.text)
		}
	}
	fmt.Fprint(env.Console, text.String())
}

// Counter is a count that is worth a person's eye only if it is not zero.
type Counter struct {
	key   string
	Words string
	N     int64
	// Bad is true for a count of faults.
	Bad bool
}

func addCounts(e *zerolog.Event, counters []Counter, zeros bool) {
	for _, c := range counters {
		if c.N != 0 || zeros {
			e.Int64(c.key, c.N)
		}
	}
}

func listCounts(counters []Counter) string {
	var parts []string
	for _, c := range counters {
		if c.N != 0 {
			parts = append(parts, fmt.Sprintf("%s: %d", c.Words, c.N))
		}
	}
	return strings.Join(parts, ", ")
}
