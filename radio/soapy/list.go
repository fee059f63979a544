package soapy

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"unsafe"

	"github.com/ofdmlink/ofdmlink/radio"
	"github.com/ofdmlink/ofdmlink/radio/internal/report"
)

// ErrNotSearched is the Err of an entry of List that stands for a module and not for a device.
var ErrNotSearched = errors.New("not searched, since that may use the network: add this as --radio to search")

// List returns the attached devices of the modules that are known to search without a network,
// and an entry for each other module. Its error matches radio.ErrNoLibrary.
func List() ([]radio.Device, error) {
	lib, err := load()
	if err != nil {
		return nil, err
	}
	installed, known := lib.drivers()
	if !known {
		installed = slices.Sorted(maps.Keys(modules))
	}
	var found, others []radio.Device
	for _, driver := range installed {
		m, selector := modules[driver], pairs{{"driver", driver}}
		if m.isLocal {
			for _, result := range lib.search(append(selector, m.local...)) {
				found = append(found, listed(result))
			}
		}
		if known && (!m.isLocal || m.local != nil) {
			others = append(others, radio.Device{Name: "soapy:" + selector.String(), Description: "SoapySDR module", Err: ErrNotSearched})
		}
	}
	return append(found, others...), nil
}

// Search returns the devices that match Config.Args, on the network too if their module looks there.
// It opens each, to add a line to its Description for each direction, with what the device can do.
func Search(selector string) ([]radio.Device, error) {
	a, err := parseArgs(selector, rx)
	if err != nil {
		return nil, err
	}
	lib, err := load()
	if err != nil {
		return nil, err
	}
	if err := lib.checkInstalled(a.driver()); err != nil {
		return nil, err
	}
	var found []radio.Device
	for _, result := range lib.search(a.device) {
		entry := listed(result)
		var dev *device
		if dev, entry.Err = lib.open(slices.Concat(a.device, identity(result))); entry.Err == nil {
			entry.Description += dev.describe(rx) + dev.describe(tx)
			dev.close()
		}
		found = append(found, entry)
	}
	return found, nil
}

func (l *library) search(selector pairs) (results []pairs) {
	var count uint
	list := l.enumerate(selector.String(), &count)
	if list == nil {
		return nil
	}
	defer l.freeList(list, count)
	for _, result := range unsafe.Slice(list, count) {
		results = append(results, result.pairs())
	}
	return results
}

// identity keeps the keys of a search's result that select the device again.
func identity(result pairs) (keys pairs) {
	for _, key := range []string{"driver", "remote", "remote:driver", "serial", "uri", "addr"} {
		if value := result.get(key); value != "" && !strings.Contains(value, ",") && keys.get("serial") == "" {
			keys = append(keys, pair{key, value})
		}
	}
	return keys
}

func listed(result pairs) radio.Device {
	return radio.Device{Name: "soapy:" + identity(result).String(), Description: cmp.Or(result.get("label"), result.get("driver"))}
}

func (d *device) describe(w way) string {
	count, c, lib := d.lib.channels(d.dev, w), channel{d, w, 0}, d.lib
	if count == 0 {
		return ""
	}
	parts := []string{fmt.Sprintf("channels %d", count)}
	add := func(what, values string) {
		if values != "" {
			parts = append(parts, what+" "+values)
		}
	}
	add("frequency", c.spans(lib.frequencies).format(report.Hz))
	add("rate", c.spans(lib.rates).format(report.Rate))
	elements := c.names(lib.elements)
	if lib.gainRange != nil {
		add("gain", lib.gainRange(d.dev, w, 0).format(decibels))
		for i, name := range elements {
			elements[i] += " " + lib.elementRange(d.dev, w, 0, name).format(decibels)
		}
	}
	add("elements", strings.Join(elements, ", "))
	add("antennas", strings.Join(c.names(lib.antennas), ", "))
	if w == tx && lib.fullDuplex(d.dev, w, 0) {
		parts = append(parts, "full duplex")
	}
	return fmt.Sprintf("\n%s: %s", w, strings.Join(parts, "; "))
}
