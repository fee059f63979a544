package transfer

import (
	"context"
	"errors"
	"io"
	"sync"
)

// Batch yields the packets of several files in turn, and has one open at a time.
type Batch struct {
	files  []File
	names  int // that differ
	config SenderConfig
	begun  func(Progress)
	sender *Sender // nil between files
	failed error   // of the files that were given up

	mu       sync.Mutex
	progress Progress
	packets  int64
	distinct map[fileID]bool
}

// NewBatch sends the files that List has found. It calls begun before each.
func NewBatch(files []File, config SenderConfig, begun func(Progress)) *Batch {
	b := &Batch{files: files, config: config, begun: begun, distinct: map[fileID]bool{}}
	names := map[string]bool{}
	for _, f := range files {
		b.packets += int64(f.packets)
		names[f.Name] = true
	}
	b.names = len(names)
	return b
}

// Next returns the next packet, which is valid until the next call. A file that
// has changed or gone does not hold up the others: its error comes after the
// last packet, in place of io.EOF.
func (b *Batch) Next(ctx context.Context) ([]byte, error) {
	for ctx.Err() == nil {
		if b.sender == nil {
			if b.progress.Number == len(b.files) {
				break
			}
			if err := b.openNext(ctx); ctx.Err() == nil {
				b.failed = errors.Join(b.failed, err)
			}
			continue
		}
		packet, err := b.sender.Next()
		if err == nil {
			b.mu.Lock()
			b.progress.Done++
			b.mu.Unlock()
			return packet, nil
		}
		if !errors.Is(err, io.EOF) {
			b.failed = errors.Join(b.failed, err)
		}
		b.sender.Close()
		b.sender = nil
	}
	if b.failed != nil {
		return nil, b.failed
	}
	return nil, io.EOF
}

func (b *Batch) openNext(ctx context.Context) (err error) {
	f := b.files[b.progress.Number]
	next := Progress{Name: safePath(f.Name), Number: b.progress.Number + 1, Files: len(b.files)}
	if b.sender, err = f.open(ctx, b.config); err == nil {
		next.Size, next.Total = b.sender.Size(), int64(b.sender.Packets())
		b.sender.together = b.names
		b.begun(next)
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.progress = next; err == nil {
		b.packets += next.Total - int64(f.packets) // it may have grown since it was listed
		b.distinct[b.sender.layout.id] = true
	}
	return err
}

// Progress returns that of the latest file, and the number of packets of all
// files. It and Distinct are safe to call at any time.
func (b *Batch) Progress() (latest Progress, packets int64) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.progress, b.packets
}

// Distinct counts the files begun so far that differ in name or content.
func (b *Batch) Distinct() int64 {
	b.mu.Lock()
	defer b.mu.Unlock()
	return int64(len(b.distinct))
}
