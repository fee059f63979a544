package status

import (
	"fmt"

	"github.com/rs/zerolog"

	"github.com/ofdmlink/ofdmlink/internal/payload/transfer"
)

func fileShare(p transfer.Progress) float64 { return ratio(float64(p.Done), float64(p.Total)) }

// fileParts is the status line's part for a transfer, if one is under way.
func fileParts(p transfer.Progress) []string {
	const longest = 24
	if p.Name == "" {
		return nil
	}
	name := []rune(p.Name)
	if len(name) > longest {
		name = append([]rune("…"), name[len(name)-longest+1:]...)
	}
	part := fmt.Sprintf("%s %d%%", string(name), int(100*fileShare(p)))
	if p.Files > 1 {
		part += fmt.Sprintf(" (%d/%d)", p.Number, p.Files)
	}
	return []string{part}
}

func addFile(e *zerolog.Event, p transfer.Progress, final bool) {
	if p.Name != "" && !final {
		e.Str("file", p.Name).Float64("file_progress", round(fileShare(p), 3))
	}
	if p.Files > 0 {
		e.Int("files", p.Number)
	}
}

func filesBegun(p transfer.Progress) string {
	if p.Files < 2 {
		return p.Name
	}
	return fmt.Sprintf("%d of %d, the last %s", p.Number, p.Files, p.Name)
}

// Overload words the warning that datagrams come faster than the link carries them, both in bit/s.
func Overload(offered, capacity float64) string {
	return fmt.Sprintf("datagrams come at %s, but the link's capacity is %s", bitRate(offered), bitRate(capacity))
}
