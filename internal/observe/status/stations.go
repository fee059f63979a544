package status

import (
	"fmt"
	"strings"

	"github.com/ofdmlink/ofdmlink/modem"
)

// Station is what has been heard of a named transmitter.
type Station struct {
	modem.StationStats
	FilesSaved, FilesLost int64
}

// TwoTransmitters is what a receiver says when sequence numbers switch to and fro.
const TwoTransmitters = "there seem to be two transmitters taking turns, so their packets are mixed and the count of missing ones may be wrong: " +
	"give each a --station, and choose with --from"

// Silence is for how many seconds of signal a station has not been heard.
func (r Reception) Silence(s Station) float64 {
	return max(ratio(float64(r.Samples+r.LostSamples-s.Sample), r.Rate), 0)
}

// Rejected counts the frames that arrived intact and gave no data for lack of the right key, or as replays.
func (r Reception) Rejected() int64 { return r.Unprotected + r.Forged + r.Replayed + r.Encrypted }

// mostListed is the number of stations that a summary or a hint names.
const mostListed = 8

func (r Reception) stationRows() (rows []row) {
	for _, s := range r.Stations[:min(len(r.Stations), mostListed)] {
		rows = append(rows, row{"Station", fmt.Sprintf("%s: %s, %d missing, SNR %.1f dB", s.Name, count(s.Packets, "packet"), s.Missing, Finite(s.SNR))})
	}
	if more := len(r.Stations) - mostListed; more > 0 {
		rows = append(rows, row{"Stations", fmt.Sprintf("%d more", more)})
	}
	return rows
}

func (r Reception) stationNames() string {
	var names []string
	for _, s := range r.Stations[:min(len(r.Stations), mostListed)] {
		names = append(names, s.Name)
	}
	if len(r.Stations) > mostListed {
		names = append(names, "and others")
	}
	return strings.Join(names, ", ")
}

// refusal says why intact frames gave no packets, if there were any.
func refusal(r Reception, since modem.ReceiverStats) string {
	switch {
	case r.Encrypted > since.Encrypted:
		return "Frames arrive, but they are encrypted: give this receiver the transmitter's key with --key."
	case r.Forged > since.Forged:
		return "Frames arrive, but fail authentication: the key is wrong, or they are forged. Give both ends the same --key file, byte for byte."
	case r.Replayed > since.Replayed:
		return "Frames arrive, but they have been heard before: someone is replaying a recording."
	case r.Unprotected > since.Unprotected:
		return "Frames arrive, but they were sent without a key, and this receiver has one: give the transmitter the same --key."
	case r.Ignored > since.Ignored && r.Frames == since.Frames && len(r.Stations) == 0:
		return "Frames arrive, but none with a name that --from lists: give the transmitter that --station."
	case r.Ignored > since.Ignored && r.Frames == since.Frames:
		return fmt.Sprintf("Frames arrive, but none from a station that --from lists. Heard so far: %s.", r.stationNames())
	}
	return ""
}
