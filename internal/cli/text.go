package cli

import (
	"fmt"
	"io"
	"strings"
	"unicode"

	"golang.org/x/text/width"

	"github.com/ofdmlink/ofdmlink/internal/base/lazy"
)

// commandsTerminal reports whether a character moves the cursor, or reorders the text around it.
func commandsTerminal(r rune) bool {
	return r != '\n' && r != '\t' && unicode.In(r, unicode.Cc, unicode.Zl, unicode.Zp, unicode.Bidi_Control)
}

// Printable replaces the characters by which a text could command a terminal.
func Printable(text string) string {
	return strings.Map(func(r rune) rune {
		if commandsTerminal(r) {
			return '.'
		}
		return r
	}, strings.ReplaceAll(text, "\r\n", "\n"))
}

// oneLine is Printable for a message, in which a file's name must not begin a line of its own.
func oneLine(text string) string { return Printable(strings.ReplaceAll(text, "\n", `\n`)) }

// Columns is the room that a printable text takes on a terminal, at most.
func Columns(text string) (n int) {
	for _, r := range text {
		if kind := width.LookupRune(r).Kind(); kind == width.EastAsianWide || kind == width.EastAsianFullwidth {
			n++
		}
		n++
	}
	return n
}

// AsText makes what is written to w printable, if w is a terminal.
func AsText(w io.Writer) io.Writer {
	if IsTerminal(w) {
		return printer{w}
	}
	return w
}

type printer struct{ out io.Writer }

func (p printer) Write(b []byte) (int, error) {
	if _, err := io.WriteString(p.out, Printable(string(b))); err != nil {
		return 0, err
	}
	return len(b), nil
}

// escapedJSON also escapes the controls that JSON allows, since logs end up on terminals.
type escapedJSON struct{ out io.Writer }

func (e escapedJSON) Write(line []byte) (int, error) {
	var text strings.Builder
	for _, r := range string(line) {
		if commandsTerminal(r) {
			fmt.Fprintf(&text, `\u%04x`, r)
		} else {
			text.WriteRune(r)
		}
	}
	_, err := io.WriteString(e.out, text.String())
	return len(line), err
}

// flatten puts the errors that errors.Join has set on separate lines on one.
func flatten(err error) string {
	joined, ok := err.(interface{ Unwrap() []error })
	if !ok {
		return err.Error()
	}
	var whole, flat []string
	for _, part := range joined.Unwrap() {
		whole, flat = append(whole, part.Error()), append(flat, flatten(part))
	}
	if strings.Join(whole, "\n") != err.Error() {
		return err.Error()
	}
	return strings.Join(flat, "; ")
}

// The longest quotation or word, and the longest error, in characters.
const longestQuote, longestError = 240, 1200

var quoteOrWord = lazy.Regexp(`"(?:[^"\\]|\\.)*"|[^\s"]+`)

// shorten keeps an error readable that repeats a very long value.
func shorten(message string) string {
	return elide(quoteOrWord().ReplaceAllStringFunc(message, func(part string) string { return elide(part, longestQuote) }), longestError)
}

// elide leaves only the two ends of a text that is too long.
func elide(text string, most int) string {
	runes := []rune(text)
	if len(runes) <= most {
		return text
	}
	return string(runes[:most/4]) + "…" + string(runes[len(runes)-most/4:])
}
