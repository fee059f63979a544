package npy

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/ofdmlink/ofdmlink/internal/base/lazy"
)

const (
	// maxValues keeps a matrix within 256 MiB.
	maxValues = 1 << 25
	maxHeader = 1 << 16
)

// number is a type of element.
type number struct {
	size   int
	decode func(binary.ByteOrder, []byte) complex64
}

func f4(o binary.ByteOrder, b []byte) float32 { return math.Float32frombits(o.Uint32(b)) }
func f8(o binary.ByteOrder, b []byte) float32 { return float32(math.Float64frombits(o.Uint64(b))) }

var numbers = map[string]number{
	"c8":  {8, func(o binary.ByteOrder, b []byte) complex64 { return complex(f4(o, b), f4(o, b[4:])) }},
	"c16": {16, func(o binary.ByteOrder, b []byte) complex64 { return complex(f8(o, b), f8(o, b[8:])) }},
	"f4":  {4, func(o binary.ByteOrder, b []byte) complex64 { return complex(f4(o, b), 0) }},
	"f8":  {8, func(o binary.ByteOrder, b []byte) complex64 { return complex(f8(o, b), 0) }},
	"i4":  {4, func(o binary.ByteOrder, b []byte) complex64 { return complex(float32(int32(o.Uint32(b))), 0) }},
	"i8":  {8, func(o binary.ByteOrder, b []byte) complex64 { return complex(float32(int64(o.Uint64(b))), 0) }},
}

// layout is what a header says.
type layout struct {
	number
	order         binary.ByteOrder
	rows, columns int
	byColumn      bool
}

// Read returns the rows of a matrix, or a vector as one row. It takes complex,
// real and whole numbers in either byte order, stored by rows or by columns.
func Read(r io.Reader) ([][]complex64, error) {
	buffered := bufio.NewReader(r)
	header, err := readHeader(buffered)
	if err != nil {
		return nil, err
	}
	l, err := parseHeader(header)
	if err != nil {
		return nil, err
	}
	values, element := make([]complex64, l.rows*l.columns), make([]byte, l.size)
	for i := range values {
		if _, err := io.ReadFull(buffered, element); err != nil {
			return nil, fmt.Errorf("it ends after %d of its %d values: copy or save it again (%w)", i, len(values), err)
		}
		if l.byColumn {
			i = i%l.rows*l.columns + i/l.rows
		}
		values[i] = l.decode(l.order, element)
	}
	rows := make([][]complex64, l.rows)
	for i := range rows {
		rows[i] = values[i*l.columns:][:l.columns]
	}
	return rows, nil
}

var errNotNPY = errors.New("it is not a .npy file: write one with numpy.save")

func readHeader(r *bufio.Reader) (string, error) {
	start, err := r.Peek(len(magic) + 6)
	switch {
	case err != nil && !errors.Is(err, io.EOF):
		return "", err
	case strings.HasPrefix(string(start), "PK"):
		return "", errors.New("it is an archive, as numpy.savez writes: save the one array with numpy.save")
	case err != nil || !strings.HasPrefix(string(start), magic):
		return "", errNotNPY
	}
	// Version 1 gives the header's length in two bytes, and the later ones in four.
	skip, length := len(start), binary.LittleEndian.Uint32(start[len(magic)+2:])
	if start[len(magic)] == 1 {
		skip, length = skip-2, length&0xffff
	}
	if length > maxHeader {
		return "", errNotNPY
	}
	header := make([]byte, skip+int(length))
	if _, err := io.ReadFull(r, header); err != nil {
		return "", errNotNPY
	}
	return string(header[skip:]), nil
}

var (
	descrKey   = lazy.Regexp(`['"]descr['"]\s*:\s*['"]([<>=])(\w+)['"]`)
	fortranKey = lazy.Regexp(`['"]fortran_order['"]\s*:\s*True`)
	shapeKey   = lazy.Regexp(`['"]shape['"]\s*:\s*\(([\dL,\s]*)\)`)
	digits     = lazy.Regexp(`\d+`)
)

func parseHeader(header string) (l layout, err error) {
	descr, shape := descrKey().FindStringSubmatch(header), shapeKey().FindStringSubmatch(header)
	if shape == nil {
		return l, errNotNPY
	}
	if descr == nil || numbers[descr[2]].size == 0 {
		return l, errors.New("its type of element cannot be read: save it after astype(complex)")
	}
	l = layout{number: numbers[descr[2]], order: binary.LittleEndian, byColumn: fortranKey().MatchString(header)}
	if descr[1] == ">" {
		l.order = binary.BigEndian
	}
	sizes := digits().FindAllString(shape[1], -1)
	if len(sizes) != 1 && len(sizes) != 2 {
		return l, fmt.Errorf("it has %d dimensions: save a vector or a matrix", len(sizes))
	}
	if len(sizes) == 1 {
		sizes = []string{"1", sizes[0]}
	}
	rows, rowsErr := strconv.Atoi(sizes[0])
	columns, columnsErr := strconv.Atoi(sizes[1])
	// A row's slice takes as much memory as three values.
	if rowsErr != nil || columnsErr != nil || rows > maxValues/max(columns, 3) {
		return l, fmt.Errorf("its shape (%s) is too large: save a slice of at most %d values", shape[1], maxValues)
	}
	l.rows, l.columns = rows, columns
	return l, nil
}
