package status

import (
	"bytes"
	"context"
	"regexp"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/ofdmlink/ofdmlink/internal/cli"
)

func TestDroppedFramesAreLoggedAtOnceAndThenAtIntervals(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var log bytes.Buffer
		env, began := cli.NewEnv(nil, nil, &log), time.Now()
		ctx, cancel := context.WithTimeout(t.Context(), 14200*time.Millisecond)
		defer cancel()
		Watch(ctx, env, true, func() (r Reception) {
			r.Dropped = int64(time.Since(began) / time.Second)
			return r
		})
		env.Close()
		got := regexp.MustCompile(`\d+ frames? dropped`).FindAllString(log.String(), -1)
		if want := []string{"1 frame dropped", "10 frames dropped", "3 frames dropped"}; !slices.Equal(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
	})
}
