// Package version tells which build of the commands is running.
package version

import "runtime/debug"

// release is set by packagers:
//
//	go build -ldflags "-X github.com/ofdmlink/ofdmlink/internal/base/version.release=1.0.0"
var release string

// String returns the release set at link time, or else the version that the Go
// tool derived from the checkout, or else its commit, or else "devel".
func String() string {
	if release != "" {
		return release
	}
	if info, ok := debug.ReadBuildInfo(); ok {
		return of(info)
	}
	return "devel"
}

func of(info *debug.BuildInfo) string {
	if v := info.Main.Version; v != "" && v != "(devel)" {
		return v
	}
	version := "devel"
	for _, s := range info.Settings {
		switch {
		case s.Key == "vcs.revision":
			version += "-" + s.Value[:min(len(s.Value), 12)]
		case s.Key == "vcs.modified" && s.Value == "true":
			version += "+dirty"
		}
	}
	return version
}
