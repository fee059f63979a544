package link

import (
	"math"
	"strings"
	"time"

	"github.com/ofdmlink/ofdmlink/internal/base/errkind"
	"github.com/ofdmlink/ofdmlink/link/internal/mac"
	"github.com/ofdmlink/ofdmlink/link/internal/rate"
	"github.com/ofdmlink/ofdmlink/link/internal/wire"
	"github.com/ofdmlink/ofdmlink/modem"
)

// MaxLeadIn is short beside a turnaround, because a station cannot tell a lead-in from a free channel.
const MaxLeadIn = 5 * time.Millisecond

// Config is one station's settings. Only Station is required.
type Config struct {
	// Station is our call sign or other name: 1 to 9 of A-Z, 0-9, "-" and "/". It is readable on the air.
	Station string
	// Peer is the only station to talk to. If it is empty, that is the first to answer.
	Peer string
	// Profile must be for one antenna, and the same at both stations. Nil is the default one.
	Profile *modem.Profile
	// MCS is one of Profile.MCSs. If it is empty or "auto", it follows the channel.
	MCS string
	// Boost is fixed, unless it is nil. It then follows the MCS and the channel.
	Boost *modem.Boost
	// LeadIn is extra signal before each burst, for an amplifier that switches on late, up to MaxLeadIn.
	LeadIn time.Duration
	// Key, of at least modem.MinSecret random bytes, is the secret with which both stations encrypt and authenticate.
	Key []byte
	// Readable uses the key only to authenticate, for bands where meaning must not be hidden.
	Readable bool
	// DutyCycle, if not zero, is the largest share of the time that is spent sending, up to 1.
	DutyCycle float64
	// FullDuplex tells that the source and the sink run at once, on different
	// frequencies. If the peer's do too, the stations do not take turns.
	FullDuplex bool
	// Lifetime is how long a datagram is tried before it is given up. Zero means 6 s, or if that is
	// longer, 32 turnarounds or four times what 1500 bytes take at the slowest MCS and the duty cycle.
	Lifetime time.Duration
	// Workers and Search are as in modem.ReceiverConfig.
	Workers int
	Search  float64
	// Notify, if not nil, hears of each Event, in order. It may use the link, but must not
	// block, and so must not call Close or Shutdown.
	Notify func(Event)
	// Observe, if not nil, sees every frame that the modem receives. It must neither block nor keep the frame.
	Observe func(*modem.Frame)
}

// Check finds what Open would refuse whatever the radio.
func (c Config) Check() error {
	_, err := c.resolve()
	return err
}

// resolve checks c, fills in its defaults, and describes the MCSs that it allows.
func (c *Config) resolve() ([]rate.Mode, error) {
	if err := c.normalise(); err != nil {
		return nil, err
	}
	modes, err := rate.Modes(c.transmitter())
	if err != nil {
		return nil, err
	}
	if least := mac.LeastShare(modes[rate.Sturdiest(modes)].Air(rate.ShortBurst)); c.DutyCycle != 0 && c.DutyCycle < least {
		return nil, errkind.Errorf(ErrConfig, "a duty cycle of %v leaves no time for a handshake on profile %s: use at least %.2g, a wider profile or a fixed MCS",
			c.DutyCycle, c.Profile.Name(), 1.05*least)
	}
	return modes, nil
}

// normalise checks all but the MCS and the boost, and fills in the defaults.
func (c *Config) normalise() (err error) {
	c.Station, c.Peer = strings.ToUpper(c.Station), strings.ToUpper(c.Peer)
	if strings.EqualFold(c.MCS, "auto") {
		c.MCS = ""
	}
	if c.Profile == nil {
		if c.Profile, err = modem.LoadProfile(modem.Profiles()[0]); err != nil {
			return err
		}
	}
	const nameRule = `use 1 to 9 of A-Z, 0-9, "-" and "/"`
	switch {
	case !wire.ValidName(c.Station):
		return errkind.Errorf(ErrConfig, "the station cannot be called %q: %s", c.Station, nameRule)
	case c.Peer != "" && !wire.ValidName(c.Peer):
		return errkind.Errorf(ErrConfig, "the peer cannot be called %q: %s", c.Peer, nameRule)
	case c.Peer == c.Station:
		return errkind.Errorf(ErrConfig, "the station and its peer are both called %s: give each a name of its own", c.Station)
	case c.Profile.Antennas() > 1:
		return errkind.Errorf(ErrConfig, "profile %s needs %d antennas, and a link has one: use another profile", c.Profile.Name(), c.Profile.Antennas())
	case c.Key != nil && len(c.Key) < modem.MinSecret:
		return errkind.Errorf(ErrConfig, "a key of %d bytes is too short: use at least %d random ones", len(c.Key), modem.MinSecret)
	case c.Readable && c.Key == nil:
		return errkind.Errorf(ErrConfig, "a readable link is one that uses its key only to authenticate: give it a key")
	case math.IsNaN(c.DutyCycle) || c.DutyCycle < 0 || c.DutyCycle > 1:
		return errkind.Errorf(ErrConfig, "the duty cycle of %v is out of range: use a share between 0 and 1", c.DutyCycle)
	case c.LeadIn < 0 || c.LeadIn > MaxLeadIn:
		return errkind.Errorf(ErrConfig, "a lead-in of %v is out of range: on a two-way link use 0 to %v", c.LeadIn, MaxLeadIn)
	case c.Lifetime < 0:
		return errkind.Errorf(ErrConfig, "the lifetime of %v is negative: use 0 for the default", c.Lifetime)
	}
	return nil
}

// transmitter is how the modem is to send.
func (c *Config) transmitter() modem.TransmitterConfig {
	config := modem.TransmitterConfig{Profile: c.Profile, MCS: c.MCS, Boost: modem.BoostAuto, Station: c.Station, LeadIn: c.LeadIn}
	if c.Boost != nil {
		config.Boost = *c.Boost
	}
	return config
}
