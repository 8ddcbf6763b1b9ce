/* The registers through which a host reads and writes the bq34z100 emulator's data flash. */
#include "sim/chips/bq34z100/private.h"

#define COMMIT_US (250 * US_PER_MS)
#define SEALED_BLOCK_A 1

static uint8_t checksum(const struct block *block)
{
	uint8_t left = UINT8_MAX;

	for (unsigned i = 0; i < BLOCK_SIZE; i++)
		left = (uint8_t)(left - block->bytes[i]);
	return left;
}

static bool may_reach(const struct bq34z100_emu *emu, uint8_t subclass)
{
	enum access_level needed = subclass == KEYS_SUBCLASS ? ACCESS_FULL : ACCESS_UNSEALED;

	return emu->firmware.window.open && bq34z100_emu_access(emu) >= needed;
}

static void select_block(struct bq34z100_emu *emu, uint8_t subclass, uint8_t index)
{
	struct block *shown = &emu->firmware.window.shown;
	bool block_a = bq34z100_emu_access(emu) == ACCESS_SEALED && index == SEALED_BLOCK_A;

	*shown = (struct block){ .subclass = subclass, .index = index };
	for (unsigned i = 0; i < BLOCK_SIZE; i++) {
		if (block_a)
			shown->bytes[i] = bq34z100_emu_peek(emu, BLOCK_A_SUBCLASS, i);
		else if (may_reach(emu, subclass))
			shown->bytes[i] = bq34z100_emu_peek(emu, subclass, index * BLOCK_SIZE + i);
	}
}

static bool may_commit(const struct bq34z100_emu *emu)
{
	const struct window *window = &emu->firmware.window;
	bool passes_lock = bq34z100_emu_is_calibrating(emu) && !emu->habits.lock_bars_calibration;

	if (window->commit_due_us || !may_reach(emu, window->shown.subclass) ||
	    window->shown.index * BLOCK_SIZE >= emu->flash.extents[window->shown.subclass].length)
		return false;
	if (emu->habits.frozen_by_it_enable && emu->got_it_enable)
		return false;
	return passes_lock || !bq34z100_emu_is_locked(emu);
}

static bool begin_commit(struct bq34z100_emu *emu, uint8_t sum)
{
	struct window *window = &emu->firmware.window;

	if (sum != checksum(&window->shown) || !may_commit(emu))
		return !emu->habits.nacks_refused_commit;
	window->committing = window->shown;
	window->commit_due_us = emu->now_us + COMMIT_US;
	return true;
}

void bq34z100_emu_finish_commit(struct bq34z100_emu *emu)
{
	const struct block *block = &emu->firmware.window.committing;
	struct extent extent = emu->flash.extents[block->subclass];
	unsigned offset = block->index * BLOCK_SIZE;

	for (unsigned i = 0; i < BLOCK_SIZE && offset + i < extent.length; i++) {
		emu->flash.stored[extent.start + offset + i] = block->bytes[i];
		if (!emu->habits.applies_at_reset)
			emu->flash.in_effect[extent.start + offset + i] = block->bytes[i];
	}
	emu->firmware.window.commit_due_us = 0;
	emu->commits++;
}

uint8_t bq34z100_emu_window_read(const struct bq34z100_emu *emu, uint8_t reg)
{
	const struct block *shown = &emu->firmware.window.shown;

	switch (reg) {
	case DATA_FLASH_CLASS:
		return shown->subclass;
	case DATA_FLASH_BLOCK:
		return shown->index;
	case BLOCK_DATA_CHECKSUM:
		return checksum(shown);
	case BLOCK_DATA_CONTROL:
		return 0;
	default:
		return shown->bytes[reg - BLOCK_DATA];
	}
}

bool bq34z100_emu_window_write(struct bq34z100_emu *emu, uint8_t reg, uint8_t value)
{
	struct window *window = &emu->firmware.window;

	if (reg != DATA_FLASH_BLOCK && bq34z100_emu_access(emu) == ACCESS_SEALED)
		return false;

	switch (reg) {
	case DATA_FLASH_CLASS:
		select_block(emu, value, 0);
		return true;
	case DATA_FLASH_BLOCK:
		select_block(emu, window->shown.subclass, value);
		return true;
	case BLOCK_DATA_CHECKSUM:
		return begin_commit(emu, value);
	case BLOCK_DATA_CONTROL:
		window->open = value == 0;
		return true;
	default:
		window->shown.bytes[reg - BLOCK_DATA] = value;
		return true;
	}
}
