package cli

import (
	"bytes"
	"encoding/json"
	"errors"
	"strings"
	"testing"

	"github.com/spf13/cobra"
)

func TestTextCannotCommandATerminal(t *testing.T) {
	if got := Printable("a\u202eb\u2066c\u2028\u009b\r\n\tمرحبا"); got != "a.b.c..\n\tمرحبا" {
		t.Errorf("a payload becomes %q", got)
	}
	if got := oneLine("open a\nINF b\u202e"); got != `open a\nINF b.` {
		t.Errorf("a message becomes %q", got)
	}
	if got := Columns("a報告"); got != 5 {
		t.Errorf("%d columns", got)
	}
}

func TestErrorsAreShortAndOnOneLine(t *testing.T) {
	long := strings.Repeat("x", 60)
	for want, err := range map[string]error{
		`bad "` + long[1:] + "…" + long[1:] + `": mend it`: errors.New(`bad "` + strings.Repeat("x", 3e5) + `": mend it`),
		"open " + long + "…" + long + " failed":            errors.New("open " + strings.Repeat("x", 5000) + " failed"),
		"one; t\nw\u202eo": errors.Join(errors.New("one"), errors.New("t\nw\u202eo")),
	} {
		var log bytes.Buffer
		Run(t.Context(), func(*Env) *cobra.Command {
			return &cobra.Command{RunE: func(*cobra.Command, []string) error { return Failed(err) }}
		}, nil, nil, nil, &log)
		var line struct{ Message string }
		if err := json.Unmarshal(log.Bytes(), &line); err != nil || line.Message != want || strings.Contains(log.String(), "\u202e") {
			t.Errorf("got %.300q, want %q; %v", log.String(), want, err)
		}
	}
}
