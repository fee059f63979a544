package main

import (
	"math/rand/v2"
	"os"
	"path/filepath"
)

// customProfile changes the rate and every key of the waveform.
const customProfile = `base = "ksp"
rate = "1M"
mcs = "16qam-1/2"
carriers = 512
used_carriers = 416
guard = 32
guard_power = 0.5
pilots = 32
pilot_pattern = "comb"
pilot_power = 0.8
code = "turbo16"
taps = 24
`

// storeRecordings has the build send one payload in each way that leaves a file with users.
func (b build) storeRecordings(dir string) error {
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return err
	}
	payload := make([]byte, 600)
	_, _ = rand.NewChaCha8([32]byte{}).Read(payload) // never fails
	for name, data := range map[string][]byte{"payload.bin": payload, "custom.toml": []byte(customProfile)} {
		if err := os.WriteFile(filepath.Join(dir, name), data, 0o644); err != nil {
			return err
		}
	}
	const short = " --packet-size 300 --gap 100us"
	_, err := b.run(dir,
		"ofdmtx --radio custom.cs8 --profile custom.toml --in payload.bin"+short,
		"ofdmtx --radio transfer.cs8 --mcs 16qam-1/2 --send payload.bin --repair 50"+short,
		"ofdmtx --radio heard.cs8 --mcs 16qam-1/2 --in payload.bin"+short,
		"ofdmrx --radio heard.cs8 --freq 915M --record record.sigmf --out "+os.DevNull)
	if err != nil {
		return err
	}
	return os.Remove(filepath.Join(dir, "heard.cs8"))
}
