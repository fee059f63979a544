// Package version tells which build of the commands is running.
package version

import "runtime/debug"

// release is set by packagers:
//
//	go build -ldflags "-X github.com/ofdmlink/ofdmlink/internal/base/version.release=1.0.0"
var release string

// String returns the release set at link time, or else the version that the Go
// tool derived from the checkout, or else "devel".
func String() string {
	if release != "" {
		return release
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return info.Main.Version
	}
	return "devel"
}
