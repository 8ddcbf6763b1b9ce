/* Modbus's CRC, which the BQ79606A uses too. Its low byte is sent first. */
#pragma once

#include <stddef.h>
#include <stdint.h>

/* Run over a frame and its CRC together, it comes to zero. */
static inline uint16_t crc16(const uint8_t *bytes, size_t length)
{
	static const uint16_t nibbles[16] = {
		0x0000, 0xCC01, 0xD801, 0x1400, 0xF001, 0x3C00, 0x2800, 0xE401,
		0xA001, 0x6C00, 0x7800, 0xB401, 0x5000, 0x9C01, 0x8801, 0x4400
	};
	uint16_t crc = 0xFFFF;

	for (size_t i = 0; i < length; i++) {
		crc ^= bytes[i];
		crc = crc >> 4 ^ nibbles[crc & 15];
		crc = crc >> 4 ^ nibbles[crc & 15];
	}
	return crc;
}
