// Package service is what makes a command fit to run unattended: its web
// server, its health and its reports to systemd.
package service

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"net"
	"net/http"
	"slices"
	"sync"
	"time"
)

const (
	// maxClients bounds the open connections. A new one pushes out the oldest,
	// so that stalled clients cannot lock others out.
	maxClients     = 64
	requestTimeout = 5 * time.Second
	idleTimeout    = time.Minute
	maxHeaderBytes = 16 << 10
)

// Pages are what the web server serves.
type Pages struct {
	Dashboard, Metrics, Health http.Handler
}

// Serve answers the listener's clients until ctx ends, and then cuts them off.
// Its complaints go to errorLog.
func Serve(ctx context.Context, ln net.Listener, pages Pages, errorLog io.Writer) error {
	mux := http.NewServeMux()
	mux.Handle("GET /", pages.Dashboard)
	mux.Handle("GET /metrics", pages.Metrics)
	mux.Handle("GET /healthz", pages.Health)
	server := &http.Server{
		Handler: mux, ConnState: new(clients).track, ErrorLog: log.New(errorLog, "", 0),
		ReadTimeout: requestTimeout, WriteTimeout: requestTimeout, IdleTimeout: idleTimeout, MaxHeaderBytes: maxHeaderBytes,
	}
	defer context.AfterFunc(ctx, func() { server.Close() })()
	if err := server.Serve(ln); !errors.Is(err, http.ErrServerClosed) {
		return fmt.Errorf("the web server has stopped: %w", err)
	}
	return nil
}

type clients struct {
	mu   sync.Mutex
	open []net.Conn // the one that has waited longest for a request first
}

func (c *clients) track(conn net.Conn, state http.ConnState) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.open = slices.DeleteFunc(c.open, func(other net.Conn) bool { return other == conn })
	if state == http.StateClosed {
		return
	}
	if c.open = append(c.open, conn); len(c.open) > maxClients {
		go c.open[0].Close() // which waits for a write in progress
		c.open = slices.Delete(c.open, 0, 1)
	}
}
