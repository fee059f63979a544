package port

import (
	"errors"
	"fmt"
	"net"
	"net/netip"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/rs/zerolog"

	"github.com/ofdmlink/ofdmlink/modem"
)

const (
	// QueueDatagrams bounds the datagrams that wait to be sent. Later ones are dropped.
	QueueDatagrams = 1024
	socketBuffer   = 4 << 20 // the system may allow less
	maxDatagram    = 1 << 16
	errorPause     = 10 * time.Millisecond
)

// UDPAddress returns the HOST:PORT of a name such as udp://127.0.0.1:5000.
func UDPAddress(name string) (address string, isUDP bool, err error) {
	const scheme = "udp://"
	if len(name) < len(scheme) || !strings.EqualFold(name[:len(scheme)], scheme) {
		return "", false, nil
	}
	address, err = HostPort(name[len(scheme):])
	return address, true, err
}

// HostPort reads HOST:PORT. A bare port or :PORT is on the loopback interface.
func HostPort(text string) (string, error) {
	text = strings.TrimSuffix(text, "/")
	host, port, err := net.SplitHostPort(text)
	if err != nil {
		host, port = "", text
	}
	if _, err := strconv.ParseUint(port, 10, 16); err != nil || strings.ContainsAny(host, "/@ ") {
		return "", fmt.Errorf("%q is not an address: write HOST:PORT with a port up to 65535, such as 127.0.0.1:5000 or [::1]:5000", text)
	}
	if host == "" {
		host = "127.0.0.1"
	}
	return net.JoinHostPort(host, port), nil
}

// listen makes the lane a queue of datagrams.
func (in *Input) listen(l *lane, address string) (read func(), err error) {
	local, err := net.ResolveUDPAddr("udp", address)
	if err != nil {
		return nil, err
	}
	conn, err := net.ListenUDP("udp", local)
	if err != nil {
		return nil, fmt.Errorf("%w: choose another address, or stop the program that has it", err)
	}
	_ = conn.SetReadBuffer(socketBuffer) // the default only rides out shorter bursts
	countOverflows(conn)
	l.closer, l.socket = conn, true
	in.config.Log.Info().Stringer("address", conn.LocalAddr()).Msg("listening for datagrams")
	return func() { in.readDatagrams(l, conn) }, nil
}

func (in *Input) readDatagrams(l *lane, conn *net.UDPConn) {
	buf, control := make([]byte, maxDatagram), make([]byte, 64)
	var overflowed uint32
	for {
		n, controls, _, _, err := conn.ReadMsgUDPAddrPort(buf, control)
		if errors.Is(err, net.ErrClosed) {
			return
		}
		if err != nil {
			in.faults.Warn().Msgf("reading a datagram: %v", err)
			time.Sleep(errorPause)
			continue
		}
		total := overflows(control[:controls], overflowed)
		in.admit(l, buf[:n], int64(total-overflowed))
		overflowed = total
	}
}

// datagram is one that waits.
type datagram struct {
	data []byte
	came time.Time
}

// dropLate drops the datagrams that have waited too long.
func (in *Input) dropLate(l *lane) {
	late, s := 0, &in.stats
	for in.config.MaxDelay > 0 && late < len(l.datagrams) && time.Since(l.datagrams[late].came) > in.config.MaxDelay {
		in.spares = append(in.spares, l.datagrams[late].data)
		late++
	}
	if late == 0 {
		return
	}
	l.datagrams = slices.Delete(l.datagrams, 0, late)
	s.Late, s.Dropped, s.Queued = s.Late+int64(late), s.Dropped+int64(late), s.Queued-int64(late)
	in.delays.Warn().Int64("late", s.Late).Msgf("datagrams are dropped after waiting for the --max-delay of %v", in.config.MaxDelay)
}

// admit queues a datagram, before which the system has dropped some.
func (in *Input) admit(l *lane, data []byte, droppedBefore int64) {
	in.mu.Lock()
	defer in.mu.Unlock()
	s := &in.stats
	s.Datagrams += 1 + droppedBefore
	s.Dropped += droppedBefore
	if len(data) > 0 && len(data) <= in.config.MaxDatagram {
		l.offered.Datagrams += 1 + droppedBefore
		l.offered.Bytes += (1 + droppedBefore) * int64(len(data))
	}
	in.dropLate(l)
	switch limit := in.config.MaxDatagram; {
	case len(data) > limit:
		s.Oversize++
		in.refusals.Warn().Int64("oversize", s.Oversize).Msgf("a datagram of %d bytes was refused: the limit is %d, and --packet-size allows up to %d",
			len(data), limit, modem.MaxPacket)
	case len(data) == 0: // the air has no empty packet
		s.Dropped++
	case len(l.datagrams) == QueueDatagrams:
		s.Dropped++
		in.faults.Warn().Int64("dropped", s.Dropped).Msg("datagrams come faster than the link carries them, and are dropped: send fewer, or raise --mcs")
	default:
		l.datagrams = append(l.datagrams, datagram{append(in.spare(), data...), time.Now()})
		s.Queued++
		wake(in.arrived)
	}
}

// Listens reports whether any of the inputs is a socket.
func (in *Input) Listens() bool {
	return slices.ContainsFunc(in.lanes, func(l *lane) bool { return l.socket })
}

// Share lets the datagrams that are waiting go into one burst, of up to so many
// bytes. None waits for others to come, and beside extra streams none shares.
func (in *Input) Share(bytes int) {
	in.mu.Lock()
	defer in.mu.Unlock()
	if len(in.lanes) == 1 {
		in.share = bytes
	}
}

// takeDatagrams moves a lane's first datagram to part, and those that fit beside it to more.
func (in *Input) takeDatagrams(l *lane, part *[]byte) {
	in.spares, *part = append(in.spares, *part), l.datagrams[0].data
	room, taken := in.share-len(*part)-modem.ShareCost, 1
	for _, next := range l.datagrams[1:] {
		if room -= len(next.data) + modem.ShareCost; room < 0 {
			break
		}
		in.more = append(in.more, next.data)
		in.given++
		taken++
	}
	l.datagrams = slices.Delete(l.datagrams, 0, taken)
	in.stats.Queued -= int64(taken)
}

// spare returns an empty buffer, a used one if there is any.
func (in *Input) spare() (buf []byte) {
	if last := len(in.spares) - 1; last >= 0 {
		buf, in.spares = in.spares[last], in.spares[:last]
	}
	return buf[:0]
}

// datagrams sends each record by itself. Its socket is not connected, so a
// listener that is not there yet causes no error.
type datagrams struct {
	*net.UDPConn
	to  netip.AddrPort
	log zerolog.Logger
}

func dialDatagrams(address string, log zerolog.Logger) (destination, error) {
	remote, err := net.ResolveUDPAddr("udp", address)
	if err != nil {
		return nil, err
	}
	to := netip.AddrPortFrom(remote.AddrPort().Addr().Unmap(), remote.AddrPort().Port())
	network, local := "udp6", &net.UDPAddr{}
	if to.Addr().Is4() {
		network = "udp4"
	}
	if to.Addr().IsLoopback() {
		local.IP = remote.IP
	}
	conn, err := net.ListenUDP(network, local)
	return datagrams{conn, to, spaced(log)}, err
}

// write never fails: a network that is down may come back.
func (d datagrams) write(data []byte, from int, ends []int) (written, dropped int, _ error) {
	if _, err := d.WriteToUDPAddrPort(data[from:ends[0]], d.to); err != nil {
		d.log.Warn().Msgf("a packet was dropped: %v", err)
		return 0, 1, nil
	}
	return 1, 0, nil
}
