package iqfile

import (
	"bytes"

	"golang.org/x/text/transform"
)

// nanToNull replaces the words that Python's json module writes for numbers that JSON lacks.
type nanToNull struct{ quoted, escaped bool }

var notNumbers = [][]byte{[]byte("NaN"), []byte("Infinity"), []byte("-Infinity")}

func (t *nanToNull) Reset() { *t = nanToNull{} }

func (t *nanToNull) Transform(dst, src []byte, atEOF bool) (written, read int, err error) {
	const null = "null"
	for read < len(src) {
		if len(dst)-written < len(null) {
			return written, read, transform.ErrShortDst
		}
		word, cut := t.notNumber(src[read:])
		switch {
		case cut && !atEOF:
			return written, read, transform.ErrShortSrc
		case word > 0:
			written, read = written+copy(dst[written:], null), read+word
		default:
			c := src[read]
			t.quoted, t.escaped = t.quoted != (c == '"' && !t.escaped), c == '\\' && !t.escaped
			dst[written], written, read = c, written+1, read+1
		}
	}
	return written, read, nil
}

// notNumber returns the length of such a word at the start of text, or whether text ends within one.
func (t *nanToNull) notNumber(text []byte) (length int, cut bool) {
	for _, word := range notNumbers {
		if !t.quoted && text[0] == word[0] {
			if bytes.HasPrefix(text, word) {
				return len(word), false
			}
			return 0, bytes.HasPrefix(word, text)
		}
	}
	return 0, false
}
