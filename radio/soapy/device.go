package soapy

import (
	"fmt"
	"slices"
	"strings"
	"unsafe"

	"github.com/ofdmlink/ofdmlink/internal/base/errkind"
	"github.com/ofdmlink/ofdmlink/radio"
	"github.com/ofdmlink/ofdmlink/radio/internal/dynlib"
)

// device is an open SoapySDRDevice.
type device struct {
	lib  *library
	dev  handle
	name string
}

func deviceName(driver string) string { return fmt.Sprintf("the SoapySDR device %.40s", driver) }

func (l *library) open(selector pairs) (*device, error) {
	driver := selector.get("driver")
	if err := l.checkInstalled(driver); err != nil {
		return nil, err
	}
	d := &device{lib: l, name: deviceName(driver)}
	cause := l.try(func() int32 { d.dev = l.make(selector.String()); return 0 })
	if d.dev == 0 {
		return nil, errkind.Errorf(radio.ErrNoDevice, "%s cannot be opened (%.300s): check that it is attached and free, and that this user "+
			"may use it; `--list-radios --radio soapy:driver=%s` searches for it", d.name, cause, driver)
	}
	return d, nil
}

// drivers returns the names that the loaded modules have registered, in order, if that can be known.
func (l *library) drivers() (names []string, known bool) {
	if l.loaderResult == nil {
		return nil, false
	}
	for _, path := range l.takeStrings(l.listModules) {
		result := l.loaderResult(path)
		for _, registered := range result.pairs() {
			if failure := registered.value; failure == "" {
				names = append(names, registered.key)
			}
		}
		l.freeKwargs(&result)
	}
	slices.Sort(names)
	return slices.Compact(names), true
}

func (l *library) checkInstalled(driver string) error {
	installed, known := l.drivers()
	if !known || slices.Contains(installed, driver) {
		return nil
	}
	remedy := "build and install its module"
	if debian := modules[driver].debian; debian != "" {
		remedy = "install it, on Debian or Ubuntu with `sudo apt install soapysdr-module-" + debian + "`"
	}
	if len(installed) > 0 {
		remedy += ", or use one of " + strings.Join(installed, ", ")
	}
	return errkind.Errorf(radio.ErrNoLibrary, "SoapySDR has no driver %.40q: %s", driver, remedy)
}

func (d *device) close() { d.lib.unmake(d.dev) }

// do makes a call, and words its failure.
func (d *device) do(action string, call func() int32) error {
	if cause := d.lib.try(call); cause != "" {
		return fmt.Errorf("%s could not %s: %.300s", d.name, action, cause)
	}
	return nil
}

func (d *device) set(key, value string) error {
	return d.do("set "+key, func() int32 { return d.lib.writeSetting(d.dev, key, value) })
}

// biasTeeKey returns the setting for the bias tee, which each module names in its own way, or "".
func (d *device) biasTeeKey(w way) (key string) {
	var count uint
	list := d.lib.settings(d.dev, &count)
	if list == nil {
		return ""
	}
	defer d.lib.freeArgInfos(list, count)
	suffix := "_" + strings.TrimSuffix(w.prefix(), ":")
	for _, info := range unsafe.Slice(list, count) {
		name := dynlib.GoString(info.key)
		if strings.HasPrefix(strings.ToLower(name), "bias") && (key == "" || strings.HasSuffix(name, suffix)) {
			key = name
		}
	}
	return key
}

// channel is one antenna's path through a device, in one direction.
type channel struct {
	*device
	way    way
	number uint
}

func (c channel) spans(get func(handle, way, uint, *uint) *span) spans {
	var count uint
	list := get(c.dev, c.way, c.number, &count)
	if list == nil {
		return nil
	}
	defer c.lib.free(unsafe.Pointer(list))
	return slices.Clone(unsafe.Slice(list, count))
}

func (c channel) names(get func(handle, way, uint, *uint) **byte) []string {
	return c.lib.takeStrings(func(count *uint) **byte { return get(c.dev, c.way, c.number, count) })
}

func (c channel) setNumber(what string, set func(handle, way, uint, float64) int32, v float64) error {
	return c.do("set its "+what, func() int32 { return set(c.dev, c.way, c.number, v) })
}

// named returns the device's spelling of a name, or "".
func named(names []string, name string) string {
	if i := slices.IndexFunc(names, func(n string) bool { return strings.EqualFold(n, name) }); i >= 0 {
		return names[i]
	}
	return ""
}
