package main

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"time"
)

// patience is for what takes a moment on an idle machine.
const patience = 30 * time.Second

// fileRuns adds the fields of frame lines and logs. Between them, the runs bring out every optional field.
func (s survey) fileRuns() error {
	if err := os.WriteFile(filepath.Join(s.dir, "in"), []byte("payload"), 0o644); err != nil {
		return err
	}
	for _, r := range []struct {
		status int
		line   string
	}{
		{0, "ofdmtx --test-pattern --packets 2"},
		{3, "ofdmtx --test-pattern --packets 2 --snr -30"},
		{0, "ofdmtx --radio pattern.cs8 --test-pattern --packets 2"},
		{0, "ofdmrx --radio pattern.cs8 --test-pattern --json - --freq 915M"},
		{3, "ofdmrx --radio pattern.cs8 --profile blind"},
		{0, "ofdmtx --radio streams.cs8 --profile hierarchical --in in --in-extra in"},
		{0, "ofdmrx --radio streams.cs8 --profile hierarchical --out out --json -"},
		{0, "ofdmsim channel"},
	} {
		cmd := s.command(s.dir, r.line)
		out, err := output(cmd)
		if cmd.ProcessState.ExitCode() != r.status {
			return fmt.Errorf("%s must end with status %d: %w", r.line, r.status, err)
		}
		s.lines(strings.Fields(r.line)[0], out)
	}
	return nil
}

// lines leaves out warnings and status lines, which depend on the machine's speed. A status has the summary's fields.
func (s survey) lines(command, text string) {
	for line := range strings.Lines(text) {
		var object map[string]any
		if json.Unmarshal([]byte(line), &object) != nil {
			continue
		}
		switch message := object["message"]; message {
		case nil:
			s.fields("json "+command+" frame ", object)
		case "summary", "receiving", "transmitting", "done":
			s.fields(fmt.Sprintf("json %s %s ", command, message), object)
		}
	}
}

// fields adds the path and type of everything in a JSON value.
func (s surface) fields(path string, value any) {
	switch value := value.(type) {
	case map[string]any:
		s.add(path)
		for key, v := range value {
			s.fields(path+"."+key, v)
		}
	case nil: // an empty list, or a part that this command lacks
		s.add(path)
	case []any:
		s.add(path)
		for _, v := range value {
			s.fields(path+"[]", v)
		}
	case float64:
		s.add(path, "number")
	case string:
		s.add(path, "string")
	case bool:
		s.add(path, "boolean")
	}
}

// liveRun adds what a command serves and logs while it runs on the simulated radio.
func (s survey) liveRun(command string) error {
	line := fmt.Sprintf("%s --http 127.0.0.1:0 --duration %v", command, 2*patience)
	if command == "ofdmtx" {
		line += " --test-pattern"
	}
	cmd := s.command(s.dir, line)
	log, err := cmd.StderrPipe()
	if err != nil {
		return err
	}
	if err := cmd.Start(); err != nil {
		return err
	}
	err = fmt.Errorf("%s logged no url", line)
	for lines := bufio.NewScanner(log); lines.Scan(); {
		s.lines(command, lines.Text())
		var entry struct{ URL string }
		if json.Unmarshal(lines.Bytes(), &entry) == nil && entry.URL != "" {
			err = errors.Join(s.pages(command, strings.TrimSuffix(entry.URL, "/")), cmd.Process.Signal(os.Interrupt))
		}
	}
	_ = cmd.Wait() // a busy machine may have lost packets
	return err
}

var (
	metricType  = regexp.MustCompile(`(?m)^# TYPE (ofdmlink_\w+ \w+)$`)
	metricLabel = regexp.MustCompile(`(?m)^(ofdmlink_\w+)\{(.*)\}`)
	labelName   = regexp.MustCompile(`(\w+)="`)
)

// pages polls until the dashboard has all its parts. If it never has, the missing ones show in the surface.
func (s survey) pages(command, url string) error {
	state := "json " + command + " /state.json "
	complete := func() bool {
		return s.surface[state+".spectrum.db[] number"] && s.surface["route "+command+" /healthz text/plain"] &&
			(s.surface[state+".receiver.frame.constellation[][] number"] || !s.surface[state+".receiver.packets number"])
	}
	for end := time.Now().Add(patience); !complete() && time.Now().Before(end); time.Sleep(50 * time.Millisecond) {
		bodies := map[string]string{}
		for _, route := range []string{"/", "/healthz", "/metrics", "/state.json"} {
			var err error
			if bodies[route], err = s.get(command, url, route); err != nil {
				return err
			}
		}
		var value any
		_ = json.Unmarshal([]byte(bodies["/state.json"]), &value) // anything else has no fields
		s.fields(state, value)
		s.metrics(command, bodies["/metrics"])
	}
	return nil
}

func (s surface) get(command, url, route string) (string, error) {
	response, err := (&http.Client{Timeout: patience}).Get(url + route)
	if err != nil {
		return "", err
	}
	defer response.Body.Close()
	if response.StatusCode == http.StatusOK {
		kind, _, _ := strings.Cut(response.Header.Get("Content-Type"), ";")
		s.add("route", command, route, kind)
	}
	body, err := io.ReadAll(response.Body)
	return string(body), err
}

func (s surface) metrics(command, page string) {
	for _, m := range metricType.FindAllStringSubmatch(page, -1) {
		s.add("metric", command, m[1])
	}
	for _, m := range metricLabel.FindAllStringSubmatch(page, -1) {
		for _, label := range labelName.FindAllStringSubmatch(m[2], -1) {
			s.add("metric", command, m[1], "label", label[1])
		}
	}
}
