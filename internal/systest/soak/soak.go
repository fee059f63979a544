package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"strings"
	"time"
)

const (
	// window is how many packets may be on their way, which the receiver's ring holds with ease.
	window = 8
	// stallPackets overfill the output's queue.
	stallPackets = 1200
	gapEvery     = 50 // packets
	webClients   = 8
	// A lost frame is never reported, so waiting for one has to end.
	shortSilence, longSilence = 250 * time.Millisecond, 10 * time.Second
)

type run struct {
	ctx      context.Context
	dongle   *dongle
	receiver *receiver
	result   result
}

// soak feeds at least so many samples, and prints a line after each round.
func soak(ctx context.Context, samples int64, rounds int, progress io.Writer) (result, error) {
	began := time.Now()
	r := &run{ctx: ctx}
	var err error
	if r.dongle, err = newDongle(); err != nil {
		return result{}, err
	}
	defer r.dongle.Close()
	if r.receiver, err = startReceiver(r.dongle.listener.Addr()); err != nil {
		return result{}, err
	}
	if err = r.dongle.connect(); err == nil {
		err = r.receiver.awaitReady()
	}
	for round := 1; round <= rounds && err == nil; round++ {
		if err = r.round(samples / int64(rounds) * int64(round)); err == nil {
			use := measure()
			r.result.uses = append(r.result.uses, use)
			fmt.Fprintf(progress, "round %d: %d samples, %v\n", round, r.dongle.samples, use)
		}
	}
	var finishErr error
	r.result.counted, finishErr = r.receiver.finish()
	out := &r.receiver.output
	out.Lock()
	defer out.Unlock()
	r.result.sent, r.result.right, r.result.wrong, r.result.took = r.dongle.sent(), out.right, out.wrong, time.Since(began)
	return r.result, errors.Join(err, finishErr)
}

// round injects each fault, and ends on a clean link with at least so many samples sent in all.
func (r *run) round(samples int64) error {
	hangUp, err := stallWebClients(r.receiver.web)
	defer hangUp()
	if err != nil {
		return err
	}
	r.receiver.output.Lock()
	err = r.send(stallPackets, true)
	r.receiver.output.Unlock()
	for err == nil && r.dongle.samples < samples {
		err = errors.Join(r.send(gapEvery*10, true), r.browse())
	}
	if err != nil {
		return err
	}
	// Half a burst is on its way when the connection breaks, and the next ones go nowhere.
	r.dongle.skip, r.dongle.cut = 5000, maxCut
	if err := errors.Join(r.send(1, false), r.dongle.connect(), r.send(gapEvery, false), r.browse()); err != nil {
		return err
	}
	r.result.disconnects++
	hangUp()
	return r.receiver.follow(r.dongle.sent(), longSilence)
}

func (r *run) send(packets int, gaps bool) error {
	for i := 1; i <= packets; i++ {
		if gaps && i%gapEvery == 0 {
			r.dongle.loseSamples()
			r.result.gaps++
		}
		if err := errors.Join(r.ctx.Err(), r.dongle.send(r.ctx), r.receiver.follow(r.dongle.sent()-window, shortSilence)); err != nil {
			return err
		}
	}
	return nil
}

// browse is a web client that behaves. It must be served beside those that do not.
func (r *run) browse() error {
	client := http.Client{Timeout: longSilence, Transport: &http.Transport{DisableKeepAlives: true}}
	for _, page := range []string{"/state.json", "/metrics"} {
		response, err := client.Get("http://" + r.receiver.web + page)
		if err != nil {
			return err
		}
		_, err = io.Copy(io.Discard, response.Body)
		response.Body.Close()
		if err != nil || response.StatusCode != http.StatusOK {
			return errors.Join(fmt.Errorf("%s: %s", page, response.Status), err)
		}
	}
	return nil
}

// stallWebClients opens connections that never finish their request, and others that never read the answers.
func stallWebClients(address string) (hangUp func(), err error) {
	const request = "GET /metrics HTTP/1.1\r\nHost: localhost\r\n"
	var clients []net.Conn
	hangUp = func() {
		for _, c := range clients {
			c.Close()
		}
	}
	for i := range webClients {
		c, err := net.Dial("tcp", address)
		if err != nil {
			return hangUp, err
		}
		clients = append(clients, c)
		text := request
		if i == 0 {
			text = strings.Repeat(request+"\r\n", 500) // more answers than the sockets hold
		}
		if _, err := io.WriteString(c, text); err != nil {
			return hangUp, err
		}
	}
	return hangUp, nil
}
