//go:build !linux

package tun

import "errors"

// Open works only on Linux.
func Open(Config) (*Device, error) {
	return nil, errors.New("a network interface needs Linux: use --kiss, or standard input and output")
}
