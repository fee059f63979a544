package tomlfile

import (
	"fmt"
	"strings"
	"testing"
)

func TestLimitsAreNamedInAShortError(t *testing.T) {
	keys := func(n int, format string) string {
		var text strings.Builder
		for i := range n {
			fmt.Fprintf(&text, format, i)
		}
		return text.String()
	}
	for _, c := range []struct{ text, want string }{
		{keys(90_000, "k%d=1\n"), "line 1001: the limit is 1000 keys"},
		{keys(2000, "[t%d]\n"), "line 1001: the limit is 1000 keys"},
		{"a={" + keys(2000, "k%d=1,") + "z=1}", "line 1: the limit is 1000 keys"},
		{keys(2000, "k%d.") + "z=1", "1000 keys"},
		{"a=[" + keys(2000, "%d,") + "]", "1000 items"},
		{"\na='" + strings.Repeat("x", 500_000) + "'", `line 2: "xxxx`},
	} {
		if _, err := Parse("f", []byte(c.text)); err == nil || !strings.Contains(err.Error(), c.want) || len(err.Error()) > 200 {
			t.Errorf("got %.300v, want %q", err, c.want)
		}
	}
	if f, err := Parse("f", []byte(keys(maxKeys, "k%d=1\n"))); err != nil || len(f.Keys()) != maxKeys {
		t.Errorf("at the limit: %v", err)
	}
}

func TestANoBreakSpaceIsNamed(t *testing.T) {
	if _, err := Parse("f", []byte("a =\u00a01")); err == nil || !strings.Contains(err.Error(), "no-break space") {
		t.Error(err)
	}
}
