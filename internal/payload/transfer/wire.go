// Package transfer sends files over a one-way link whose packets arrive whole
// or not at all, and in order. docs/file-transfer.md has the wire format.
package transfer

import (
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"strings"
)

// The limits of the format.
const (
	MinPacketSize = 32      // bytes
	MaxPacketSize = 4096    // bytes
	MaxRepair     = 400     // percent
	MaxFileSize   = 1 << 30 // bytes
)

const (
	version = 1
	// longVersion is for a path of over maxName bytes. It differs only in that
	// the name is padded with zeros and measured in units of longUnit bytes.
	longVersion = 2
	longUnit    = 16
	maxPath     = maxName * longUnit

	headerSize = 22
	labelSize  = 4
	maxName    = 255
	maxRows    = 256 // the size of the code's field
	maxGroups  = 1 << 16
	maxShards  = 1 << 21 // a receiver spends a byte of memory on each
)

var errMalformed = errors.New("malformed file packet")

// versionError is the format version of a packet that we cannot read.
type versionError byte

func (v versionError) Error() string {
	return fmt.Sprintf("it is in format version %d and this receiver reads up to version %d: use the same release at both ends", byte(v), longVersion)
}

// layout tells how a file is cut up. Every packet carries all of it, and
// packets with equal layouts belong together.
//
// What is coded is the stream content ‖ name ‖ SHA-256 ‖ zeros, so the name and
// the digest arrive whenever the content does. The stream is a series of
// groups, each a Reed-Solomon word with dataRows data shards.
type layout struct {
	id        fileID
	size      int64
	nameSize  int
	dataRows  int
	shardSize int
}

// fileID tells transfers apart. The station is not on the wire, but in the burst around it.
type fileID struct {
	hash    fileHash
	station string
}

type fileHash [8]byte

func newFileID(name, digest []byte) fileID {
	h := sha256.New()
	h.Write(name)
	h.Write(digest)
	return fileID{hash: fileHash(h.Sum(nil))}
}

func (l layout) trailerSize() int  { return l.nameSize + sha256.Size }
func (l layout) streamSize() int64 { return l.size + int64(l.trailerSize()) }
func (l layout) groupSize() int    { return l.dataRows * l.shardSize }
func (l layout) groups() int       { return int(ceilDiv(l.streamSize(), int64(l.groupSize()))) }
func (l layout) dataShards() int   { return l.groups() * l.dataRows }

// offset is where a group's nth shard lies in the stream.
func (l layout) offset(group, n int) int64 {
	return int64(group*l.dataRows+n) * int64(l.shardSize)
}

// fits reports whether the shards are few enough to number and keep track of.
func (l layout) fits() bool {
	groups := ceilDiv(l.streamSize(), int64(l.groupSize()))
	return groups <= maxGroups && groups*int64(l.dataRows) <= maxShards
}

// packet is one shard. A row has one shard of each group, and is sent whole
// before the next, so a run of losses is shared among all groups.
type packet struct {
	layout
	row, column int
	label       [labelSize]byte
	shard       []byte
}

// position is the packet's number in the order of sending.
func (p *packet) position() int { return p.row*p.groups() + p.column }

// group turns each row by a different amount, or else a loss that recurs with
// the period of a row would always strike the same group.
func (p *packet) group() int {
	const golden = 0x9E3779B1 // 2³²/φ
	turn := uint64(uint32(p.row*p.row)*golden) * uint64(p.groups()) >> 32
	return (p.column + int(turn)) % p.groups()
}

// labelOffset is where in the name the packet's label comes from. Labels only
// serve to name a file that cannot be rebuilt.
func (p *packet) labelOffset() int {
	return p.position() % ceilDiv(p.nameSize, labelSize) * labelSize
}

func (p *packet) appendTo(dst []byte) []byte {
	v, n := byte(version), p.nameSize
	if n > maxName {
		v, n = longVersion, n/longUnit
	}
	dst = append(dst, v)
	dst = append(dst, p.id.hash[:]...)
	dst = binary.BigEndian.AppendUint32(dst, uint32(p.size))
	dst = append(dst, byte(n), byte(p.dataRows), byte(p.row))
	dst = binary.BigEndian.AppendUint16(dst, uint16(p.column))
	dst = append(dst, p.label[:]...)
	return append(dst, p.shard...)
}

// parsePacket returns a packet whose shard is a part of b.
func parsePacket(b []byte) (packet, error) {
	if len(b) > 0 && b[0] != version && b[0] != longVersion {
		return packet{}, versionError(b[0])
	}
	if len(b) <= headerSize || len(b) > MaxPacketSize {
		return packet{}, errMalformed
	}
	p := packet{
		layout: layout{
			id:        fileID{hash: fileHash(b[1:])},
			size:      int64(binary.BigEndian.Uint32(b[9:])),
			nameSize:  int(b[13]),
			dataRows:  int(b[14]),
			shardSize: len(b) - headerSize,
		},
		row:    int(b[15]),
		column: int(binary.BigEndian.Uint16(b[16:])),
		label:  [labelSize]byte(b[18:]),
		shard:  b[headerSize:],
	}
	if b[0] == longVersion {
		if p.nameSize *= longUnit; p.nameSize <= maxName {
			return packet{}, errMalformed
		}
	}
	if p.nameSize == 0 || p.dataRows == 0 || !p.fits() || p.column >= p.groups() {
		return packet{}, errMalformed
	}
	return p, nil
}

// padName gives a long path the length that longVersion needs.
func padName(name string) string {
	if len(name) <= maxName {
		return name
	}
	return name + strings.Repeat("\x00", ceilDiv(len(name), longUnit)*longUnit-len(name))
}

func ceilDiv[T int | int64](a, b T) T { return (a + b - 1) / b }
