package options

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ofdmlink/ofdmlink/internal/app/device"
	"github.com/ofdmlink/ofdmlink/internal/cli"
	"github.com/ofdmlink/ofdmlink/internal/payload/tun"
	"github.com/ofdmlink/ofdmlink/link"
	"github.com/ofdmlink/ofdmlink/modem"
)

const adaptive = "auto"

// Link is what ofdmlink is told. With neither TUN nor KISS it carries standard input and output.
type Link struct {
	Common
	Link link.Config
	// RxRadio is how to receive: on Radio, unless TwoRadios.
	RxRadio   device.Config
	TwoRadios bool
	TUN       tun.Config
	// KISS is the address to serve on, or empty.
	KISS string

	boost     modem.Boost
	addresses []string
}

// AddFlags binds the options to a command's flags.
func (l *Link) AddFlags(cmd *cobra.Command) {
	f, c := cmd.Flags(), &l.Link
	f.SortFlags = false
	f.Var(cli.Value(&c.Station, parseStation), "station", "this station's call sign or other `name`, readable on air; a radio needs it")
	f.Var(cli.Value(&c.Peer, parseStation), "peer", "talk only to the station of this `name` (default: the first that answers)")
	f.StringVar(&l.TUN.Name, "tun", "", "create the network interface of this `name`, and carry its IP packets")
	f.StringArrayVar(&l.addresses, "address", nil, "an IPv4 or IPv6 address of the interface, in `CIDR` form such as 10.44.0.1/24; repeatable")
	f.Var(cli.Count(&l.TUN.MTU, tun.MinMTU, link.MaxDatagram), "mtu", fmt.Sprintf("the interface's largest packet in `bytes` (default %d)", tun.DefaultMTU))
	f.Var(cli.Value(&l.KISS, parseHTTP), "kiss", "be a KISS TNC at this TCP `address`; a bare port is on loopback")
	l.addRadio(cmd, device.Transceivers, device.ParseTransceiver)
	l.addListener()

	l.boost = modem.BoostAuto
	f.StringVar(&c.MCS, "mcs", adaptive, "modulation and code `rate` to send with, such as qpsk-1/2")
	f.Var(BoostFlag(&l.boost), "boost", "raise the mean power by this many `dB`")
	f.Var(cli.Duration(&c.LeadIn), "lead-in", fmt.Sprint("the `time` of extra signal before each burst, for amplifiers that switch late; at most ", link.MaxLeadIn))
	f.Var(cli.Value(&c.DutyCycle, parseDutyCycle), "duty-cycle", "the most of any hour to be on air, in `percent`")
	f.Var(cli.Duration(&c.Lifetime), "max-delay", "give up IP packets and KISS frames after this `time` (default 6s, and longer on narrow profiles)")
	l.addKey()
	l.addReceiver("")
	l.addOperation(cmd)
	l.completeMCS(cmd, adaptive)
}

// Resolve completes and checks the options, once the flags are parsed.
func (l *Link) Resolve(env *cli.Env) error {
	return l.resolve(env, func() error {
		for _, check := range []func() error{l.checkLink, l.checkRadios, l.checkPorts} {
			if err := check(); err != nil {
				return err
			}
		}
		l.warnIdleRadios(env)
		return nil
	})
}

func (l *Link) checkLink() (err error) {
	c := &l.Link
	c.Profile, c.Workers, c.MCS = l.Radio.Profile, l.Receiver.Workers, strings.ToLower(c.MCS)
	c.Key, c.Readable, c.Search = l.secret, l.Transmitter.Readable, l.Receiver.Search
	if l.boost != modem.BoostAuto {
		c.Boost = &l.boost
	}
	if l.Radio.Kind == device.Sim {
		c.Station = cmp.Or(c.Station, otherThan(c.Peer, "ALICE"))
		c.Peer = cmp.Or(c.Peer, otherThan(c.Station, "BOB"))
	}
	switch {
	case c.Station == "":
		return cli.BadFlag("station", "a station on a radio needs a name: give your call sign, or any up to 9 letters and digits")
	case c.Station == c.Peer:
		return cli.BadFlag("peer", "that is this station's own name: give each end a name of its own")
	case c.Profile.Antennas() > 1:
		return cli.BadFlag("profile", "a two-way link has one antenna, and profile %s needs %d: choose another", c.Profile.Name(), c.Profile.Antennas())
	case c.MCS != adaptive:
		if err := l.checkMCS(c.MCS); err != nil {
			return err
		}
	}
	return c.Check()
}

// otherThan returns a name that differs from one that is taken.
func otherThan(taken, name string) string {
	if name == taken {
		return name + "-2"
	}
	return name
}

func (l *Link) checkPorts() error {
	t := &l.TUN
	for _, flag := range []string{"address", "mtu"} {
		if l.flags.Changed(flag) && !l.file.Has(flag) && t.Name == "" {
			return cli.BadFlag(flag, "it belongs to a network interface: add --tun ofdm0")
		}
	}
	if l.Radio.Kind == device.Sim && t.Name+l.KISS != "" {
		return errors.New("--tun and --kiss need a --radio: to try them without one, run ofdmsim air --listen /tmp/air and give both stations --radio air:/tmp/air")
	}
	if t.Name == "" {
		return nil
	}
	if err := tun.CheckName(t.Name); err != nil {
		return &cli.FlagError{Flag: "tun", Err: err}
	}
	return l.parseAddresses()
}

func (l *Link) parseAddresses() error {
	for _, list := range l.addresses {
		for text := range strings.SplitSeq(list, ",") {
			address, err := tun.ParseAddress(text)
			if err != nil {
				return &cli.FlagError{Flag: "address", Err: err}
			}
			if address.Addr().Is6() && cmp.Or(l.TUN.MTU, tun.DefaultMTU) < tun.MinIPv6MTU {
				return cli.BadFlag("mtu", "IPv6 needs at least %d bytes", tun.MinIPv6MTU)
			}
			l.TUN.Addresses = append(l.TUN.Addresses, address)
		}
	}
	return nil
}

// NoStationArguments refuses what is not a flag.
func NoStationArguments(_ *cobra.Command, args []string) error {
	if len(args) > 0 {
		return fmt.Errorf("%q belongs to no flag: a name follows --station or --peer, and a file to send is standard input", args[0])
	}
	return nil
}
