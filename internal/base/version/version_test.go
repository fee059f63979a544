package version

import (
	"runtime/debug"
	"testing"
)

func TestABuildFromACloneNamesItsCommit(t *testing.T) {
	stamps := []debug.BuildSetting{{Key: "vcs.revision", Value: "0123456789abcdef"}, {Key: "vcs.modified", Value: "true"}}
	for want, info := range map[string]debug.BuildInfo{
		"v0.0.0-20260102030405-0123456789ab": {Main: debug.Module{Version: "v0.0.0-20260102030405-0123456789ab"}, Settings: stamps},
		"devel-0123456789ab+dirty":           {Main: debug.Module{Version: "(devel)"}, Settings: stamps},
		"devel":                              {},
	} {
		if got := of(&info); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
