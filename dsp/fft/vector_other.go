//go:build !(amd64 || arm64) || noasm

package fft

type vectorTables struct{}

func newVectorTables([]complex64) vectorTables { return vectorTables{} }

func (p *Plan) transform(dst, src []complex64, d direction) { p.portable(dst, src, d) }
