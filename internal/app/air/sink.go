package air

import (
	"fmt"
	"io"
	"sync/atomic"
	"time"

	"github.com/ofdmlink/ofdmlink/radio"
)

const (
	// writeLead is how much more than the latency a sink queues, and so how late
	// a Write may be and still follow the last one without a gap.
	writeLead = 8 * time.Millisecond
	// pieceTime bounds a piece, so that a station that is killed falls silent soon.
	pieceTime = 16 * time.Millisecond
)

var errClosed = fmt.Errorf("the station has left the air: %w", io.ErrClosedPipe)

type sink struct {
	*Station
	closed  atomic.Bool
	message []byte
}

func (k *sink) Info() radio.Info { return k.config.Send.Info() }

// Write sends one burst, for which the channel is drawn anew, and any silence after it.
func (k *sink) Write(src []complex64) error {
	stream := k.config.Send
	current, start, err := k.reserve(stream.duration(int64(len(src))))
	if err != nil {
		return err
	}
	burst := trimSilence(src)
	head := piece{Start: start, End: start + stream.duration(int64(len(burst)))}
	size := min(int(stream.samples(pieceTime)), maxPiece)
	for at := 0; at < len(burst); at += size {
		if !k.await(current, start+stream.duration(int64(at))) {
			return errClosed
		}
		end := min(at+size, len(burst))
		head.First, head.Last = at == 0, end == len(burst)
		k.message = head.append(k.message[:0], burst[at:end])
		_, _ = current.conn.Write(k.message) // if the air has gone, the burst is lost as on a device that is unplugged
	}
	k.await(current, start+stream.duration(int64(len(src))))
	return nil
}

func trimSilence(samples []complex64) []complex64 {
	n := len(samples)
	for n > 0 && samples[n-1] == 0 {
		n--
	}
	return samples[:n]
}

// reserve waits for the air, and returns when a write of some length will begin to leave the antenna.
func (k *sink) reserve(length time.Duration) (current *session, start time.Duration, err error) {
	k.mu.Lock()
	defer k.mu.Unlock()
	for k.session == nil && !k.closed.Load() {
		k.mu.Unlock()
		time.Sleep(absentPoll)
		k.mu.Lock()
	}
	if k.closed.Load() {
		return nil, 0, errClosed
	}
	current = k.session
	start = max(current.sent, current.now()+current.Latency)
	if !current.sending {
		current.sending = true
		current.mixer.deafen(start)
		start += current.Turnaround
	}
	current.sent = start + length
	return current, start, nil
}

// await waits until the queue has room for what is due on air at some time. It is false if the sink was closed.
func (k *sink) await(current *session, due time.Duration) bool {
	for !k.closed.Load() {
		early := due - current.Latency - current.Turnaround - writeLead - current.now()
		if early <= 0 {
			return true
		}
		time.Sleep(min(early, pieceTime))
	}
	return false
}

// Drain switches back to receiving.
func (k *sink) Drain() error {
	time.Sleep(k.stopSending())
	return nil
}

// stopSending returns how long the last sample has yet to wait.
func (k *sink) stopSending() time.Duration {
	k.mu.Lock()
	defer k.mu.Unlock()
	current := k.session
	if current == nil || !current.sending {
		return 0
	}
	now := current.now()
	// Only a Write that Close has cut short leaves more than this to send.
	current.sent = min(current.sent, now+current.Latency+current.Turnaround+writeLead+pieceTime)
	current.sending = false
	current.mixer.hearAgain(max(current.sent, now) + current.Turnaround)
	return current.sent - now
}

func (k *sink) Close() error {
	k.closed.Store(true)
	defer k.release()
	return k.Drain()
}
