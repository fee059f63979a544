// The air that the devices of all processes share while the file "air" exists. It
// is a ring in that file, in which a sample's place follows from its time. Tuning
// is not modelled, so all devices must have one rate and one offset.
#include "bus.h"

#include <fcntl.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

enum { CHUNK_BYTES = 4096, CHUNKS = 2048, NOISE_BYTES = 1 << 16 };

// A transfer's samples are known only when it ends, so they are heard this much later.
static const double DELAY_SECONDS = 0.03;

struct chunk {
	int64_t number; // which tells this lap of the ring from an earlier one
	pid_t sender;
	int8_t bytes[CHUNK_BYTES];
};

static struct chunk *ring(void) {
	static struct chunk *chunks;
	int fd = chunks ? -1 : open(bus_path("air"), O_RDWR);
	if (fd >= 0) {
		size_t size = CHUNKS * sizeof *chunks;
		void *mapped = ftruncate(fd, size) ? MAP_FAILED : mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
		chunks = mapped == MAP_FAILED ? NULL : mapped;
		close(fd);
	}
	return chunks;
}

// place returns where the transfer that is ending began. One that follows the last does so exactly, whatever the rounding.
static int64_t place(libusb_device *d, double delay, int length) {
	int64_t at = 2 * llround((d->due + delay) * d->rate) - length;
	if (llabs(at - d->air_next) <= 8)
		at = d->air_next;
	d->air_next = at + length;
	return at;
}

// part returns how much of length lies in the chunk of at.
static int part(int64_t at, int length) {
	int room = CHUNK_BYTES - at % CHUNK_BYTES;
	return length < room ? length : room;
}

static void put(int64_t at, const uint8_t *data, int length) {
	for (int n; length > 0; at += n, data += n, length -= n) {
		struct chunk *c = &ring()[at / CHUNK_BYTES % CHUNKS];
		if (c->number != at / CHUNK_BYTES) {
			memset(c->bytes, 0, CHUNK_BYTES);
			c->number = at / CHUNK_BYTES;
		}
		c->sender = getpid();
		n = part(at, length);
		for (int i = 0; i < n; i++)
			c->bytes[at % CHUNK_BYTES + i] += data[i];
	}
}

void air_transmit(libusb_device *d, const uint8_t *data, int length, int old, int fresh) {
	if (!ring())
		return;
	int64_t at = place(d, DELAY_SECONDS, length) - d->fifo_used;
	put(at, d->fifo, old);
	put(at + old, data, fresh);
}

// noise is about one step of the converter.
static const int8_t *noise(void) {
	static int8_t table[NOISE_BYTES + CHUNK_BYTES];
	static bool filled;
	for (size_t i = 0; !filled && i < sizeof table; i++)
		table[i] = rand() % 3 - 1;
	filled = true;
	return table + rand() % NOISE_BYTES;
}

bool air_receive(libusb_device *d, uint8_t *data, int length) {
	if (!ring())
		return false;
	int64_t at = place(d, 0, length);
	pid_t deaf_to = d->rtl ? 0 : getpid(); // a HackRF must not hear itself through the delay
	for (int n; length > 0; at += n, data += n, length -= n) {
		const struct chunk *c = &ring()[at / CHUNK_BYTES % CHUNKS];
		n = part(at, length);
		memcpy(data, noise(), n);
		for (int i = 0; c->number == at / CHUNK_BYTES && c->sender != deaf_to && i < n; i++)
			data[i] += c->bytes[at % CHUNK_BYTES + i] / 2;
		for (int i = 0; d->rtl && i < n; i++)
			data[i] += 128;
	}
	return true;
}
