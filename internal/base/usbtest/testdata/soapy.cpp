// A SoapySDR module that imitates, under their names, what the modules of radios that we lack
// are read to do. "plain" has none of their habits, and "half" takes turns. All run in real time.
//
// It is steered, while it runs, by files in the folder $FAKEUSB_DIR:
//   rx         interleaved CF32 to receive, then silence; if absent, I counts and Q is the channel
//   air        devices of all processes hear what is sent on their frequency, in place of rx and tx
//   unplugged  streams only time out, and no device is found, while the file exists
//   overflow, underflow   one such event, and the file is removed
// It appends to:
//   tx         the interleaved CF32 that left the antennas
//   log        a line for each setting, as in "rx frequency 9.15e+08"
#include <SoapySDR/Device.hpp>
#include <SoapySDR/Logger.hpp>
#include <SoapySDR/Registry.hpp>
#include <atomic>
#include <complex>
#include <cstdio>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>
#include <vector>

using namespace SoapySDR;
using std::string;
using Sample = std::complex<float>;

struct Model {
	const char *name;
	size_t channels[2], mtu; // transmit, receive
	bool fullDuplex;
	double lowRate, rateStep, lowGain, highGain;
};

static constexpr Model models[] = {
	{"plain", {2, 2}, 4096, true, 250e3, 0, 0, 60},
	{"half", {1, 1}, 4096, false, 250e3, 0, 0, 60},
	{"plutosdr", {1, 1}, 4096, true, 260e3, 0, 0, 73},
	{"lime", {2, 2}, 1360, true, 100e3, 0, -12, 61},
	{"bladerf", {2, 2}, 4096, true, 521e3, 0, -23.75, 66},
	{"uhd", {2, 2}, 2040, true, 200e3, 0, 0, 76},
	{"airspy", {0, 1}, 65536, false, 2.5e6, 7.5e6, 0, 45},
};

static const double QUEUE_SECONDS = 0.1, AIR_DELAY_SECONDS = 0.03;

static string path(const string &name) { return string(getenv("FAKEUSB_DIR")) + "/" + name; }
static bool has(const char *name) { return access(path(name).c_str(), F_OK) == 0; }
static bool once(const char *name) { return unlink(path(name).c_str()) == 0; }

static void note(const string &setting, double value) {
	FILE *f = fopen(path("log").c_str(), "a");
	if (f) {
		fprintf(f, "%s %.12g\n", setting.c_str(), value);
		fclose(f);
	}
}

static double now() {
	timespec t;
	clock_gettime(CLOCK_REALTIME, &t);
	return t.tv_sec + t.tv_nsec / 1e9;
}

struct Path {
	string name;
	double rate = 1e6, frequency = 0, gain = 0;
	size_t channels = 1;
	std::atomic<bool> active{false};
	double start = 0;   // when sample 0 is received; when the queue's first sample is sent
	long long count = 0; // samples received
	std::vector<Sample> held, queue; // until a block is full or the burst ends; until its time comes
	bool overflowDue = false;
};

class Radio : public Device {
	const Model &model;
	Path paths[2];
	int rx = -1;
	long long played = 0;

	bool is(const char *name) const { return string(name) == model.name; }
	static Path &of(Stream *s) { return *reinterpret_cast<Path *>(s); }
	void note(int way, size_t channel, const string &setting, double value) {
		::note(paths[way].name + (channel ? std::to_string(channel) : "") + " " + setting, value);
	}

	// The air is a sparse file for each frequency, in which a sample's place follows from its time.
	static int openAir(const Path &p) { return open(path("air" + std::to_string((long long)p.frequency)).c_str(), O_RDWR | O_CREAT, 0644); }
	static off_t airPlace(const Path &p, double time) {
		struct stat began;
		stat(path("air").c_str(), &began);
		return sizeof(Sample) * (off_t)((time - began.st_mtime + 1) * p.rate);
	}

	// radiate moves the samples whose time has come from the queue to the file.
	void radiate(Path &p) {
		size_t n = std::min<double>(p.queue.size() / p.channels, (now() - p.start) * p.rate);
		FILE *f = n && !has("air") ? fopen(path("tx").c_str(), "ab") : nullptr;
		if (f) {
			fwrite(p.queue.data(), sizeof(Sample), n * p.channels, f);
			fclose(f);
		}
		p.queue.erase(p.queue.begin(), p.queue.begin() + n * p.channels);
		p.start += n / p.rate;
	}

	void release(Path &p) {
		if (p.queue.empty())
			p.start = now();
		if (has("air")) {
			static off_t next;
			off_t place = airPlace(p, p.start + p.queue.size() / p.rate + AIR_DELAY_SECONDS);
			int air = openAir(p);
			place = p.queue.empty() ? place : next;
			next = place + pwrite(air, p.held.data(), p.held.size() * sizeof(Sample), place);
			close(air);
		}
		p.queue.insert(p.queue.end(), p.held.begin(), p.held.end());
		p.held.clear();
	}

	void fill(Path &p, std::vector<Sample> &mixed) {
		size_t bytes = mixed.size() * sizeof(Sample);
		if (has("air")) {
			int air = openAir(p);
			pread(air, mixed.data(), bytes, airPlace(p, p.start) + p.count * sizeof(Sample));
			close(air);
			static unsigned noise;
			for (Sample &s : mixed)
				noise = noise * 1664525 + 1013904223, s += Sample((int8_t)(noise >> 24), (int8_t)(noise >> 16)) * 2e-5f;
		} else if (rx >= 0) {
			pread(rx, mixed.data(), bytes, played);
			played += bytes;
		} else {
			for (size_t i = 0; i < mixed.size(); i++)
				mixed[i] = Sample((p.count + i / p.channels) % 1024 / 1024.0, i % p.channels / 4.0);
		}
	}

public:
	explicit Radio(const Model &m) : model(m) {
		if (has("unplugged"))
			throw std::runtime_error("no such device");
		paths[SOAPY_SDR_TX].name = "tx", paths[SOAPY_SDR_RX].name = "rx";
		rx = open(path("rx").c_str(), O_RDONLY);
		::note("device open", 1);
	}
	~Radio() { close(rx), ::note("device open", 0); }

	size_t getNumChannels(int way) const override { return model.channels[way]; }
	bool getFullDuplex(int, size_t) const override { return model.fullDuplex; }
	string getNativeStreamFormat(int, size_t, double &fullScale) const override { return fullScale = 1, "CF32"; }
	std::vector<string> getStreamFormats(int, size_t) const override { return {"CF32"}; }

	RangeList getSampleRateRange(int, size_t) const override { return {Range(model.lowRate, model.rateStep ? 10e6 : 30e6, model.rateStep)}; }
	double getSampleRate(int way, size_t) const override { return paths[way].rate; }
	void setSampleRate(int way, size_t channel, double rate) override {
		if (is("uhd")) // a whole fraction of its clock
			rate = 32e6 / (int)(32e6 / rate);
		note(way, channel, "rate", paths[way].rate = rate);
	}

	RangeList getFrequencyRange(int, size_t) const override { return {Range(70e6, 6e9)}; }
	void setFrequency(int way, size_t channel, double hz, const Kwargs &) override {
		paths[way].frequency = hz;
		if (!model.fullDuplex) // one tuner
			paths[1 - way].frequency = hz;
		note(way, channel, "frequency", hz);
	}
	RangeList getBandwidthRange(int, size_t) const override { return {Range(1.5e6, 1.5e6), Range(3e6, 28e6)}; }
	void setBandwidth(int way, size_t channel, double hz) override { note(way, channel, "filter", hz); }
	std::vector<string> listAntennas(int, size_t) const override { return {"LOW", "HIGH"}; }
	void setAntenna(int way, size_t channel, const string &name) override { note(way, channel, "antenna", name == "HIGH"); }

	bool hasGainMode(int way, size_t) const override { return way == SOAPY_SDR_RX; }
	void setGainMode(int way, size_t channel, bool automatic) override { note(way, channel, "automatic", automatic); }
	std::vector<string> listGains(int, size_t) const override { return {"LNA", "PGA"}; }
	Range getGainRange(int, size_t) const override { return Range(model.lowGain, model.highGain); }
	Range getGainRange(int, size_t, const string &) const override { return Range(0, 30); }
	double getGain(int way, size_t) const override { return paths[way].gain; }
	void setGain(int way, size_t channel, double db) override { note(way, channel, "gain", paths[way].gain = db); }
	void setGain(int way, size_t channel, const string &name, double db) override { note(way, channel, name, db); }

	ArgInfoList getSettingInfo() const override {
		ArgInfoList settings(is("bladerf") ? 3 : 0);
		for (size_t i = 0; i < settings.size(); i++)
			settings[i].key = (const char *[]){"loopback", "biastee_tx", "biastee_rx"}[i];
		return settings;
	}
	void writeSetting(const string &key, const string &value) override { ::note("device " + key, value == "true"); }

	Stream *setupStream(int way, const string &format, const std::vector<size_t> &channels, const Kwargs &args) override {
		if (format != "CF32")
			throw std::runtime_error("only CF32");
		paths[way].channels = std::max<size_t>(channels.size(), 1);
		note(way, 0, "stream-args", args.size());
		return reinterpret_cast<Stream *>(&paths[way]);
	}
	void closeStream(Stream *) override {}
	size_t getStreamMTU(Stream *) const override { return model.mtu; }

	int activateStream(Stream *s, int, long long, size_t) override {
		Path &p = of(s);
		if (!model.fullDuplex && (paths[0].active || paths[1].active))
			return SOAPY_SDR_STREAM_ERROR;
		p.start = now(), p.count = 0, p.active = true;
		::note(p.name + " active", p.frequency);
		return 0;
	}

	// What has not been sent is discarded.
	int deactivateStream(Stream *s, int, long long) override {
		Path &p = of(s);
		if (!has("unplugged"))
			radiate(p);
		p.active = false, p.held.clear(), p.queue.clear();
		::note(p.name + " active", 0);
		return 0;
	}

	int readStream(Stream *s, void *const *buffers, size_t n, int &flags, long long &timeNs, long timeoutUs) override {
		Path &p = of(s);
		if (flags)
			return SOAPY_SDR_NOT_SUPPORTED;
		if (has("unplugged") || !p.active)
			return usleep(timeoutUs), SOAPY_SDR_TIMEOUT;
		if (p.overflowDue)
			return p.overflowDue = false, SOAPY_SDR_OVERFLOW;
		if (once("overflow")) {
			p.count += 100;
			if (!is("lime") && !is("bladerf"))
				return log(SOAPY_SDR_SSI, "O"), SOAPY_SDR_OVERFLOW;
			p.overflowDue = is("bladerf");
		}
		n = std::min<size_t>(n, model.mtu - p.count % 3); // short counts
		usleep(std::max(p.start + (p.count + n) / p.rate - now(), 0.0) * 1e6);
		std::vector<Sample> mixed(n * p.channels);
		fill(p, mixed);
		for (size_t i = 0; i < mixed.size(); i++)
			static_cast<Sample *>(buffers[i % p.channels])[i / p.channels] = mixed[i];
		if (is("lime") || is("uhd"))
			flags = SOAPY_SDR_HAS_TIME, timeNs = 1e9 * (p.count / p.rate + 5);
		p.count += n;
		return n;
	}

	int writeStream(Stream *s, const void *const *buffers, size_t offered, int &flags, long long, long timeoutUs) override {
		Path &p = of(s);
		if (has("unplugged") && is("plutosdr"))
			return 3;
		if (has("unplugged") || !p.active)
			return usleep(timeoutUs), SOAPY_SDR_TIMEOUT;
		if (radiate(p), p.queue.size() > QUEUE_SECONDS * p.rate * p.channels)
			return usleep(5000), SOAPY_SDR_TIMEOUT;
		size_t n = std::min(offered, model.mtu - p.held.size() / p.channels);
		for (size_t i = 0; i < n * p.channels; i++) {
			Sample v = static_cast<const Sample *>(buffers[i % p.channels])[i / p.channels];
			bool wraps = std::abs(v.real()) >= 1 || std::abs(v.imag()) >= 1;
			p.held.push_back(wraps ? -v : v);
		}
		bool ends = flags & SOAPY_SDR_END_BURST && n == offered && !is("half"); // which ignores it, as SoapyHackRF does
		if (ends || p.held.size() == model.mtu * p.channels)
			release(p);
		if (ends)
			::note("tx ended-on-zero", p.queue.back() == Sample());
		return n;
	}

	int readStreamStatus(Stream *, size_t &, int &, long long &, long) override {
		if (is("plutosdr"))
			return SOAPY_SDR_NOT_SUPPORTED;
		return once("underflow") ? SOAPY_SDR_UNDERFLOW : SOAPY_SDR_TIMEOUT;
	}
};

template <int M> static KwargsList find(const Kwargs &args) {
	string name = models[M].name;
	bool usbOnly = args.count("type") && args.at("type") == "b200";
	if (name == "plain" || name == "plutosdr" || (name == "uhd" && !usbOnly))
		note("network searched", M);
	if (has("unplugged") || (args.count("serial") && args.at("serial") != "F00D"))
		return {};
	return {{{"label", "Imitation " + name}, {"serial", "F00D"}}};
}

template <int M> static Device *make(const Kwargs &) { return new Radio(models[M]); }

#define ENTRY(M) static Registry entry##M(models[M].name, find<M>, make<M>, SOAPY_SDR_ABI_VERSION)
ENTRY(0); ENTRY(1); ENTRY(2); ENTRY(3); ENTRY(4); ENTRY(5); ENTRY(6);
