/* A chip on an I2C bus. It is opened on first use, and again if the adapter has gone and come back. */
#pragma once

#include "lib/hal/hal.h"

struct i2c_device {
	struct hal *hal;
	const char *path;
	uint8_t address;
	enum hal_claim claim;
	bool open;
	unsigned failures; /* in a row */
	struct hal_handle handle;
};

MUST_CHECK int i2c_open(struct i2c_device *device);
void i2c_close(struct i2c_device *device);

/* Both give -ENXIO for a transfer that failed on the bus, whatever the adapter calls that. */
MUST_CHECK int i2c_read(struct i2c_device *device, uint8_t reg, uint8_t *data, size_t length);
MUST_CHECK int i2c_write(struct i2c_device *device, const uint8_t *bytes, size_t length);
