#include "lib/hal/i2c.h"

#include <errno.h>

/* An unplugged adapter may fail just like a silent chip, and cannot leave while we hold its node. */
#define FAILURES_BEFORE_REOPENING 16

int i2c_open(struct i2c_device *device)
{
	if (device->open)
		return 0;

	int result = device->hal->ops->i2c_open(device->hal, device->path, device->address, device->claim,
	                                        &device->handle);
	device->open = result >= 0;
	return result;
}

void i2c_close(struct i2c_device *device)
{
	if (device->open)
		device->hal->ops->close(device->hal, &device->handle);
	device->open = false;
}

/* The adapters' many words for a silent chip, lost arbitration or a stuck line. */
static bool is_bus_trouble(int error)
{
	return error == -ETIMEDOUT || error == -EREMOTEIO || error == -EIO || error == -EAGAIN ||
	       error == -EBUSY;
}

static int transfer(struct i2c_device *device, const uint8_t *out, size_t out_len, uint8_t *in, size_t in_len)
{
	int result = i2c_open(device);
	if (result < 0)
		return result;

	result = device->hal->ops->i2c_transfer(device->hal, &device->handle, out, out_len, in, in_len);
	if (result >= 0) {
		device->failures = 0;
		return 0;
	}

	if (is_bus_trouble(result))
		result = -ENXIO;
	if (result != -ENXIO || ++device->failures % FAILURES_BEFORE_REOPENING == 0)
		i2c_close(device);
	return result;
}

int i2c_read(struct i2c_device *device, uint8_t reg, uint8_t *data, size_t length)
{
	return transfer(device, &reg, 1, data, length);
}

int i2c_write(struct i2c_device *device, const uint8_t *bytes, size_t length)
{
	return transfer(device, bytes, length, NULL, 0);
}
