package usbtest

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"
)

// buildImitations compiles the SoapySDR module, once for all tests.
var buildImitations = sync.OnceValues(func() ([]byte, error) {
	return compile("imitations.so", "the imitated SoapySDR devices need g++ and libsoapysdr-dev",
		"g++", "-w", "-O1", "-std=c++17", "testdata/soapy.cpp", "-lSoapySDR")
})

// The faults of an imitated SoapySDR device, besides Unplugged. Each happens once.
const (
	Overflow  Fault = "overflow"
	Underflow Fault = "underflow"
)

// Imitations is the name, for AddSoapy, of a module with devices that have the habits of
// "plutosdr", "lime", "bladerf", "uhd" and "airspy", or none ("plain"), or take turns ("half").
// They use no USB, but obey Receive and ShareAir, and show in Transmitted, in CF32. History has
// "rx" and "tx" ("rx1" for channel 1) with rate, frequency, filter, gain, LNA, antenna, automatic
// or active (the frequency, or 0), "device" with open or a setting, and "network searched".
const Imitations = "imitations"

// AddSoapy gives SoapySDR modules: Imitations, or the installed "HackRF", "rtlsdr" and "remote". On
// the bus it has no others. Call it before a process starts. The remote module can use the network.
func (b *Bus) AddSoapy(modules ...string) {
	b.t.Helper()
	b.check(os.MkdirAll(filepath.Join(b.dir, soapyFolder), 0o755))
	for _, name := range modules {
		module, err := soapyModule(name)
		if err != nil {
			Missing(b.t, err)
		}
		b.write(filepath.Join(soapyFolder, name+".so"), module)
	}
}

func soapyModule(name string) ([]byte, error) {
	if name == Imitations {
		return buildImitations()
	}
	for _, dir := range libraryFolders() {
		if module, err := os.ReadFile(filepath.Join(dir, "SoapySDR/modules0.8/lib"+name+"Support.so")); err == nil {
			return module, nil
		}
	}
	return nil, fmt.Errorf("this test needs SoapySDR's module %s, from the package soapysdr0.8-module-%s", name, strings.ToLower(name))
}
