bmsd.conf(5)

# NAME

bmsd.conf - the pack, the board and the limits that bmsd keeps to

# DESCRIPTION

/etc/bmsd/bmsd.conf is an INI file of at most 256 KiB. Start from one of the complete profiles in
/usr/share/bmsd/profiles, and try it with *bmsd --check-config* or *bms-sim demo --config*.

A comment begins with *#* or *;* at the start of a line or after a space. Letter case does not matter in
sections, keys and choices. A value may be quoted. Numbers are whole, with the unit in the key's name and
not in the value; degrees may have decimals, after a point. Yes and no may also be written on and off, true
and false, or 1 and 0. An unknown or repeated key is an error.

A GPIO line is given by its name, which must be unique on the board, or as _CHIP_:_OFFSET_, as in
gpiochip0:17. Every line is active high.

# THE PACK AND THE BOARD

## [pack]

*name* (default pack)
	Up to 32 characters of ASCII, shown in status.

*chemistry* (required)
	*nmc*, *nca* or *lfp*. It caps the overvoltage limit, at 4350, 4300 or 3800 mV, and picks the curve
	from which the state of charge is first guessed.

*cells* (required)
	Cells in series, wired as the chip's datasheet shows for that number.

*capacity_mah* (required)
	The rated capacity.

*board_power* (required)
	What powers the Linux board: *outside* or *cells*. The pack's *switched* output is refused, since a
	trip would cut off the board that must undo it.

## [afe]

*chip* (required)
	*bq76920* (3 to 5 cells), *bq76930* (6 to 10) or *bq76940* (9 to 15).

*device* (required)
	The I2C bus, as in /dev/i2c-1.

*address* (required), *crc* (required)
	The last two digits of the part number decide these. 06 and 07 are at 0x18, and the rest at 0x08.
	01, 03 and 07 have the CRC. Prefer those. Without it, everything is read until two reads agree, or more
	once noise has been seen; but nothing guards a write, and one that lands wrongly opens the paths for a
	new set-up.

*shunt_uohm* (required)
	The current shunt, in micro-ohms.

*thermistors* (required)
	How many 103AT thermistors there are, from TS1 on: at most one for every five inputs.

*alert_line* (optional)
	The input on the chip's ALERT pin. It must have no pull-up, which would trip the chip.

*wake_line* (optional)
	An output that lifts TS1 while it is high, and leaves it alone while it is low. Without one, a chip
	in SHIP mode waits for its button.

*backstop_margin_mv* (default 50)
	How far beyond bmsd's voltage limits the chip's own are set.

*stale_ms* (default 2000)
	How long lost readings are ridden through, beyond one sample. From 2000 to 10000. A thermistor is measured
	every 2 s, give or take 3.5 %, so it takes 2100 to ride through one bad measurement on any chip.

## [switches]

*wiring* (required)
	*afe-and-gpio*: a FET conducts only if both the chip's pin and bmsd's line are on. This needs an AND
	gate and a pull-down for each.

	*afe*: the chip drives the FETs, as on TI's boards. If bmsd dies they stay as they were until
	*bmsd --safe-state* runs.

	*gpio*: only the lines drive them. No trip of the chip opens a FET by itself, not even a short
	circuit, so a fuse is required.

*charge_line* (optional), *discharge_line* (optional)
	The enable outputs. Every wiring but *afe* needs both.

*diode_current_ma* (default 500)
	From this current on, a blocked FET is closed to spare its body diode. The diode must stand it.

## [gauge]

*chip* (default none)
	*none* or *bq34z100-g1*. The gauge is only read, and must already be set up for the pack.

*device* (optional)
	Its I2C bus, whose adapter must allow clock stretching. On a Raspberry Pi 1 to 4, use i2c-gpio.

*current_scale* (default 1)
	The factor by which the gauge was set up to shrink currents and capacities.

# LIMITS

A limit trips once the value has been at or past its trip level for the whole delay. The warning and release
levels lie on the safe side of it.

The chip's own trips come in steps. Each is rounded so that it acts sooner, and *bmsctl status* shows what
was applied. A value beyond the first or last step is refused.

## [charge], [discharge]

*limit_ma* (required), *cell_mv* (required)
	The current, and the voltage for each cell, that chargers and inverters are asked to keep to. They
	trip nothing.

## [cell-overvoltage], [cell-undervoltage]

*warn_mv* (required), *trip_mv* (required), *release_mv* (required), *delay_ms* (default 2000)
	For the highest cell, or the lowest.

*backstop_delay_ms* (default 4000)
	The delay of the chip's own trip: 1, 2, 4 or 8 s for overvoltage, and 1, 4, 8 or 16 s for
	undervoltage. Beyond the margin, the shorter of the two delays acts.

## [cell-dead]

*warn_mv* (default 1800), *trip_mv* (default 1500), *delay_ms* (default 2000)
	The floor below which a cell must not be charged. It may be raised.

## [charge-overcurrent]

*warn_ma* (required), *trip_ma* (required), *delay_ms* (default 2000)
	On the mean of each 250 ms, which is also how exact the delay is.

## [discharge-overcurrent]

*warn_ma* (required), *trip_ma* (required), *delay_ms* (default 2000)
	As for charging, and also written as positive amounts.

*fast_trip_ma* (required), *fast_delay_ms* (required)
	The chip's own trip: 8 to 100 mV across the shunt, for 8 to 1280 ms.

## [short-circuit]

*trip_ma* (required), *delay_us* (required)
	The chip's own trip: 22 to 200 mV across the shunt, for 70 to 400 us. It shares a range with
	*fast_trip_ma*: above 100 mV, that must be 17 mV or more; below 44 mV, 50 mV or less.

## [charge-overtemperature], [charge-undertemperature], [discharge-overtemperature], [discharge-undertemperature]

*warn_c* (required), *trip_c* (required), *release_c* (required), *delay_ms* (default 2000)
	For the hottest thermistor, or the coldest. The chip measures each every 2 s.

## [retry]

*wait_ms* (default 10000), *tries* (default 3)
	For the faults that end by retry. The trip after the last try latches; with 0 tries, the first does.

*forget_ms* (default 300000)
	After this long without that fault, its tries are counted anew.

# INTERFACES

## [modbus-rtu]

*device* (optional)
	The serial port. Without one there is no Modbus.

*address* (default 1), *baud* (default 9600), *stop_bits* (default 1)
	There are always eight data bits.

*parity* (default none)
	*none*, *even* or *odd*.

*direction* (default kernel)
	Who turns the transceiver round. *kernel* puts the port into the kernel's RS-485 mode, with the
	polarity and delays of the device tree. *adapter* is for hardware that does it alone, as USB
	adapters do.

## [can]

*interface* (optional)
	As in can0. Without one there is no CAN. The name *sim* sends the frames to the simulator.

*maker* (default PYLON)
	The name in frame 35E. See *bmsd-can*(7).

## [simulator]

*socket* (optional)
	Sends I2C and GPIO to *bms-sim*(1) and not to the kernel. The demo sets this.

*simulated* (default no)
	Marks the pack as simulated, for a test bench on real devices. A *socket* implies it.

# SEE ALSO

*bmsd*(8)
