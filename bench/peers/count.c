/* A plugin for qemu-user that counts the instructions a program runs on all its
 * threads, and writes the total to the file "instructions".
 * Debian ships no header for plugins, so the calls of qemu 7.2 are declared here.
 */
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

struct block;
size_t qemu_plugin_tb_n_insns(const struct block *);
void qemu_plugin_register_vcpu_tb_trans_cb(uint64_t, void (*)(uint64_t, struct block *));
void qemu_plugin_register_vcpu_tb_exec_cb(struct block *, void (*)(unsigned, void *), int, void *);
void qemu_plugin_register_atexit_cb(uint64_t, void (*)(uint64_t, void *), void *);

int qemu_plugin_version = 1;

/* Each thread counts in a cache line of its own. */
enum { THREADS = 1024, CACHE_LINE = 8 };
static uint64_t counts[THREADS][CACHE_LINE];

static void ran(unsigned thread, void *length) { counts[thread % THREADS][0] += (uintptr_t)length; }

static void translated(uint64_t id, struct block *b) {
	qemu_plugin_register_vcpu_tb_exec_cb(b, ran, 0, (void *)qemu_plugin_tb_n_insns(b));
}

static void report(uint64_t id, void *unused) {
	unsigned long long total = 0;
	for (int i = 0; i < THREADS; i++)
		total += counts[i][0];
	FILE *out = fopen("instructions", "w");
	if (out) {
		fprintf(out, "%llu", total);
		fclose(out);
	}
}

int qemu_plugin_install(uint64_t id, const void *info, int argc, char **argv) {
	qemu_plugin_register_vcpu_tb_trans_cb(id, translated);
	qemu_plugin_register_atexit_cb(id, report, NULL);
	return 0;
}
