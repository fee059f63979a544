// Package npy reads and writes matrices of complex numbers in NumPy's .npy format.
package npy

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"os"
	"strconv"
)

const (
	magic = "\x93NUMPY"
	// headerLen has room for any number of rows, so that the header can be rewritten in place.
	headerLen = 128
	valueLen  = 8
)

// Writer adds rows of complex64 to a file. The header counts a row only once it
// is written, so the file is valid whenever the program ends.
type Writer struct {
	file    *os.File
	columns int64
	size    int64 // of the values, in bytes
	header  []byte
}

// Create creates or replaces a file with no rows yet.
func Create(path string, columns int) (*Writer, error) {
	file, err := os.Create(path)
	if err != nil {
		return nil, err
	}
	w := &Writer{file: file, columns: int64(columns)}
	if err := w.writeHeader(); err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return w, nil
}

// AppendValues appends values to dst in the form that Write takes.
func AppendValues(dst []byte, values []complex64) []byte {
	for _, v := range values {
		dst = binary.LittleEndian.AppendUint32(dst, math.Float32bits(real(v)))
		dst = binary.LittleEndian.AppendUint32(dst, math.Float32bits(imag(v)))
	}
	return dst
}

// Write takes the values row by row, from AppendValues.
func (w *Writer) Write(values []byte) (int, error) {
	n, err := w.file.WriteAt(values, headerLen+w.size)
	w.size += int64(n)
	return n, errors.Join(err, w.writeHeader())
}

func (w *Writer) writeHeader() error {
	h := binary.LittleEndian.AppendUint16(append(w.header[:0], magic+"\x01\x00"...), uint16(headerLen-len(magic)-4))
	h = strconv.AppendInt(append(h, "{'descr': '<c8', 'fortran_order': False, 'shape': ("...), w.size/(valueLen*w.columns), 10)
	h = append(strconv.AppendInt(append(h, ", "...), w.columns, 10), "), }"...)
	for len(h) < headerLen-1 {
		h = append(h, ' ')
	}
	w.header = append(h, '\n')
	if _, err := w.file.WriteAt(w.header, 0); err != nil {
		return fmt.Errorf("updating the header: %w", err)
	}
	return nil
}

// Close closes the file.
func (w *Writer) Close() error { return w.file.Close() }
