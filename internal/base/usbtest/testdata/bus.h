// A stand-in for libusb-1.0.so.0 with one HackRF One and one RTL2832U + R820T,
// on which the real libhackrf and librtlsdr run. It models USB traffic and
// timing, and nothing of the radio but a level that can follow the gain.
//
// It is steered, while it runs, by files in the folder $FAKEUSB_DIR:
//   rx         bytes to receive, then silence; an 8-bit counter if absent
//   air        each device receives what the HackRFs of all processes send
//   loop       rx starts again at its end
//   reference  the gain in dB at which rx passes unscaled; no scaling if absent
//   unplugged, stalled, denied, busy, stuck   a fault, while the file exists
//   shortfall  the device loses 50 ms of samples, and the file is removed
//   board      the HackRF's board ID, in decimal; a HackRF One if absent
//   large-fifo the HackRF holds 64 KiB, as with newer firmware
//   model      the RTL-SDR's product name, which makes it one of RTL-SDR Blog's
//   forced-bias-tee   the RTL-SDR's EEPROM has the bit for that
// It appends to:
//   tx         the bytes that left the HackRF's FIFO
//   log        a line for each setting, as in "hackrf lna 16"
#pragma once

#include <libusb-1.0/libusb.h>
#include <stdbool.h>
#include <stdio.h>

enum { FIFO_BYTES = 32768, LARGE_FIFO_BYTES = 65536 };

struct libusb_device {
	const char *name;
	bool rtl;
	uint16_t vendor, product, release;
	const char *strings[4];

	bool absent;
	int plugging;            // a handle dies with the plugging that it was opened in
	double clock;            // when the last booked transfer ends
	double due;              // when the one that is being completed ended
	double rate, gain;
	uint32_t shortfalls;

	int lna, vga;            // dB on the HackRF; lna is a step on the R820T
	bool amp, bias_tee;
	uint8_t eeprom_at;
	uint32_t ratio;          // the RTL2832's resampler
	FILE *rx;
	uint8_t counter;
	uint8_t fifo[LARGE_FIFO_BYTES];
	int fifo_used;
	int64_t silence; // bytes since the last that was not zero
	int64_t air_next; // where on the shared air the last transfer ended
};

// bus_path returns the path of a file in the folder, valid until this thread's next call.
const char *bus_path(const char *name);
bool bus_has(const char *name);
// bus_number returns the number in a file, or absent.
int bus_number(const char *name, int absent);
void bus_log(const libusb_device *d, const char *setting, double value);

// device_control answers a control request and returns the length of its data, or an error of libusb.
int device_control(libusb_device *d, bool in, uint8_t request, uint16_t value, uint16_t index, uint8_t *data, int length);
void device_receive(libusb_device *d, uint8_t *data, int length);
void device_transmit(libusb_device *d, const uint8_t *data, int length);

// air_receive is false if there is no shared air. air_transmit sends, for a transfer of length bytes,
// the first old bytes of the FIFO and then the first fresh ones of data.
bool air_receive(libusb_device *d, uint8_t *data, int length);
void air_transmit(libusb_device *d, const uint8_t *data, int length, int old, int fresh);
