package fec

// NewRSC lets the tests build a code that only a published curve uses.
var NewRSC = newRSC
