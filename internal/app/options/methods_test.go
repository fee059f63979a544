package options

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"github.com/ofdmlink/ofdmlink/internal/cli"
	"github.com/ofdmlink/ofdmlink/modem"
)

// otherMethods has, for each method flag, a choice that is not the default profile's.
var otherMethods = map[string]string{"timing": "td", "cfo": "guard", "estimator": "subset", "refine": "none", "detector": "zf"}

func resolveReceive(t *testing.T, args ...string) (*Receive, error) {
	t.Helper()
	r, cmd := new(Receive), new(cobra.Command)
	r.AddFlags(cmd)
	if err := cmd.ParseFlags(args); err != nil {
		t.Fatal(err)
	}
	env := cli.NewEnv(strings.NewReader(""), io.Discard, io.Discard)
	defer env.Close()
	return r, r.Resolve(env)
}

func TestMethodsReachTheReceiversProfile(t *testing.T) {
	usual, err := modem.LoadProfile("ksp")
	if err != nil {
		t.Fatal(err)
	}
	for key, method := range otherMethods {
		want, err := modem.LoadProfile("ksp", modem.Setting{Key: key, Value: method})
		if err != nil || reflect.DeepEqual(want, usual) {
			t.Fatalf("%s = %s does not change the profile: %v", key, method, err)
		}
		chosen, overruled := configWith(t, key, method), configWith(t, key, "bogus")
		for _, args := range [][]string{
			{"--" + key, method},
			{"--set", key + "=" + method},
			{"--config", chosen},
			{"--config", overruled, "--" + key, method},
			{"--config", overruled, "--set", key + "=" + method},
		} {
			if r, err := resolveReceive(t, args...); err != nil || !reflect.DeepEqual(r.Receiver.Profile, want) {
				t.Errorf("%v does not give the profile with %s = %s: %v", args, key, method, err)
			}
		}
	}
}

func configWith(t *testing.T, key, method string) (path string) {
	t.Helper()
	path = filepath.Join(t.TempDir(), "ofdmrx.toml")
	if err := os.WriteFile(path, []byte(key+` = "`+method+`"`), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestAnUnknownMethodIsBlamedOnItsFlag(t *testing.T) {
	for key, known := range otherMethods {
		_, err := resolveReceive(t, "--set", "iterations=8", "--"+key, "bogus")
		if blamed, ok := errors.AsType[*cli.FlagError](err); !ok || blamed.Flag != key || !strings.Contains(err.Error(), known) {
			t.Errorf("--%s bogus gives %v", key, err)
		}
	}
}
