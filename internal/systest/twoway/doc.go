// Package twoway runs two stations of ofdmlink on the air of ofdmsim, each in a
// network namespace of its own, with real clients. It needs Linux and root. The
// namespaces have no names and no other interfaces, and end with their processes.
package twoway
