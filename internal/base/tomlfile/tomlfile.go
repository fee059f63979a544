// Package tomlfile reads the flat TOML files of profiles and configurations as
// editors save them, and words their errors for the person who wrote them.
package tomlfile

import (
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2"
	"github.com/pelletier/go-toml/v2/unstable"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/ofdmlink/ofdmlink/internal/base/lazy"
)

// BackslashAdvice is the remedy for a Windows path in double quotes, where TOML reads escapes.
const BackslashAdvice = `put a path with backslashes in single quotes, as in 'C:\data'`

// File is a TOML document with valid syntax.
type File struct {
	name string
	text []byte
	keys []Key
}

// Key is a key, or the name of a table, and where it stands.
type Key struct {
	Name string
	Line int
}

// Read parses the file at path, which may be UTF-8 or UTF-16 with any line ends.
func Read(path string) (*File, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	raw, err := io.ReadAll(io.LimitReader(f, maxBytes+1))
	if err != nil {
		return nil, err
	}
	if len(raw) > maxBytes {
		return nil, fmt.Errorf("%s is over 1 MiB, too large for settings: check the path", path)
	}
	return Parse(path, raw)
}

// Parse is Read for a text at hand. Errors begin with name.
func Parse(name string, raw []byte) (*File, error) {
	text, _, err := transform.Bytes(unicode.BOMOverride(guessEncoding(raw).NewDecoder()), raw)
	if err != nil {
		return nil, fmt.Errorf("%s: %w: save it as UTF-8", name, err)
	}
	f := &File{name: name, text: []byte(lineEnds.Replace(string(text)))}
	if err := f.checkLimits(); err != nil {
		return nil, err
	}
	if err := f.Decode(&struct{}{}); err != nil {
		return nil, err
	}
	var p unstable.Parser
	for p.Reset(f.text); p.NextExpression(); {
		if parts := p.Expression().Key(); parts.Next() {
			f.keys = append(f.keys, Key{string(parts.Node().Data), p.Shape(parts.Node().Raw).Start.Line})
		}
	}
	return f, nil
}

var lineEnds = strings.NewReplacer("\r\n", "\n", "\r", "\n")

// guessEncoding serves a text without a byte-order mark. TOML begins with an
// ASCII character, so a zero among the first two bytes means UTF-16.
func guessEncoding(raw []byte) encoding.Encoding {
	switch {
	case len(raw) >= 2 && raw[0] == 0:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	case len(raw) >= 2 && raw[1] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	}
	return unicode.UTF8
}

// Keys lists the keys in the order of the file.
func (f *File) Keys() []Key { return f.keys }

// Decode sets the fields of the struct or map at v that the file names, and leaves the others.
func (f *File) Decode(v any) error {
	err := toml.Unmarshal(f.text, v)
	if err == nil {
		return nil
	}
	var located *toml.DecodeError
	if !errors.As(err, &located) {
		return fmt.Errorf("%s: %s", f.name, plain(err))
	}
	line, _ := located.Position()
	lines := strings.Split(string(f.text), "\n")
	text, reason := strings.Trim(lines[min(line, len(lines))-1], " \t"), plain(err)
	if strings.Contains(reason, "U+00C2") && strings.Contains(text, "\u00a0") { // the library names its first byte
		reason = "it has a no-break space, as text copied from a web page may: type a plain space"
	}
	return f.Errorf(line, "%.80q: %s", text, reason)
}

var goType = lazy.Regexp(`cannot decode TOML (.+) into .* of type (\S+)`)

// plain words the library's error without Go's names.
func plain(err error) string {
	text := strings.TrimPrefix(err.Error(), "toml: ")
	m := goType().FindStringSubmatch(text)
	if m == nil {
		if strings.Contains(text, "escape") {
			text += ": " + BackslashAdvice
		}
		return text
	}
	wanted, known := map[string]string{"int": "a whole number", "float64": "a number", "bool": "true or false"}[m[2]]
	if !known {
		wanted = "text in quotes"
	}
	return fmt.Sprintf("the value must be %s, not a TOML %s", wanted, m[1])
}

// Errorf makes an error about a line.
func (f *File) Errorf(line int, format string, args ...any) error {
	return fmt.Errorf("%s line %d: %w", f.name, line, fmt.Errorf(format, args...))
}

// CheckKeys refuses the first key that is not among the valid ones.
func (f *File) CheckKeys(valid []string) error {
	for _, key := range f.keys {
		if !slices.Contains(valid, key.Name) {
			return f.Errorf(key.Line, "unknown key %q: the nearest valid one is %q", key.Name, Nearest(key.Name, valid))
		}
	}
	return nil
}

// Nearest returns the candidate that takes the fewest edits to make from word.
func Nearest(word string, candidates []string) string {
	word = strings.ToLower(word[:min(len(word), 64)])
	return slices.MinFunc(candidates, func(a, b string) int { return edits(word, a) - edits(word, b) })
}

// edits counts the insertions, deletions, changes and swaps of neighbours between a and b.
func edits(a, b string) int {
	d := make([][]int, len(a)+1)
	for i := range d {
		d[i] = make([]int, len(b)+1)
		for j := range d[i] {
			if i == 0 || j == 0 {
				d[i][j] = i + j
				continue
			}
			change := d[i-1][j-1]
			if a[i-1] != b[j-1] {
				change++
			}
			d[i][j] = min(change, d[i-1][j]+1, d[i][j-1]+1)
			if i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1] {
				d[i][j] = min(d[i][j], d[i-2][j-2]+1)
			}
		}
	}
	return d[len(a)][len(b)]
}
