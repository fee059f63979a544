package simcmd

import (
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/ofdmlink/ofdmlink/internal/base/si"
	"github.com/ofdmlink/ofdmlink/sim"
)

const neighbourUsage = "another user of the band, as `KIND,KEY=VALUE,...` or none; repeatable. " +
	"Kinds: tone, lora, fsk, ook. Keys: level (dB), offset, width, hop (Hz), baud, sf, on, off (times)"

// usualNeighbours has what each kind is like when no key says otherwise.
var usualNeighbours = map[string]sim.Neighbour{
	"tone": {Modulation: sim.Tone, Level: 10, Offset: 300e3},
	"lora": {Modulation: sim.LoRa, Level: 10, Offset: 300e3, Width: 125e3},
	"fsk":  {Modulation: sim.FSK, Level: 10, Offset: 300e3, Width: 50e3, Baud: 50e3},
	"ook":  {Modulation: sim.OOK, Level: 10, Offset: 300e3, Baud: 32768},
}

func parseNeighbours(texts []string) ([]sim.Neighbour, error) {
	var all []sim.Neighbour
	for _, text := range texts {
		if text == "none" {
			continue
		}
		n, err := parseNeighbour(text)
		if err != nil {
			return nil, fmt.Errorf("--neighbour: %w", err)
		}
		all = append(all, n)
	}
	return all, nil
}

func parseNeighbour(text string) (sim.Neighbour, error) {
	items := strings.Split(text, ",")
	n, known := usualNeighbours[strings.ToLower(strings.TrimSpace(items[0]))]
	if !known {
		return n, fmt.Errorf("%.40q does not begin with tone, lora, fsk or ook, as lora,level=20,width=500k,sf=7 does", text)
	}
	spreading := 7.0
	fields := map[string]*float64{
		"level": &n.Level, "offset": &n.Offset, "width": &n.Width, "hop": &n.Hop, "baud": &n.Baud, "sf": &spreading, "on": &n.On, "off": &n.Off,
	}
	for _, item := range items[1:] {
		key, value, _ := strings.Cut(strings.TrimSpace(item), "=")
		field, known := fields[key]
		if !known {
			return n, fmt.Errorf("unknown key %.40q: choose from level, offset, width, hop, baud, sf, on and off", key)
		}
		var err error
		if field == &n.On || field == &n.Off {
			*field, err = parseSeconds(value)
		} else {
			*field, err = si.Parse(value)
		}
		if err != nil {
			return n, fmt.Errorf("%s: %w", key, err)
		}
	}
	if spreading < 5 || spreading > 12 {
		return n, fmt.Errorf("sf is %v: LoRa's spreading factors go from 5 to 12", spreading)
	}
	if n.Modulation == sim.LoRa && n.Baud == 0 {
		n.Baud = n.Width / math.Exp2(spreading)
	}
	return n, nil
}

func parseSeconds(text string) (float64, error) {
	d, err := time.ParseDuration(text)
	if err != nil {
		return 0, fmt.Errorf("%.40q is not a time, such as 5ms", text)
	}
	return d.Seconds(), nil
}
