package status

import (
	"fmt"
	"slices"

	"github.com/ofdmlink/ofdmlink/modem"
)

const (
	silentLevel   = -200 // dBFS
	quietLevel    = -45  // about one step of an 8-bit converter
	heavyClipping = 0.2
)

// Cause says in plain words why no packet has arrived since the counts were
// as in since, and what to try. It is empty if one has.
func Cause(r Reception, since modem.ReceiverStats) string {
	if r.Packets > since.Packets {
		return ""
	}
	cause := firstFault(r, since)
	if r.Frames == since.Frames && r.Foreign == since.Foreign && r.Samples > since.Samples {
		cause += drowning(r)
	}
	if r.Inverted > 0 && r.Frames > since.Frames {
		cause += " The spectrum is also mirrored (I and Q are swapped), which the receiver undoes by itself."
	}
	return cause
}

// firstFault follows the samples from the radio to the payload.
func firstFault(r Reception, since modem.ReceiverStats) string {
	samples, frames := r.Samples-since.Samples, r.Frames-since.Frames
	either := func(live, file string) string {
		if r.Live {
			return live
		}
		return file
	}
	switch {
	case samples == 0 || !r.Radio.Connected:
		return either("No samples are arriving: check the radio and its connection.", "The input has given no samples.")
	case refusal(r, since) != "":
		return refusal(r, since)
	case r.Foreign > since.Foreign && r.CustomFingerprint != "":
		return fmt.Sprintf("The transmitter's profile is %s, and this receiver's differs: it is a custom one with the fingerprint %s. "+
			"Give both ends the same --profile and --set.", r.ForeignProfile, r.CustomFingerprint)
	case r.Foreign > since.Foreign && slices.Contains(modem.Profiles(), r.ForeignProfile):
		return fmt.Sprintf("The transmitter uses the profile %s: receive with --profile %[1]s.", r.ForeignProfile)
	case r.Foreign > since.Foreign:
		return fmt.Sprintf("The transmitter's profile is %s: give both ends the same --profile and --set.", r.ForeignProfile)
	case r.InvalidSamples-since.InvalidSamples > samples/100:
		return "Many samples are not numbers, or are huge: the type of sample is probably another, so set --format."
	case r.Dropped-since.Dropped > frames:
		return "The computer is too slow for the frames, and drops them: lower --rate, or close other programs."
	case r.Clipping > heavyClipping:
		return either("The input is clipping: lower --gain, or put an attenuator before the receiver.",
			"The input is clipping: --format may be wrong, or it was recorded with too much gain.")
	case frames > 0 && r.Overruns-since.Overruns >= frames:
		return "Headers are read, but samples are lost inside the frames: lower --rate, or use another USB port."
	case r.Slips-since.Slips > frames/2:
		return "I and Q keep slipping against each other: bytes are lost or added on their way here, so check the pipe or the program that wrote the file."
	case jammed(r, since):
		return jammedCause(r)
	case frames > 0 && r.CustomFingerprint != "" && r.AirFormat == 1:
		return fmt.Sprintf("Headers are read, but every payload fails its CRC: the two ends' custom profiles may differ, or the signal is too weak for %s. "+
			"Give both the same --profile and --set; with --air-format 2 on the transmitter, a mismatch is named.", r.MCS)
	case frames > 0:
		return fmt.Sprintf("Headers are read, but every payload fails its CRC: the signal is too weak or too distorted for %s, or is cut short. "+
			"Send with a lower --mcs, or improve the signal.", r.MCS)
	case r.Identifications > since.Identifications:
		return "A station identifies itself, and sends no packets: the transmitter is idle."
	case r.HeaderFailures > since.HeaderFailures:
		return "Preambles are found, but no header can be read: the signal is too weak, or off-centre (set --freq or --offset), or --rate is a little off."
	case r.Level < silentLevel:
		return "The samples are all zero or constant: there is no signal, and not even noise."
	case r.Packets > 0:
		return "No preamble has been found since the last packet: the transmitter is idle, or its signal has gone."
	case r.Level < quietLevel && r.Live:
		return "No preamble is found, and the input is very quiet: check the antenna and --gain, and that the transmitter is sending."
	}
	return either("No preamble is found: check that the transmitter is sending, that both ends have the same --freq, and the antennas.",
		"No preamble is found: the samples hold no ofdmlink signal, or it is too weak, or --rate, --format or --offset is wrong.")
}
