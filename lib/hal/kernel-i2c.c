/* /dev/i2c-N: libi2c for transfers of an SMBus shape, which any adapter can do, and I2C_RDWR for the rest. */
#include <errno.h>
#include <fcntl.h>
#include <i2c/smbus.h>
#include <linux/i2c-dev.h>
#include <string.h>
#include <sys/ioctl.h>

#include "lib/base/system.h"
#include "lib/hal/backend.h"

#define PLAIN_I2C_MAX 256

/* The kernel lets any number of programs use one address, so we lock that byte of the device node. */
static int lock_address(int fd, uint8_t address)
{
	struct flock lock = { .l_type = F_WRLCK, .l_whence = SEEK_SET, .l_start = address, .l_len = 1 };

	return fcntl(fd, F_OFD_SETLK, &lock) < 0 ? -EBUSY : 0;
}

int kernel_i2c_open(struct hal *hal, const char *path, uint8_t address, enum hal_claim claim,
                    struct hal_handle *ret)
{
	CLEANUP(fd_close) int fd = open(path, O_RDWR | O_CLOEXEC | O_NOCTTY | O_NONBLOCK);
	unsigned long abilities;

	(void)hal;
	if (fd < 0 || ioctl(fd, I2C_FUNCS, &abilities) < 0 ||
	    ioctl(fd, I2C_SLAVE, (unsigned long)address) < 0)
		return -errno;
	if (claim == HAL_EXCLUSIVE && lock_address(fd, address) < 0)
		return -EBUSY;

	*ret = (struct hal_handle){
		.fd = fd_take(&fd),
		.index = address,
		.max_read = abilities & I2C_FUNC_I2C ? PLAIN_I2C_MAX : I2C_SMBUS_BLOCK_MAX,
	};
	return 0;
}

static int smbus_read(int fd, uint8_t reg, uint8_t *in, size_t length)
{
	int count = i2c_smbus_read_i2c_block_data(fd, reg, (uint8_t)length, in);

	return count < 0 ? count : (size_t)count == length ? 0 : -EIO;
}

static int plain_transfer(const struct hal_handle *device, const uint8_t *out, size_t out_len, uint8_t *in,
                          size_t in_len)
{
	uint8_t sent[PLAIN_I2C_MAX];
	struct i2c_msg messages[] = {
		{ .addr = (uint16_t)device->index, .len = (uint16_t)out_len, .buf = sent },
		{ .addr = (uint16_t)device->index, .len = (uint16_t)in_len, .buf = in, .flags = I2C_M_RD },
	};
	struct i2c_rdwr_ioctl_data transfer = { .msgs = messages, .nmsgs = in_len ? 2 : 1 };

	if (out_len > PLAIN_I2C_MAX || in_len > PLAIN_I2C_MAX)
		return -EMSGSIZE;
	memcpy(sent, out, out_len);

	int done = ioctl(device->fd, I2C_RDWR, &transfer);
	return done < 0 ? -errno : (unsigned)done == transfer.nmsgs ? 0 : -EIO;
}

int kernel_i2c_transfer(struct hal *hal, struct hal_handle *device, const uint8_t *out, size_t out_len,
                        uint8_t *in, size_t in_len)
{
	int result = -EOPNOTSUPP;

	(void)hal;
	if (out_len == 1 && in_len >= 1 && in_len <= I2C_SMBUS_BLOCK_MAX)
		result = smbus_read(device->fd, out[0], in, in_len);
	else if (in_len == 0 && out_len >= 2 && out_len <= 1 + I2C_SMBUS_BLOCK_MAX)
		result = i2c_smbus_write_i2c_block_data(device->fd, out[0], (uint8_t)(out_len - 1), out + 1);

	return result == -EOPNOTSUPP ? plain_transfer(device, out, out_len, in, in_len) : result;
}
