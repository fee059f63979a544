package transfer

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"
)

// minRepairRows protects the smallest files, for which a percentage would round
// to a single packet.
const minRepairRows = 4

// ErrChanged matches the error for a file that was written to while being sent.
var ErrChanged = errors.New("the file changed while it was being sent: send it again once it is complete, or send a copy")

// SenderConfig is how to cut a file into packets.
type SenderConfig struct {
	// PacketSize is the largest packet, from MinPacketSize to MaxPacketSize bytes.
	PacketSize int
	// Repair is the number of repair packets per 100 data packets, up to MaxRepair.
	Repair int
}

// Validate reports a setting that is out of range.
func (c SenderConfig) Validate() error {
	if c.PacketSize < MinPacketSize || c.PacketSize > MaxPacketSize {
		return fmt.Errorf("a file needs a packet size of %d to %d bytes, not %d", MinPacketSize, MaxPacketSize, c.PacketSize)
	}
	if c.Repair < 0 || c.Repair > MaxRepair {
		return fmt.Errorf("repair must be 0 to %d percent, not %d", MaxRepair, c.Repair)
	}
	return nil
}

func (c SenderConfig) repairRows(dataRows int) int {
	if c.Repair == 0 {
		return 0
	}
	return max(ceilDiv(dataRows*c.Repair, 100), minRepairRows)
}

// plan cuts a file into as few groups as it can, all alike, and then shrinks
// the shards until next to nothing is padding.
func (c SenderConfig) plan(size int64, nameSize int) layout {
	mostRows := maxRows - 1
	for mostRows+c.repairRows(mostRows) > maxRows {
		mostRows--
	}
	l := layout{size: size, nameSize: nameSize}
	shards := ceilDiv(l.streamSize(), int64(c.PacketSize-headerSize))
	groups := ceilDiv(shards, int64(mostRows))
	l.dataRows = int(ceilDiv(shards, groups))
	l.shardSize = int(ceilDiv(l.streamSize(), groups*int64(l.dataRows)))
	return l
}

// fit is plan for a file that may be beyond the limits.
func (c SenderConfig) fit(size int64, name string) (layout, error) {
	if size > MaxFileSize {
		return layout{}, fmt.Errorf("it has %d bytes and the limit is %d: split it", size, MaxFileSize)
	}
	if len(name) > maxPath || strings.Count(name, "/") >= maxDepth {
		return layout{}, fmt.Errorf("its path is over the limit of %d bytes or %d parts: send a folder that lies nearer to it", maxPath, maxDepth)
	}
	l := c.plan(size, len(padName(name)))
	if !l.fits() {
		return l, fmt.Errorf("it needs more than %d data packets: raise the packet size, or split it", maxShards)
	}
	return l, nil
}

func (c SenderConfig) packets(l layout) int {
	return l.groups() * (l.dataRows + c.repairRows(l.dataRows))
}

// Sender yields the packets of one file. It holds one group, at most 1 MB, and
// reads it anew for each repair packet, so that all groups can be interleaved.
type Sender struct {
	file    *os.File
	opened  fs.FileInfo
	layout  layout
	trailer []byte
	// together, if over 1, is the number of files of the batch, which the last packet announces.
	together int

	packets, sent      int
	group, shard, wire []byte
}

// open reads the file once for its SHA-256, which ctx can cut short.
func (f File) open(ctx context.Context, config SenderConfig) (*Sender, error) {
	path := f.Path
	if err := config.Validate(); err != nil {
		return nil, err
	}
	// Opening a named pipe would wait for a writer.
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return nil, errNotRegular(path)
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	s := &Sender{file: file}
	if err := s.prepare(ctx, f.Name, config); err != nil {
		file.Close()
		return nil, fmt.Errorf("cannot send %q: %w", path, err)
	}
	return s, nil
}

func (s *Sender) prepare(ctx context.Context, name string, config SenderConfig) (err error) {
	if s.opened, err = s.file.Stat(); err != nil {
		return err
	}
	if s.layout, err = config.fit(s.opened.Size(), name); err != nil {
		return err
	}
	name = padName(name)
	digest, err := s.digest(ctx)
	if err != nil {
		return err
	}
	s.layout.id = newFileID([]byte(name), digest)
	s.trailer = append([]byte(name), digest...)
	s.packets = config.packets(s.layout)
	s.group = make([]byte, s.layout.groupSize())
	s.shard = make([]byte, s.layout.shardSize)
	return nil
}

func (s *Sender) digest(ctx context.Context) ([]byte, error) {
	const step = 1 << 20
	h := sha256.New()
	for total := int64(0); total <= s.layout.size; {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		n, err := io.CopyN(h, s.file, step)
		total += n
		switch {
		case errors.Is(err, io.EOF) && total == s.layout.size:
			return h.Sum(nil), nil
		case errors.Is(err, io.EOF):
			return nil, ErrChanged
		case err != nil:
			return nil, err
		}
	}
	return nil, ErrChanged
}

// Size is the file's length in bytes.
func (s *Sender) Size() int64 { return s.layout.size }

// Packets is the number of packets in all, repair packets included.
func (s *Sender) Packets() int { return s.packets }

// Next returns the next packet, which is valid until the next call, or io.EOF
// after the last.
func (s *Sender) Next() ([]byte, error) {
	if s.sent == s.packets {
		return nil, io.EOF
	}
	groups := s.layout.groups()
	p := packet{layout: s.layout, row: s.sent / groups, column: s.sent % groups, shard: s.shard}
	copy(p.label[:], s.trailer[p.labelOffset():p.nameSize])
	if s.together > 1 && s.sent == s.packets-1 {
		p.label = countLabel(s.together)
	}
	if err := s.fill(&p); err != nil {
		return nil, fmt.Errorf("cannot send %q: %w", s.file.Name(), err)
	}
	s.sent++
	s.wire = p.appendTo(s.wire[:0])
	return s.wire, nil
}

func (s *Sender) fill(p *packet) error {
	if p.row < p.dataRows {
		return s.readStream(p.shard, p.offset(p.group(), p.row))
	}
	if err := s.readStream(s.group, p.offset(p.group(), 0)); err != nil {
		return err
	}
	encodeRow(p.shard, s.group, p.row)
	return nil
}

// readStream fills dst from the stream: the content, the trailer, then zeros.
func (s *Sender) readStream(dst []byte, offset int64) error {
	content := min(int64(len(dst)), max(s.layout.size-offset, 0))
	if _, err := s.file.ReadAt(dst[:content], offset); errors.Is(err, io.EOF) {
		return ErrChanged
	} else if err != nil {
		return err
	}
	rest := dst[content:]
	clear(rest)
	if at := offset + content - s.layout.size; at >= 0 && at < int64(len(s.trailer)) {
		copy(rest, s.trailer[at:])
	}

	// A change that leaves both as they were fails the receiver's SHA-256.
	now, err := s.file.Stat()
	if err == nil && !sameStamp(now, s.opened) {
		return ErrChanged
	}
	return err
}

func sameStamp(a, b fs.FileInfo) bool {
	return a.Size() == b.Size() && a.ModTime().Equal(b.ModTime())
}

// Close releases the file.
func (s *Sender) Close() error { return s.file.Close() }
