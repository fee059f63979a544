package rtlsdr

import (
	"strings"

	"github.com/ofdmlink/ofdmlink/radio/internal/report"
)

// warn tells of what some libraries do wrong with this dongle, in silence.
func (l *link) warn(to report.To, d dongle) {
	switch {
	case strings.HasSuffix(d.model, "Blog V4L"): // nothing shows whether a library knows it
		to.Warnf("the RTL-SDR Blog V4 Lite needs a current librtlsdr from RTL-SDR Blog: with another it may hear little or nothing")
	case l.mistunes(d):
		to.Warnf("this librtlsdr does not know the RTL-SDR Blog V4 and will mistune it: install librtlsdr 2.0 or later")
	}
	if !l.biasTee && l.forcesBiasTee() {
		to.Warnf("this dongle's EEPROM makes RTL-SDR Blog's librtlsdr keep the bias tee on, whatever it is told: " +
			"use a DC block before an attenuator or test gear, or clear that with `rtl_eeprom -i 1`")
	}
}

// mistunes reports whether an old library has taken a Blog V4's crystal for 16 MHz.
func (l *link) mistunes(d dongle) bool {
	var rtlHz, tunerHz uint32
	return strings.Contains(d.model, "Blog V4") && l.lib.crystals(l.dev, &rtlHz, &tunerHz) == 0 && tunerHz < 20e6
}

// forcesBiasTee reports whether the EEPROM turns the infrared endpoint off, which that library takes as its order.
func (l *link) forcesBiasTee() bool {
	const signature, flags, infrared = "\x28\x32", 7, 0x02
	var header [flags + 1]byte
	return l.lib.readEEPROM(l.dev, &header[0], 0, uint16(len(header))) >= 0 &&
		string(header[:len(signature)]) == signature && header[flags]&infrared == 0
}
