#include "tests/unit/gauge-bench.h"

#include <fcntl.h>

#include "ctl/gauge/job.h"
#include "tests/unit/folder.h"

struct bench bench;

static void wait_ms(struct gauge_port *port, unsigned ms)
{
	struct rig *rig = bench.rig;

	if (bench.with_bmsd)
		rig_run_ms(rig, ms);
	else
		world_advance(&rig->world, rig->world.now_us + ms * US_PER_MS);
	if (bench.meanwhile)
		bench.meanwhile();
}

void bench_wait_s(unsigned seconds)
{
	wait_ms(NULL, 1000 * seconds);
}

static bool take(struct gauge_port *port, struct job *job)
{
	assert_false(bench.rig->cycle.gauge.lent);
	return bench.rig->cycle.gauge.lent = true;
}

static void give_back(struct gauge_port *port)
{
	bench.rig->cycle.gauge.lent = false;
}

static int transfer(struct gauge_port *port, struct gauge_transfer *transfer)
{
	struct rig *rig = bench.rig;

	assert_true(rig->cycle.gauge.lent);
	if (++bench.transfers >= bench.cut_at && bench.cut_at)
		return -ECONNRESET;
	if (bench.longest && transfer->out_len > bench.longest)
		return -EOPNOTSUPP;
	while (bench.with_bmsd && !cycle_has_room(&rig->cycle, rig->world.now_us))
		rig_run_ms(rig, 1);
	return bq34z100_carry(&rig->cycle.gauge, transfer);
}

static const struct status *pack(struct gauge_port *port)
{
	return bench.with_bmsd ? rig_status(bench.rig) : NULL;
}

const char *bench_file(const char *name, const char *text)
{
	static struct store_path paths[4];
	static unsigned turn;
	struct store_path *path = &paths[turn++ % ARRAY_LEN(paths)];

	*path = store_path(folder, name);
	if (text)
		overwrite(path->text, 0, text);
	return path->text;
}

void bench_new(struct config config, bool with_bmsd)
{
	char *text = config_to_text(&config);

	new_folder();
	setenv("XDG_STATE_HOME", folder, true);
	setenv("BMSD_CONFIG", bench_file("bmsd.conf", text), true);
	free(text);

	bench = (struct bench){ rig_fresh(config), .with_bmsd = with_bmsd };
	if (!with_bmsd)
		bench.rig->world.observer = NULL;
	rig_set(bench.rig, "gauge.fit", "fresh");
	bench_wait_s(4);
}

int bench_run(const char *const *words)
{
	static struct gauge_port port = { take, give_back, transfer, wait_ms, pack };
	FILE *out = stdout, *err = stderr;
	char *argv[16];
	int argc = 0;

	for (; words[argc]; argc++)
		argv[argc] = (char *)words[argc];
	assert_non_null(freopen("/dev/null", "r", stdin));
	memset(bench.output, 0, sizeof(bench.output));
	stdout = stderr = fmemopen(bench.output, sizeof(bench.output) - 1, "w");
	bench.transfers = 0;

	int code = gauge_run(&port, argc, argv);
	fclose(stdout);
	stdout = out;
	stderr = err;
	assert_false(bench.rig->cycle.gauge.lent);
	return code;
}

const char *bench_value(const char *name)
{
	static struct number_text text;
	const struct parameter *chosen = parameter(name);
	struct image image;

	for (unsigned i = 0; i < chosen->size; i++)
		image.bytes[chosen->at + i] =
			bq34z100_emu_peek(bench.rig->world.gauge, chosen->subclass, chosen->offset + i);
	text = value_text(&image, chosen, false);
	return text.text;
}

struct bq34z100_emu_witness bench_gauge(void)
{
	return bq34z100_emu_witness(bench.rig->world.gauge);
}

static void command(FILE *stream, const uint8_t *head, size_t head_length, const uint8_t *data, size_t length,
                    unsigned ms)
{
	unsigned sum = 0;

	fputs("W: 16 00", stream);
	for (size_t i = 0; i < head_length + length; i++) {
		uint8_t byte = i < head_length ? head[i] : data[i - head_length];

		fprintf(stream, " %02X", byte);
		sum += byte;
	}
	fprintf(stream, "\r\nW: 16 64 %02X %02X\r\nX: %u\r\n", sum & 0xFF, sum >> 8, ms);
}

char *image_text(const uint8_t flash[1024], enum image_kind kind)
{
	static const uint8_t code[96] = { 0x54, 0x54, 0x15 };
	char *text;
	size_t length;
	FILE *stream = open_memstream(&text, &length);

	fputs(";Verify Existing Firmware Version\r\nW: AA 00 01 00\r\nX: 2\r\nC: AA 00 00 01\r\nW: AA 00 02 00\r\nX: 2\r\nC: AA 00 16 00\r\n"
	      "\r\n;Go To ROM Mode\r\nW: AA 00 00 0F\r\nX: 1000\r\n",
	      stream);
	if (kind == GUARDED)
		command(stream, BYTES(0x03, 0, 0), NULL, 0, 20);
	if (kind == WITH_FIRMWARE)
		command(stream, BYTES(0x04, 0, 0, 0, 0x83, 0xDE), NULL, 0, 200);
	command(stream, BYTES(0x0C, 0, 0, 0, 0x83, 0xDE), NULL, 0, 500);
	fputs("C: 16 66 00\r\n", stream);
	for (size_t row = 0; row < 32; row++)
		command(stream, BYTES(0x0A, row, 0, 0), flash + 32 * row, 32, 2);
	for (unsigned row = kind == WITH_FIRMWARE ? 512 : kind == GUARDED ? 2 : 0; row-- > 0;)
		command(stream, BYTES(0x02, row & 0xFF, row >> 8, 0), code, sizeof(code), 2);
	command(stream, BYTES(0x0F), NULL, 0, 4000);
	fclose(stream);
	return text;
}
