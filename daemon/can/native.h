/*
 * Our own frames, with every cell. Each value has the unit and the "not available" of its Modbus register.
 * Pure. bmsd-can(7) is the manual, and the DBC file is written from these tables.
 */
#pragma once

#include <linux/can.h>

#include "lib/status/values.h"

/* 29 bits: this, the frame's number, and in the low byte the node. They yield to every inverter's frame. */
#define NATIVE_ID(number, node) (CAN_EFF_FLAG | 0x1BD50000U | (canid_t)(number) << 8 | (canid_t)(node))
#define NATIVE_IDS(node) ((struct can_filter){ NATIVE_ID(0, node), CAN_EFF_FLAG | (CAN_EFF_MASK & ~0xFF00U) })

#define NATIVE_WORDS 4 /* of 16 bits, in a frame */
#define NATIVE_BITS 64
#define NATIVE_FRAMES_MAX 128

/* Numbered from 0. A list stands for its length. */
struct native_frame {
	const char *name; /* NULL ends the table */
	const char *values[NATIVE_WORDS];
};

/* As many frames from the first on as the pack needs. */
struct native_series {
	const char *name; /* likewise */
	const char *value;
	unsigned first;
	bool as_bits; /* a bit for each cell, set if the list has its number */
};

extern const struct native_frame native_frames[];
extern const struct native_series native_series[];

/* Returns how many frames it made. The first never changes. */
size_t native_encode(const struct status *status, unsigned node, struct can_frame ret[NATIVE_FRAMES_MAX]);
