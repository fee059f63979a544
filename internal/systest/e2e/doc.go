// Package e2e tests the built commands as users run them, on loopback only.
package e2e
