package twoway

import (
	"encoding/json"
	"fmt"
	"regexp"
	"strconv"
	"time"
)

// Throughput returns what iperf3's server receives over TCP, in bits per second.
func (r *Rig) Throughput(length time.Duration) (float64, error) {
	server, err := r.serveIperf()
	if err != nil {
		return 0, err
	}
	defer server.kill()
	rate, err := r.transfer(length)
	if err != nil {
		return 0, fmt.Errorf("%w: %w", ErrNoTraffic, err)
	}
	return rate, nil
}

// PingBesideTCP returns the mean of some round trips while iperf3 fills the link.
func (r *Rig) PingBesideTCP(count int) (time.Duration, error) {
	server, err := r.serveIperf()
	if err != nil {
		return 0, err
	}
	defer server.kill()
	client, err := r.launch(r.line(near, "iperf3 --time 0 --client "+FarIPv4), "")
	if err != nil {
		return 0, err
	}
	defer client.kill()
	const fillTime = 2 * time.Second
	if _, err := server.await(r.ctx, "bits/sec", time.Now().Add(fillTime)); err != nil {
		return 0, err
	}
	return r.Ping(FarIPv4, count)
}

func (r *Rig) serveIperf() (*process, error) {
	return r.launch(r.line(far, "iperf3 --server --one-off --forceflush --bind "+FarIPv4), "listening")
}

func (r *Rig) transfer(length time.Duration) (float64, error) {
	// iperf3 counts whole blocks, and its usual ones would take a slow link many seconds.
	out, err := r.run(fmt.Sprintf("timeout %.0f iperf3 --client %s --json --length 4K --time %.0f", (length + patience).Seconds(), FarIPv4, length.Seconds()))
	if err != nil {
		return 0, err
	}
	var report struct {
		End struct {
			Received struct {
				Rate float64 `json:"bits_per_second"`
			} `json:"sum_received"`
		}
	}
	err = json.Unmarshal(out, &report)
	return report.End.Received.Rate, err
}

var meanRoundTrip = regexp.MustCompile(`min/avg/max/mdev = [\d.]+/([\d.]+)/`)

const pingInterval = 300 * time.Millisecond

// Ping returns the mean of some round trips.
func (r *Rig) Ping(address string, count int) (time.Duration, error) {
	out, err := r.run(fmt.Sprintf("ping -n -q -c %d -i %g -w %.0f %s", count, pingInterval.Seconds(), patience.Seconds(), address))
	if err != nil {
		return 0, err
	}
	match := meanRoundTrip.FindSubmatch(out)
	if match == nil {
		return 0, fmt.Errorf("ping gave no times: %s", out)
	}
	return time.ParseDuration(string(match[1]) + "ms")
}

// AfterOutage returns how long it takes until a ping is answered, once a cut in the air's schedule has ended.
func (r *Rig) AfterOutage(cutEnd time.Duration) (time.Duration, error) {
	return r.firstAnswer(r.began.Add(cutEnd))
}

// AfterRestart kills the far station and starts it again, and returns how long it takes until a ping is answered.
func (r *Rig) AfterRestart() (time.Duration, error) {
	r.stations[far].kill()
	restarted := time.Now()
	if err := r.startStation(far); err != nil {
		return 0, err
	}
	return r.firstAnswer(restarted)
}

func (r *Rig) firstAnswer(since time.Time) (time.Duration, error) {
	ping, err := r.launch(r.line(near, "ping -n -i 0.1 "+FarIPv4), "")
	if err != nil {
		return 0, err
	}
	defer ping.kill()
	at, err := ping.await(r.ctx, "bytes from", since)
	return at.Sub(since), err
}

var loggedMCS = regexp.MustCompile(`"mcs":("[^"]+")`)

// MCS returns the one that the near station last logged.
func (r *Rig) MCS() (string, error) {
	all := loggedMCS.FindAllStringSubmatch(r.stations[near].String(), -1)
	if len(all) == 0 {
		return "", fmt.Errorf("no MCS was logged by %v", r.stations[near])
	}
	return strconv.Unquote(all[len(all)-1][1])
}
