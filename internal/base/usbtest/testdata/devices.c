// What the two devices do with requests and samples.
#include "bus.h"

#include <math.h>
#include <string.h>

// The HackRF's vendor requests.
enum {
	SET_MODE = 1,
	SET_RATE = 6,
	SET_FILTER = 7,
	READ_BOARD_ID = 14,
	READ_VERSION = 15,
	SET_FREQUENCY = 16,
	SET_AMP = 17,
	READ_SERIAL = 18,
	SET_LNA = 19,
	SET_VGA = 20,
	SET_TX_GAIN = 21,
	SET_BIAS_TEE = 23,
	READ_OPERA_CAKES = 27,
	READ_M0_STATE = 41,
	READ_PLATFORMS = 46,
};

enum { JAWBREAKER = 1, HACKRF_ONE = 2, RAD1O = 3, HACKRF_PRO = 5 };

// The Pro's MAX2831 has three levels for the six steps of the One.
static int lna_gain(int board, int asked) {
	static const int pro[6] = {0, 0, 17, 17, 33, 33};
	return board == HACKRF_PRO ? pro[asked / 8 % 6] : asked;
}

static int hackrf_control(libusb_device *d, uint8_t request, uint16_t value, uint16_t index, uint8_t *data, int length) {
	int board = bus_number("board", HACKRF_ONE);
	uint32_t words[2] = {0};
	if (length == sizeof words)
		memcpy(words, data, sizeof words);
	switch (request) {
	case SET_MODE: // 0 off, 1 receive, 2 transmit
		d->fifo_used = 0;
		d->clock = 0;
		d->shortfalls = 0;
		if (value)
			bus_log(d, "powered", d->amp + 2 * d->bias_tee);
		else
			d->amp = d->bias_tee = false;
		bus_log(d, "mode", value);
		break;
	case SET_RATE:
		bus_log(d, "rate", d->rate = (double)words[0] / words[1]);
		break;
	case SET_FILTER:
		bus_log(d, "filter", index << 16 | value);
		break;
	case SET_FREQUENCY:
		bus_log(d, "frequency", words[0] * 1e6 + words[1]);
		break;
	case SET_AMP:
		bus_log(d, "amp", d->amp = value);
		break;
	case SET_BIAS_TEE:
		if (board == JAWBREAKER || board == RAD1O)
			return LIBUSB_ERROR_PIPE;
		bus_log(d, "bias-tee", d->bias_tee = value);
		break;
	case SET_LNA:
		bus_log(d, "lna", d->lna = index);
		data[0] = 1;
		break;
	case SET_VGA:
		bus_log(d, "vga", d->vga = index);
		bus_log(d, "gain", lna_gain(board, d->lna) + d->vga);
		data[0] = 1;
		break;
	case SET_TX_GAIN:
		bus_log(d, "tx-gain", board == HACKRF_PRO && index > 31 ? 31 : index);
		data[0] = 1;
		break;
	case READ_M0_STATE:
		memcpy(data + 16, &d->shortfalls, sizeof d->shortfalls);
		break;
	case READ_SERIAL:
		memcpy(data + length - 4, &(uint32_t){0xcafe0001}, 4);
		break;
	case READ_BOARD_ID:
		data[0] = board;
		break;
	case READ_PLATFORMS:
		data[3] = 2;
		break;
	case READ_OPERA_CAKES:
		memset(data, 0xff, length);
		break;
	case READ_VERSION:
		return snprintf((char *)data, length, "emulated");
	}
	d->gain = lna_gain(board, d->lna) + d->vga;
	return length;
}

// The RTL2832's register blocks, as the index of a request, and registers, as its value.
enum { WRITE_DEMOD_PAGE_1 = 0x11, WRITE_SYSTEM = 0x210, READ_I2C = 0x600, WRITE_I2C = 0x610 };
enum { RATIO_HIGH = 0x9f20, RATIO_LOW = 0xa120, CLOCK_TRIM = 0x3f20, GPIO_OUT = 0x3001, R820T = 0x34, EEPROM = 0xa0 };
enum { R820T_LNA = 5, R820T_MIXER = 7, R820T_FILTER = 0x0b };

static void r820t_write(libusb_device *d, uint8_t reg, uint8_t value) {
	// The gain, in tenths of a dB, at each step of the two stages.
	static const int lna[16] = {0, 9, 22, 62, 100, 113, 144, 166, 192, 223, 249, 263, 282, 287, 322, 335};
	static const int mixer[16] = {0, 5, 15, 25, 44, 53, 63, 88, 105, 115, 123, 139, 152, 158, 161, 153};
	if (reg == R820T_FILTER)
		bus_log(d, "filter-register", value);
	if (reg == R820T_LNA)
		d->lna = value & 15;
	double gain = (lna[d->lna] + mixer[value & 15]) / 10.0;
	if (reg == R820T_MIXER && gain != d->gain) // the mixer is set last
		bus_log(d, "gain", d->gain = gain);
}

static int rtl_control(libusb_device *d, uint16_t value, uint16_t index, uint8_t *data, int length) {
	if (index == READ_I2C && value == R820T) {
		static const uint8_t status[5] = {0x69, 0, 0x02, 0, 0x14}; // chip id, PLL locked, VCO mid-range
		memcpy(data, status, length < 5 ? length : 5);
	} else if (index == WRITE_I2C && value == R820T && length == 2) {
		r820t_write(d, data[0], data[1]);
	} else if (index == WRITE_I2C && value == R820T && data[0] <= R820T_FILTER && data[0] + length - 1 > R820T_FILTER) {
		r820t_write(d, R820T_FILTER, data[1 + R820T_FILTER - data[0]]);
	} else if (index == WRITE_I2C && value == EEPROM) {
		d->eeprom_at = data[0];
	} else if (index == READ_I2C && value == EEPROM) {
		const uint8_t header[8] = {0x28, 0x32, 0xda, 0x0b, 0x38, 0x28, 0xa5, bus_has("forced-bias-tee") ? 0x14 : 0x16};
		for (int i = 0; i < length; i++, d->eeprom_at++)
			data[i] = d->eeprom_at < sizeof header ? header[d->eeprom_at] : 0xff;
	} else if (index == WRITE_SYSTEM && value == GPIO_OUT) {
		bus_log(d, "bias-tee", data[0] & 1);
	} else if (index == WRITE_DEMOD_PAGE_1 && value == CLOCK_TRIM) { // its low byte, good for 7 ppm
		bus_log(d, "ppm", round(-(int8_t)data[0] * 1e6 / (1 << 24)) + 0.0);
	} else if (index == WRITE_DEMOD_PAGE_1 && value == RATIO_HIGH) {
		d->ratio = data[0] << 24 | data[1] << 16;
	} else if (index == WRITE_DEMOD_PAGE_1 && value == RATIO_LOW) {
		uint32_t ratio = d->ratio | data[0] << 8 | data[1];
		d->rate = 28.8e6 * (1 << 22) / (ratio | (ratio & 1 << 27) << 1);
		bus_log(d, "rate", round(d->rate));
	}
	return length;
}

int device_control(libusb_device *d, bool in, uint8_t request, uint16_t value, uint16_t index, uint8_t *data, int length) {
	if (in)
		memset(data, 0, length);
	if (d->rtl)
		return rtl_control(d, value, index, data, length);
	return hackrf_control(d, request, value, index, data, length);
}

static void apply_gain(const libusb_device *d, uint8_t *data, int length) {
	FILE *f = fopen(bus_path("reference"), "r");
	if (!f)
		return;
	double reference = d->gain;
	fscanf(f, "%lf", &reference);
	fclose(f);

	double scale = pow(10, (d->gain - reference) / 20);
	uint8_t scaled[256];
	for (int code = 0; code < 256; code++) {
		double level = d->rtl ? (code - 127.5) * scale - 0.5 : (int8_t)code * scale;
		scaled[code] = (int)fmin(fmax(round(level), -128), 127) + (d->rtl ? 128 : 0);
	}
	for (int i = 0; i < length; i++)
		data[i] = scaled[data[i]];
}

void device_receive(libusb_device *d, uint8_t *data, int length) {
	if (air_receive(d, data, length))
		return;
	if (!d->rx)
		d->rx = fopen(bus_path("rx"), "rb");
	if (!d->rx) {
		for (int i = 0; i < length; i++)
			data[i] = d->counter++;
		return;
	}
	int filled = fread(data, 1, length, d->rx);
	while (filled < length && bus_has("loop") && ftell(d->rx) > 0) {
		rewind(d->rx);
		filled += fread(data + filled, 1, length - filled, d->rx);
	}
	memset(data + filled, d->rtl ? 128 : 0, length - filled);
	apply_gain(d, data, filled);
}

// A longer silence is cut short, or the file would grow faster than a busy test reads it.
enum { MAX_SILENCE = 3 << 20 };

static bool all_zero(const uint8_t *data, int length) {
	return length == 0 || (data[0] == 0 && memcmp(data, data + 1, length - 1) == 0);
}

// The newest bytes stay in the FIFO, and are lost if the radio stops.
void device_transmit(libusb_device *d, const uint8_t *data, int length) {
	int held = bus_has("large-fifo") ? LARGE_FIFO_BYTES : FIFO_BYTES;
	int leaving = d->fifo_used + length > held ? d->fifo_used + length - held : 0;
	int old = leaving < d->fifo_used ? leaving : d->fifo_used;
	int fresh = leaving - old;
	air_transmit(d, data, length, old, fresh);
	bool silent = all_zero(d->fifo, old) && all_zero(data, fresh);
	d->silence = silent ? d->silence + leaving : 0;
	FILE *f = d->silence <= MAX_SILENCE ? fopen(bus_path("tx"), "ab") : NULL;
	if (f) {
		fwrite(d->fifo, 1, old, f);
		fwrite(data, 1, fresh, f);
		fclose(f);
	}
	d->fifo_used -= old;
	memmove(d->fifo, d->fifo + old, d->fifo_used);
	memcpy(d->fifo + d->fifo_used, data + fresh, length - fresh);
	d->fifo_used += length - fresh;
}
