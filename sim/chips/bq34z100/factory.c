/* The data flash of a bq34z100 as TI ships it. */
#include "sim/chips/bq34z100/flash.h"

#include <string.h>

#define SOME_CHEMISTRY_ID 0x0107

/* A byte, a word and four bytes. What the initialisers skip is private. */
#define LISTED 0x100U
#define B(value) (LISTED | (0xFFU & (unsigned)(value)))
#define W(value) B((unsigned)(value) >> 8), B(value)
#define L(value) W((unsigned)(value) >> 16), W(value)
#define ZEROS_8 L(0), L(0)
#define RA_TABLE                                                                                             \
	W(105), W(100), W(113), W(143), W(98), W(97), W(108), W(89), W(86), W(85), W(87), W(90), W(110),     \
		W(647), W(1500)
#define SUBCLASS(id, ...)                                                                                    \
	{                                                                                                    \
		id, ARRAY_LEN(((const uint16_t[]){ __VA_ARGS__ })), (const uint16_t[])                       \
		{                                                                                            \
			__VA_ARGS__                                                                          \
		}                                                                                            \
	}

/* The last 29 bytes of subclass 48: three strings, each after its length. */
#define NAMES_AT 31
static const char names[] = "\013bq34z100-G1\013Texas Inst.\004LION";

/* In the order of the image, of which only the first is known. */
static const struct {
	uint8_t id;
	uint16_t length;
	const uint16_t *bytes;
} subclasses[] = {
	/* clang-format off */
	SUBCLASS(104, L(0x7F741F21), L(0x940A9C09), W(-1200), B(0), B(0), B(0), [14] = W(5000)),
	SUBCLASS(107, [1] = B(5)),
	SUBCLASS(82, W(1000), W(0), B(0), W(4200), W(-299), W(-1131), W(2), W(20), W(1000)),
	SUBCLASS(88, W(0xFF55), RA_TABLE),
	SUBCLASS(89, W(0xFFFF), RA_TABLE),
	SUBCLASS(2, W(550), B(2), W(500), W(600), B(2), W(550)),
	SUBCLASS(32, W(0), W(450), W(50)),
	SUBCLASS(34, W(-50), W(550), B(100), L(0x7B200000), B(96), L(0x7E000000)),
	SUBCLASS(36, W(100), W(25), W(100), B(40), B(99), B(95), B(100), B(98), W(100), W(30), W(180), W(100),
	         W(240), W(250), B(17), B(16), W(4200)),
	SUBCLASS(48, [2] = W(0), W(1), W(0), W(900), B(100), W(1000), W(5400), W(-400), W(4200), W(4200), W(4100),
	         B(10), B(50), B(30), B(-10), B(10), B(45), B(55), B(1), [59] = B(0)),
	SUBCLASS(49, W(150), W(175), W(75), W(100), W(0), B(0), W(5), W(4300), B(2), W(5), [21] = B(5)),
	SUBCLASS(56, ZEROS_8, L(0)),
	SUBCLASS(57, [6] = W(0)),
	SUBCLASS(58, ZEROS_8, ZEROS_8, ZEROS_8, ZEROS_8),
	SUBCLASS(59, W(300), W(200), W(0), W(0), W(320), W(350)),
	SUBCLASS(60, W(0)),
	SUBCLASS(64, W(0x0161), B(0xFF), B(0x30), B(0), W(0), B(1)),
	SUBCLASS(66, B(10), B(100), B(1), W(60)),
	SUBCLASS(67, B(4)),
	SUBCLASS(68, W(2800), W(10), [11] = B(0)),
	SUBCLASS(80, B(1), B(0), [10] = W(10), [14] = B(50), B(1), [17] = W(500), [47] = B(50), [49] = B(100),
	         [53] = W(3000), W(200), [58] = W(500), [62] = W(0), W(0), W(0), W(0), [72] = B(4), W(0), B(15),
	         W(42), B(4), B(10), W(32000), W(1), B(10), [89] = W(40), W(1000)),
	SUBCLASS(81, W(60), W(75), W(40), W(60), B(60), W(400)),
	SUBCLASS(112, L(0x36720414), L(0xFFFFFFFF), L(0x01234567), L(0x89ABCDEF), L(0xFEDCBA98), L(0x76543210)),
	/* clang-format on */
};

void bq34z100_emu_factory_flash(struct flash *flash)
{
	unsigned at = 0;

	/* Never 0 or 0xFF, so that a host that loses a private byte is found out. */
	for (unsigned i = 0; i < FLASH_SIZE; i++)
		flash->stored[i] = (uint8_t)(1 + i * 37 % 251);

	for (size_t i = 0; i < ARRAY_LEN(subclasses); i++) {
		flash->extents[subclasses[i].id] = (struct extent){ (uint16_t)at, subclasses[i].length };
		for (unsigned offset = 0; offset < subclasses[i].length; offset++, at++)
			if (subclasses[i].bytes[offset] & LISTED)
				flash->stored[at] = (uint8_t)subclasses[i].bytes[offset];
	}
	for (unsigned i = 0; names[i]; i++)
		flash->stored[flash->extents[48].start + NAMES_AT + i] = (uint8_t)names[i];

	memcpy(flash->in_effect, flash->stored, FLASH_SIZE);
	bq34z100_emu_put(flash, SEAL_MARK, 0);
	bq34z100_emu_put(flash, FIELD_UPDATE_MARK, 0);
	bq34z100_emu_put(flash, CHEMISTRY_ID, SOME_CHEMISTRY_ID);
}
