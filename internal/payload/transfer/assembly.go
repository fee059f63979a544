package transfer

import (
	"bytes"
	"context"
	"crypto/sha256"
	"errors"
	"time"
)

var errDigest = errors.New("its SHA-256 does not match; it may have changed while it was being sent")

// assembly collects the shards of one file. A group keeps the first shards that
// arrive, data or repair, in its own place in the part, so the part never grows
// beyond the stream and is rebuilt where it lies.
type assembly struct {
	layout
	part    part
	rows    [][]byte // for each group, the rows held, in order of arrival
	missing int
	label   []byte // the name, as far as the labels have spelt it
	name    string // the label, made safe
	heard   time.Time
	// announced is true once the transfer has been reported as begun.
	announced bool
	spelt     []bool // for each label of the name, whether it has come
}

func newAssembly(l layout, p part) *assembly {
	return &assembly{
		layout:  l,
		part:    p,
		rows:    make([][]byte, l.groups()),
		missing: l.dataShards(),
		label:   bytes.Repeat([]byte{'?'}, l.nameSize),
		spelt:   make([]bool, ceilDiv(l.nameSize, labelSize)),
	}
}

func (a *assembly) add(p *packet) error {
	if at := p.labelOffset(); !a.spelt[at/labelSize] && p.count() == 0 {
		copy(a.label[at:], p.label[:])
		a.spelt[at/labelSize], a.name = true, safePath(string(a.label))
	}
	group := p.group()
	rows := a.rows[group]
	if len(rows) == a.dataRows || bytes.IndexByte(rows, byte(p.row)) >= 0 {
		return nil
	}
	if _, err := a.part.WriteAt(p.shard, a.offset(group, len(rows))); err != nil {
		return err
	}
	a.rows[group] = append(rows, byte(p.row))
	a.missing--
	return nil
}

func (a *assembly) progress() Progress {
	return Progress{Name: a.name, Station: a.id.station, Size: a.size, Done: int64(a.dataShards() - a.missing), Total: int64(a.dataShards())}
}

func (a *assembly) outcome(status Status, err error) Outcome {
	o := Outcome{Status: status, Station: a.id.station, Name: a.name, Size: a.size, Needed: a.dataShards(), Missing: a.missing, Err: err}
	for _, rows := range a.rows {
		for _, row := range rows {
			if int(row) >= a.dataRows {
				o.Repaired++
			}
		}
	}
	return o
}

// rebuild turns the part, with no shard missing, into the file's checked
// content, and completes the name.
func (a *assembly) rebuild(ctx context.Context) error {
	held, group := make([]byte, a.groupSize()), make([]byte, a.groupSize())
	content := sha256.New()
	for g, rows := range a.rows {
		if ctx.Err() != nil {
			return errStopped
		}
		offset := a.offset(g, 0)
		if _, err := a.part.ReadAt(held, offset); err != nil {
			return err
		}
		if err := decodeGroup(group, held, rows); err != nil {
			return err
		}
		if _, err := a.part.WriteAt(group, offset); err != nil {
			return err
		}
		content.Write(group[:min(int64(len(group)), max(a.size-offset, 0))])
	}

	trailer := make([]byte, a.trailerSize())
	if _, err := a.part.ReadAt(trailer, a.size); err != nil {
		return err
	}
	name, digest := trailer[:a.nameSize], trailer[a.nameSize:]
	if !bytes.Equal(digest, content.Sum(nil)) || newFileID(name, digest).hash != a.id.hash {
		return errDigest
	}
	a.name = safePath(string(name))
	return a.part.Truncate(a.size)
}
