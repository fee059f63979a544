package cli

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/spf13/pflag"

	"github.com/ofdmlink/ofdmlink/internal/base/tomlfile"
)

// notKeys are the flags that make no sense in a file.
var notKeys = []string{"config", "check-config", "list-radios", "help", "version"}

// FlagError blames one flag.
type FlagError struct {
	Flag string
	Err  error
}

func (e *FlagError) Error() string { return fmt.Sprintf("--%s: %v", e.Flag, e.Err) }
func (e *FlagError) Unwrap() error { return e.Err }

// BadFlag makes a FlagError.
func BadFlag(flag, format string, args ...any) error {
	return &FlagError{flag, fmt.Errorf(format, args...)}
}

// Config is a TOML file whose keys are the names of flags.
type Config struct {
	file  *tomlfile.File
	lines map[string]int // of the flags that the file has set
}

// LoadConfig sets the flags that the file at path names and the command line
// did not. An empty path sets none. elsewhere tells which other command has a
// flag, if any does.
func LoadConfig(path string, flags *pflag.FlagSet, elsewhere func(flag string) string) (*Config, error) {
	c := &Config{lines: map[string]int{}}
	if path == "" {
		return c, nil
	}
	var err error
	if c.file, err = tomlfile.Read(path); err != nil {
		return nil, err
	}
	var values map[string]any
	if err := c.file.Decode(&values); err != nil {
		return nil, err
	}
	for _, key := range c.file.Keys() {
		v, topLevel := values[key.Name]
		if !topLevel {
			continue
		}
		delete(values, key.Name)
		if err := c.apply(flags, key, v, elsewhere); err != nil {
			return nil, c.file.Errorf(key.Line, "%w", err)
		}
	}
	return c, nil
}

// Keys lists the flags that a file may set.
func Keys(flags *pflag.FlagSet) (keys []string) {
	flags.VisitAll(func(f *pflag.Flag) {
		if !slices.Contains(notKeys, f.Name) {
			keys = append(keys, f.Name)
		}
	})
	return keys
}

func (c *Config) apply(flags *pflag.FlagSet, key tomlfile.Key, v any, elsewhere func(string) string) error {
	name := strings.ReplaceAll(key.Name, "_", "-")
	if keys := Keys(flags); !slices.Contains(keys, name) {
		if _, table := v.(map[string]any); table {
			return fmt.Errorf("unknown table %q: put every key at the top of the file", key.Name)
		}
		if command := elsewhere(name); command != "" {
			return fmt.Errorf("%q is a key of %s only: give each command a file of its own", key.Name, command)
		}
		return fmt.Errorf("unknown key %q: the nearest valid one is %q", key.Name, tomlfile.Nearest(name, keys))
	}
	if line, twice := c.lines[name]; twice {
		return fmt.Errorf("%s is already set on line %d", name, line)
	}
	flag := flags.Lookup(name)
	if flag.Changed {
		return nil
	}
	if _, isBool := v.(bool); isBool && flag.Value.Type() != "bool" {
		return fmt.Errorf("%s is no switch: give it a value, or leave the line out", name)
	}
	_, repeatable := flag.Value.(pflag.SliceValue)
	texts, err := arguments(v, repeatable)
	if err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	for _, text := range texts {
		if strings.ContainsFunc(text, unicode.IsControl) {
			return fmt.Errorf("%s: %q has a control character: %s", name, text, tomlfile.BackslashAdvice)
		}
		if err := flag.Value.Set(text); err != nil {
			if flag.Value.Type() == "bool" {
				err = errors.New("it must be true or false")
			}
			return fmt.Errorf("%s = %q: %w", name, text, err)
		}
	}
	flag.Changed, c.lines[name] = true, key.Line
	return nil
}

// arguments writes a TOML value as the command line would. A table becomes KEY=VALUE pairs.
func arguments(v any, repeatable bool) (texts []string, err error) {
	prefixes, items := []string{""}, []any{v}
	if list, ok := v.([]any); ok && repeatable {
		prefixes, items = make([]string, len(list)), list
	} else if table, ok := v.(map[string]any); ok && repeatable {
		prefixes, items = nil, nil
		for _, key := range slices.Sorted(maps.Keys(table)) {
			prefixes, items = append(prefixes, key+"="), append(items, table[key])
		}
	}
	for i, item := range items {
		switch item := item.(type) {
		case string, bool, int64:
			texts = append(texts, prefixes[i]+fmt.Sprint(item))
		case float64:
			texts = append(texts, prefixes[i]+strconv.FormatFloat(item, 'f', -1, 64))
		default:
			return nil, errors.New("the value must be one number, true, false or a text in quotes")
		}
	}
	return texts, nil
}

// Has reports whether a flag's value is the file's.
func (c *Config) Has(flag string) bool { return c.lines[flag] > 0 }

// Locate adds the line to an error that blames a flag which the file has set.
func (c *Config) Locate(err error) error {
	if bad, ok := errors.AsType[*FlagError](err); ok && c.Has(bad.Flag) {
		located := c.file.Errorf(c.lines[bad.Flag], "%s: %w", bad.Flag, bad.Err)
		if exit, ok := errors.AsType[exitError](err); ok {
			return exitError{located, exit.status}
		}
		return located
	}
	return err
}
