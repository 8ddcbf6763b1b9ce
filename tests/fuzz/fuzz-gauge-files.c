/* The files of bmsctl gauge: a .gg.csv, and a FlashStream image. */
#include "ctl/gauge/flashstream.h"
#include "ctl/gauge/gg-csv.h"
#include "tests/fuzz/support.h"

static bool read_parameters(const char *path, struct gg_file *ret)
{
	FILE *stream = fopen(path, "r");
	char why[512] = "";
	bool sound = gg_read(stream, ret, why, sizeof(why));

	fclose(stream);
	assert(sound || why[0]);
	return sound;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	static struct gg_file file;
	CLEANUP(flashstream_free) struct flashstream image = { 0 };
	struct text_file text = { .text = as_text(data, size) };
	char why[256] = "";

	text.next = text.text;
	if (flashstream_read(&text, &image, why, sizeof(why)))
		assert(image.first_in_rom > 0 && image.longest_in_rom < image.count);
	text_file_free(&text);

	if (read_parameters(as_file(data, size), &file))
		gg_write(stdout, &file, size % 2);
	return 0;
}
