package survey

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"
)

const tableFile, pictureFile, summaryFile = "report.csv", "report.svg", "report.txt"

// Files lists the names of a report's files.
func Files() []string { return []string{tableFile, pictureFile, summaryFile} }

// Write puts the report into a folder, in place of any before it.
func (s *Survey) Write(dir string) error {
	findings := s.Findings()
	var summary []byte
	for _, f := range findings {
		summary = fmt.Appendf(summary, "%-13s %s\n", f.Label, f.Text)
	}
	write := func(name string, content []byte) error { return os.WriteFile(filepath.Join(dir, name), content, 0o666) }
	return errors.Join(write(tableFile, s.table()), write(pictureFile, s.picture(findings)), write(summaryFile, summary))
}

func (s *Survey) table() []byte {
	records := [][]string{{"profile", "mcs", "snr_db", "frames", "ok"}}
	for _, m := range slices.Concat(s.byProfile()...) {
		for _, snr := range slices.Sorted(maps.Keys(m.rows)) {
			c := m.rows[snr]
			records = append(records, []string{m.profile, m.mcs, strconv.Itoa(snr), strconv.FormatInt(c.frames, 10), strconv.FormatInt(c.ok, 10)})
		}
	}
	var text bytes.Buffer
	_ = csv.NewWriter(&text).WriteAll(records) // memory takes any write
	return text.Bytes()
}
