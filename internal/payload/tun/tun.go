// Package tun makes a network interface whose IP packets a program carries.
package tun

import (
	"errors"
	"fmt"
	"net/netip"
	"os"
	"strings"
	"unicode"
)

// The range of an interface's largest packet.
const (
	MinMTU     = 256
	MinIPv6MTU = 1280
	DefaultMTU = 1500
)

// maxName is the longest name that Linux gives an interface.
const maxName = 15

// Config describes an interface.
type Config struct {
	Name      string
	Addresses []netip.Prefix
	// MTU is the largest packet. With 0 a new interface has DefaultMTU, and one that exists keeps its own.
	MTU int
}

// Device is an interface. Each Read and each Write is one IP packet. Close ends
// a waiting Read, and removes the interface unless it was there before.
type Device struct {
	*os.File
}

// CheckName refuses what cannot name an interface.
func CheckName(name string) error {
	forbidden := func(r rune) bool { return r <= ' ' || r > unicode.MaxASCII || strings.ContainsRune("/:%", r) }
	if name == "" || len(name) > maxName || strings.Trim(name, ".") == "" || strings.ContainsFunc(name, forbidden) {
		return fmt.Errorf("%q cannot name an interface: use up to %d letters and digits, such as ofdm0", name, maxName)
	}
	return nil
}

// ParseAddress reads an address with the length of its network's prefix.
func ParseAddress(text string) (netip.Prefix, error) {
	prefix, err := netip.ParsePrefix(strings.TrimSpace(text))
	if err != nil {
		return prefix, fmt.Errorf("%q is not an address with its prefix length: write it as 10.44.0.1/24 or fd44::1/64", text)
	}
	if a := prefix.Addr(); a.IsUnspecified() || a.IsMulticast() || a.IsLoopback() || a.Is4In6() {
		return prefix, errors.New(text + " cannot be a station's address: use one such as 10.44.0.1/24 or fd44::1/64")
	}
	return prefix, nil
}
