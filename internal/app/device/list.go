package device

import (
	"fmt"

	"github.com/ofdmlink/ofdmlink/internal/cli"
	"github.com/ofdmlink/ofdmlink/radio"
)

// List prints the attached radios, each after the name that selects it.
func List(env *cli.Env) error {
	var all []radio.Device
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
	if len(all) == 0 {
		env.Log.Warn().Msg("no HackRF or RTL-SDR was found; sim and files need none")
	}
	for _, d := range all {
		if d.Err != nil {
			d.Description += fmt.Sprintf(" (%v)", d.Err)
		}
		if _, err := fmt.Fprintln(env.Stdout, cli.Printable(fmt.Sprintf("%-18s %s", d.Name, d.Description))); err != nil {
			return cli.Failed(err)
		}
	}
	return nil
}
