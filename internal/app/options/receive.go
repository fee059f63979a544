package options

import (
	"cmp"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ofdmlink/ofdmlink/internal/app/device"
	"github.com/ofdmlink/ofdmlink/internal/cli"
	"github.com/ofdmlink/ofdmlink/internal/observe/record"
	"github.com/ofdmlink/ofdmlink/internal/observe/survey"
	"github.com/ofdmlink/ofdmlink/internal/payload/port"
	"github.com/ofdmlink/ofdmlink/modem"
)

// Receive is what ofdmrx is told. An empty output is none.
type Receive struct {
	Common
	Out      string
	OutExtra []string
	JSON     string
	SaveDir  string
	// Record is the path of a SigMF file.
	Record string
	// Impulses is the path of a .npy file.
	Impulses string
	// Report is the folder for the survey of the link.
	Report string
	// StayOpen keeps the dashboard of a recording open after its end.
	StayOpen bool
	// From, if not empty, lists the stations to deliver.
	From []string
}

// AddFlags binds the options to a command's flags.
func (r *Receive) AddFlags(cmd *cobra.Command) {
	r.listens = true
	r.addRadio(cmd, device.Sources, device.ParseSource)
	f := r.flags
	r.addFormat(cmd)
	r.addGainStages(&r.Radio)
	f.StringVar(&r.Out, "out", port.Standard, "the `output` of the payloads: a path, - or udp://HOST:PORT")
	f.StringArrayVar(&r.OutExtra, "out-extra", nil, "the `output` of a hierarchical profile's next stream; repeatable")
	f.StringVar(&r.JSON, "json", "", "the `output` of one JSON line for each frame")
	f.StringVar(&r.SaveDir, "save-dir", "", "the `folder` for files sent with ofdmtx --send")
	f.StringVar(&r.Record, "record", "", "keep the samples in this SigMF `file`, annotated with the frames")
	f.StringVar(&r.Impulses, "impulses", "", "keep each frame's impulse response in this .npy `file`, for NumPy and ofdmsim")
	f.StringVar(&r.Report, "report", "", "at the end, write packet errors against SNR, the delay profile and more to this `folder`")
	f.BoolVar(&r.TestPattern, "test-pattern", false, "expect ofdmtx --test-pattern, and measure packet and bit error rates")
	f.StringArrayVar(&r.From, "from", nil, "deliver only the packets of the station with this `name`; repeatable")
	r.addReceiver("")
	r.addTransmitter(cmd, "on sim: ")
	r.addOperation(cmd)
	f.BoolVar(&r.StayOpen, "stay-open", true, "with --http and a recording, wait at its end, so that its frames can be stepped through")
}

func (c *Common) addGainStages(r *device.Config) {
	c.flags.Var(optional(&r.LNAGain, "dB", maxGain), "lna-gain", "the HackRF's first gain stage: 0 to 40 `dB` in steps of 8")
	c.flags.Var(optional(&r.VGAGain, "dB", maxGain), "vga-gain", "the HackRF's second gain stage: 0 to 62 `dB` in steps of 2")
}

// Resolve completes and checks the options, once the flags are parsed.
func (r *Receive) Resolve(env *cli.Env) error {
	return r.resolve(env, func() error {
		r.warnIdle(env, "packet-size", "mcs", "gap", "duty-cycle", "station", "air-format", "boost", "lead-in")
		if err := cmp.Or(r.checkRadio(false), r.checkOutputs(), r.checkFrom()); err != nil {
			return err
		}
		r.TestPattern = r.TestPattern || r.Radio.Kind == device.Sim
		if r.TestPattern && !r.patternWanted(env) {
			r.Out = ""
		}
		return cmp.Or(r.checkStreams(), r.checkSource(env), r.checkFiles())
	})
}

// patternWanted tells whether the test pattern goes to --out. The simulator's
// takes standard output only if that is no terminal and is not otherwise used.
func (r *Receive) patternWanted(env *cli.Env) bool {
	if port.IsStdout(r.Out) && cli.IsTerminal(env.Stdout) {
		return false
	}
	taken := port.IsStdout(r.JSON) || slices.ContainsFunc(r.OutExtra, port.IsStdout)
	return r.flags.Changed("out") || r.Radio.Kind == device.Sim && !taken
}

func (r *Receive) checkOutputs() error {
	if r.Record == port.Standard || strings.Contains(r.Record, "://") {
		return cli.BadFlag("record", "SigMF needs a file: give a path")
	}
	if stat, err := os.Stat(r.Impulses); port.IsStdout(r.Impulses) || strings.Contains(r.Impulses, "://") || err == nil && !stat.Mode().IsRegular() {
		return cli.BadFlag("impulses", "a .npy file is updated in place: give the path of a plain file")
	}
	if r.Record != "" {
		r.Record = record.Path(r.Record)
	}
	if stat, err := os.Stat(r.SaveDir); err == nil && !stat.IsDir() {
		return cli.BadFlag("save-dir", "%s is not a folder", r.SaveDir)
	}
	if r.Report == port.Standard {
		return cli.BadFlag("report", "it is several files: give the path of a folder")
	}
	if stat, err := os.Stat(r.Report); err == nil && !stat.IsDir() {
		return cli.BadFlag("report", "%s is not a folder", r.Report)
	}
	return cmp.Or(checkPorts("out", true, r.Out), checkPorts("out-extra", true, r.OutExtra...), checkPorts("json", true, cmp.Or(r.JSON, port.Standard)))
}

func (r *Receive) checkStreams() error {
	if len(r.OutExtra) == 0 || r.profile == modem.AutoProfile {
		return nil
	}
	most := 0
	for _, mcs := range r.Radio.Profile.MCSs() {
		n, err := r.extraStreams(mcs)
		if err != nil {
			return err
		}
		most = max(most, n)
	}
	if len(r.OutExtra) > most {
		return cli.BadFlag("out-extra", "profile %s carries at most %d extra streams, not %d: --profile hierarchical has some", r.profile, most, len(r.OutExtra))
	}
	return nil
}

func (r *Receive) checkSource(env *cli.Env) error {
	switch target := r.Radio.Target; {
	case r.Radio.Kind != device.File:
	case target == port.Standard:
		if cli.IsTerminal(env.Stdin) && !r.CheckOnly {
			return cli.BadFlag("radio", "IQ samples cannot come from a terminal: redirect standard input from a file or a pipe")
		}
	case r.CheckOnly:
		if stat, err := os.Stat(target); err == nil && stat.Mode()&(fs.ModeNamedPipe|fs.ModeDevice) != 0 {
			return nil
		}
		source, err := r.Radio.OpenSource(nil)
		if err == nil {
			defer source.Close()
			_, err = modem.NewReceiver(source, r.Receiver)
		}
		if err != nil {
			return &cli.FlagError{Flag: "radio", Err: err}
		}
	}
	return nil
}

func (r *Receive) checkFiles() error {
	f := r.files()
	if r.Radio.Kind == device.File {
		f.inputs = append(f.inputs, use{"radio", r.Radio.Target})
	}
	f.outputs = slices.Concat(uses("out", r.Out), uses("out-extra", r.OutExtra...), uses("json", r.JSON), uses("record", r.Record), uses("impulses", r.Impulses))
	if _, err := os.Stat(r.Report); err == nil {
		for _, name := range survey.Files() {
			f.outputs = append(f.outputs, use{"report", filepath.Join(r.Report, name)})
		}
	}
	return f.check()
}
