package codec

import (
	"github.com/ofdmlink/ofdmlink/internal/fec"
	"github.com/ofdmlink/ofdmlink/internal/fec/seal"
)

const (
	// maxShare is the most payload that one turbo block holds.
	maxShare = fec.MaxQPP/8 - seal.CRCBytes
)

// split is the division of a payload into equal code blocks.
type split struct {
	payloadBytes, blocks int
	share                int // payload bytes in a block; the last is padded to it
}

func splitPayload(code Code, payloadBytes int) split {
	blocks := 1
	if code != Conv {
		blocks = max(1, (payloadBytes+maxShare-1)/maxShare)
	}
	return split{payloadBytes, blocks, (payloadBytes + blocks - 1) / blocks}
}

func (s split) blockBytes() int { return s.share + seal.CRCBytes }

// span gives the bounds of a block's part of the payload.
func (s split) span(block int) (from, to int) {
	return block * s.share, min((block+1)*s.share, s.payloadBytes)
}
