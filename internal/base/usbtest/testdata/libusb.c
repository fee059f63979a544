// The part of libusb's interface that libhackrf and librtlsdr use.
#include "bus.h"

#include <limits.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

enum { DEVICES = 2, MAX_PENDING = 256 };
static const double SHORTFALL_SECONDS = 0.05;

struct libusb_context {
	int interrupted;
};

struct libusb_device_handle {
	libusb_device *device;
	libusb_context *context;
	int plugging;
};

static libusb_device devices[DEVICES] = {
	{.name = "hackrf", .vendor = 0x1d50, .product = 0x6089, .release = 0x0106, .rate = 10e6,
	 .strings = {"", "Emulated", "HackRF One", "000000000000000000000000cafe0001"}},
	{.name = "rtlsdr", .rtl = true, .vendor = 0x0bda, .product = 0x2838, .rate = 2.048e6,
	 .strings = {"", "Emulated", "RTL2838", "00000001"}},
};

static struct pending {
	struct libusb_transfer *transfer;
	double due;
	bool cancelled;
} pending[MAX_PENDING];
static int pending_count;

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER; // guards devices and pending
static __thread bool in_callback;
static __thread libusb_context *listing; // the context that this thread last listed devices in

const char *bus_path(const char *name) {
	static __thread char path[PATH_MAX];
	snprintf(path, sizeof path, "%s/%s", getenv("FAKEUSB_DIR"), name);
	return path;
}

bool bus_has(const char *name) { return access(bus_path(name), F_OK) == 0; }

int bus_number(const char *name, int absent) {
	FILE *f = fopen(bus_path(name), "r");
	if (f) {
		fscanf(f, "%d", &absent);
		fclose(f);
	}
	return absent;
}

void bus_log(const libusb_device *d, const char *setting, double value) {
	FILE *f = fopen(bus_path("log"), "a");
	if (f) {
		fprintf(f, "%s %s %.12g\n", d->name, setting, value);
		fclose(f);
	}
}

static double now(void) {
	struct timespec t;
	clock_gettime(CLOCK_MONOTONIC, &t);
	return t.tv_sec + t.tv_nsec / 1e9;
}

// enter takes the lock and notices an unplug.
static void enter(void) {
	pthread_mutex_lock(&lock);
	bool absent = bus_has("unplugged");
	for (libusb_device *d = devices; d < devices + DEVICES; d++) {
		if (absent && !d->absent)
			d->plugging++;
		d->absent = absent;
	}
}

// leave releases the lock and returns result.
static int leave(int result) {
	pthread_mutex_unlock(&lock);
	return result;
}

static bool dead(const libusb_device_handle *h) { return h->plugging != h->device->plugging; }

// book returns when a transfer that is queued now will end.
static double book(libusb_device *d, int length) {
	if (d->clock < now())
		d->clock = now();
	if (unlink(bus_path("shortfall")) == 0) {
		d->shortfalls++;
		d->clock += SHORTFALL_SECONDS;
	}
	return d->clock += length / (2 * d->rate);
}

int libusb_init(libusb_context **c) {
	if (c)
		*c = calloc(1, sizeof **c);
	return 0;
}

void libusb_exit(libusb_context *c) { free(c); }

const char *libusb_strerror(int code) {
	switch (code) {
	case LIBUSB_ERROR_ACCESS:
		return "Access denied (insufficient permissions)";
	case LIBUSB_ERROR_NO_DEVICE:
		return "No such device (it may have been disconnected)";
	case LIBUSB_ERROR_BUSY:
		return "Resource busy";
	case LIBUSB_ERROR_PIPE:
		return "Pipe error";
	}
	return "Other error";
}

ssize_t libusb_get_device_list(libusb_context *c, libusb_device ***list) {
	listing = c;
	*list = calloc(DEVICES + 1, sizeof **list);
	int count = 0;
	enter();
	for (libusb_device *d = devices; d < devices + DEVICES; d++)
		if (!d->absent)
			(*list)[count++] = d;
	return leave(count);
}

void libusb_free_device_list(libusb_device **list, int unref) { free(list); }

int libusb_get_device_descriptor(libusb_device *d, struct libusb_device_descriptor *out) {
	*out = (struct libusb_device_descriptor){
		.idVendor = d->vendor, .idProduct = d->product, .bcdDevice = d->release,
		.iManufacturer = 1, .iProduct = 2, .iSerialNumber = 3,
	};
	return 0;
}

int libusb_open(libusb_device *d, libusb_device_handle **h) {
	enter();
	if (d->absent)
		return leave(LIBUSB_ERROR_NO_DEVICE);
	if (bus_has("denied"))
		return leave(LIBUSB_ERROR_ACCESS);
	*h = malloc(sizeof **h);
	**h = (libusb_device_handle){d, listing, d->plugging};
	return leave(0);
}

libusb_device_handle *libusb_open_device_with_vid_pid(libusb_context *c, uint16_t vendor, uint16_t product) {
	libusb_device_handle *h = NULL;
	listing = c;
	for (libusb_device *d = devices; d < devices + DEVICES; d++)
		if (d->vendor == vendor && d->product == product)
			libusb_open(d, &h);
	return h;
}

void libusb_close(libusb_device_handle *h) { free(h); }

int libusb_claim_interface(libusb_device_handle *h, int interface) {
	if (bus_has("busy"))
		return LIBUSB_ERROR_BUSY;
	enter();
	h->device->clock = 0;
	bus_log(h->device, "claimed", 1);
	return leave(0);
}

int libusb_release_interface(libusb_device_handle *h, int interface) {
	while (bus_has("stuck"))
		usleep(10000);
	bus_log(h->device, "claimed", 0);
	return 0;
}

int libusb_get_string_descriptor_ascii(libusb_device_handle *h, uint8_t index, unsigned char *out, int length) {
	char model[32] = "";
	FILE *f = h->device->rtl ? fopen(bus_path("model"), "r") : NULL;
	if (f) {
		fgets(model, sizeof model, f);
		fclose(f);
	}
	const char *blog[4] = {NULL, "RTLSDRBlog", model, NULL};
	return snprintf((char *)out, length, "%s", f && blog[index & 3] ? blog[index & 3] : h->device->strings[index & 3]);
}

int libusb_get_configuration(libusb_device_handle *h, int *configuration) {
	*configuration = 1;
	return 0;
}

int libusb_get_active_config_descriptor(libusb_device *d, struct libusb_config_descriptor **c) {
	*c = calloc(1, sizeof **c);
	(*c)->bNumInterfaces = 1;
	return 0;
}

int libusb_dev_mem_free(libusb_device_handle *h, unsigned char *memory, size_t length) {
	free(memory);
	return 0;
}

unsigned char *libusb_dev_mem_alloc(libusb_device_handle *h, size_t length) { return calloc(1, length); }
libusb_device *libusb_get_device(libusb_device_handle *h) { return h->device; }
void libusb_free_config_descriptor(struct libusb_config_descriptor *c) { free(c); }
int libusb_set_configuration(libusb_device_handle *h, int configuration) { return 0; }
int libusb_kernel_driver_active(libusb_device_handle *h, int interface) { return 0; }
int libusb_detach_kernel_driver(libusb_device_handle *h, int interface) { return 0; }
int libusb_attach_kernel_driver(libusb_device_handle *h, int interface) { return 0; }
int libusb_reset_device(libusb_device_handle *h) { return 0; }

int libusb_control_transfer(libusb_device_handle *h, uint8_t type, uint8_t request, uint16_t value, uint16_t index,
                            unsigned char *data, uint16_t length, unsigned timeout) {
	if (in_callback)
		return LIBUSB_ERROR_BUSY;
	enter();
	if (dead(h))
		return leave(LIBUSB_ERROR_NO_DEVICE);
	return leave(device_control(h->device, type & LIBUSB_ENDPOINT_IN, request, value, index, data, length));
}

int libusb_bulk_transfer(libusb_device_handle *h, unsigned char endpoint, unsigned char *data, int length, int *done,
                         unsigned timeout) {
	enter();
	if (dead(h))
		return leave(LIBUSB_ERROR_NO_DEVICE);
	double wait = (h->device->due = book(h->device, length)) - now();
	if (endpoint & LIBUSB_ENDPOINT_IN)
		device_receive(h->device, data, length);
	leave(0);
	if (wait > 0)
		usleep(wait * 1e6);
	*done = length;
	return 0;
}

static struct pending *find_pending(const struct libusb_transfer *t) {
	for (struct pending *p = pending; p < pending + pending_count; p++)
		if (p->transfer == t)
			return p;
	return NULL;
}

static void remove_pending(struct pending *p) {
	pending_count--;
	memmove(p, p + 1, (pending + pending_count - p) * sizeof *p);
}

struct libusb_transfer *libusb_alloc_transfer(int packets) { return calloc(1, sizeof(struct libusb_transfer)); }

void libusb_free_transfer(struct libusb_transfer *t) {
	if (!t)
		return;
	enter();
	struct pending *p = find_pending(t);
	if (p) { // the real libusb would go on to use it
		bus_log(t->dev_handle->device, "freed-in-flight", 1);
		remove_pending(p);
	}
	leave(0);
	if (t->flags & LIBUSB_TRANSFER_FREE_BUFFER)
		free(t->buffer);
	free(t);
}

int libusb_submit_transfer(struct libusb_transfer *t) {
	enter();
	if (find_pending(t))
		return leave(LIBUSB_ERROR_BUSY);
	if (dead(t->dev_handle))
		return leave(LIBUSB_ERROR_NO_DEVICE);
	if (pending_count == MAX_PENDING)
		return leave(LIBUSB_ERROR_NO_MEM);
	pending[pending_count++] = (struct pending){t, book(t->dev_handle->device, t->length), false};
	return leave(0);
}

int libusb_cancel_transfer(struct libusb_transfer *t) {
	enter();
	struct pending *p = find_pending(t);
	if (!p || p->cancelled)
		return leave(LIBUSB_ERROR_NOT_FOUND);
	p->cancelled = true;
	return leave(0);
}

// complete_one finishes the oldest transfer of c that is ready, or returns NULL.
static struct libusb_transfer *complete_one(const libusb_context *c) {
	double time = bus_has("stalled") ? 0 : now();
	for (struct pending *p = pending; p < pending + pending_count; p++) {
		struct libusb_transfer *t = p->transfer;
		libusb_device_handle *h = t->dev_handle;
		if (h->context != c || !(p->cancelled || dead(h) || p->due <= time))
			continue;
		t->actual_length = 0;
		if (p->cancelled) {
			t->status = LIBUSB_TRANSFER_CANCELLED;
		} else if (dead(h)) {
			t->status = LIBUSB_TRANSFER_NO_DEVICE;
		} else {
			t->status = LIBUSB_TRANSFER_COMPLETED;
			t->actual_length = t->length;
			h->device->due = p->due;
			if (t->endpoint & LIBUSB_ENDPOINT_IN)
				device_receive(h->device, t->buffer, t->length);
			else
				device_transmit(h->device, t->buffer, t->length);
		}
		remove_pending(p);
		return t;
	}
	return NULL;
}

void libusb_interrupt_event_handler(libusb_context *c) { __atomic_store_n(&c->interrupted, 1, __ATOMIC_SEQ_CST); }

int libusb_handle_events_timeout_completed(libusb_context *c, struct timeval *timeout, int *completed) {
	double end = now() + timeout->tv_sec + timeout->tv_usec / 1e6;
	for (int handled = 0; handled < MAX_PENDING;) {
		if (!handled && completed && *completed)
			break;
		enter();
		struct libusb_transfer *t = complete_one(c);
		leave(0);
		if (t) {
			in_callback = true;
			t->callback(t);
			in_callback = false;
			handled++;
		} else if (handled || now() >= end || __atomic_exchange_n(&c->interrupted, 0, __ATOMIC_SEQ_CST)) {
			break;
		} else {
			usleep(1000);
		}
	}
	return 0;
}

int libusb_handle_events_timeout(libusb_context *c, struct timeval *timeout) {
	return libusb_handle_events_timeout_completed(c, timeout, NULL);
}
