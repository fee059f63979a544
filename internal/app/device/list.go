package device

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/ofdmlink/ofdmlink/internal/cli"
	"github.com/ofdmlink/ofdmlink/radio"
	"github.com/ofdmlink/ofdmlink/radio/soapy"
)

// List prints the attached radios, each after the name that selects it. If n is of
// a kind that can be searched for, it prints those that match it instead.
func (n Name) List(env *cli.Env) (err error) {
	if err := env.LogLibraries(); err != nil {
		return cli.Failed(err)
	}
	var all []radio.Device
	if search := drivers[n.Kind].search; search == nil {
		all = attached(env)
	} else if all, err = search(n.Target); err != nil {
		return cli.Failed(err)
	}
	if !slices.ContainsFunc(all, func(d radio.Device) bool { return !errors.Is(d.Err, soapy.ErrNotSearched) }) {
		env.Log.Warn().Msg("no HackRF, RTL-SDR or SoapySDR device was found; sim and files need none")
	}
	for _, d := range all {
		if d.Err != nil {
			d.Description += fmt.Sprintf(" (%v)", d.Err)
		}
		lines := strings.Split(fmt.Sprintf("%-18s %s", d.Name, d.Description), "\n")
		for i := range lines {
			lines[i] = cli.Printable(lines[i])
		}
		if _, err := fmt.Fprintln(env.Stdout, strings.Join(lines, "\n    ")); err != nil {
			return cli.Failed(err)
		}
	}
	return nil
}

func attached(env *cli.Env) (all []radio.Device) {
	for _, d := range drivers {
		if d.list == nil {
			continue
		}
		found, err := d.list()
		if err != nil {
			env.Log.Warn().Msg(err.Error())
		}
		all = append(all, found...)
	}
	return all
}

// listSoapy does not miss the library, since most users have no need of it.
func listSoapy() ([]radio.Device, error) {
	found, err := soapy.List()
	if errors.Is(err, radio.ErrNoLibrary) {
		return nil, nil
	}
	return found, err
}
