bmsd.conf(5)

# NAME

bmsd.conf - the pack, the board and the limits that bmsd keeps to

# DESCRIPTION

/etc/bmsd/bmsd.conf is an INI file of at most 256 KiB. Start from one of the complete profiles in
/usr/share/bmsd/profiles, and try it with *bmsd --check-config* or *bms-sim demo --config*.

A board's further packs each have /etc/bmsd/packs/_NAME_.conf. For those, the default of [pack] name is _NAME_, and that
of the store /var/lib/bmsd-_NAME_. They never power the board off: [ship] power_off is no by default, and on a board that runs from
their cells must be set so.

Drop-ins follow it: up to 64 files named \*.conf in the folder of the file's name with .d added, such as
/etc/bmsd/bmsd.conf.d. They are read in the order of their names, and a later value replaces an earlier one.

A file may be UTF-8, UTF-16 with a byte-order mark, or any code page in its comments, with any line ending.
A comment begins with *#* or *;* at the start of a line or after a space. Letter case does not matter in
sections, keys and choices. A value may be quoted. Numbers are whole, with the unit in the key's name and
not in the value; degrees, ohms, the divider and shares of the capacity may have decimals, after a point. Yes and no may also be written on and off, true
and false, or 1 and 0. An unknown key is an error, and so is one that a file repeats.

A GPIO line is given by its name, which must be unique on the board, or as _CHIP_:_OFFSET_, as in
gpiochip0:17. It is active high, or active low with *!* in front, and an output needs a resistor that pulls it
to its inactive level. In the path of a sensor's file, \* may stand for a number that changes between boots, as
long as only one file fits.

*bmsctl reload* takes new values for all that is under *LIMITS*, and for those marked as a limit elsewhere. Any
other change needs a restart.

# THE PACK AND THE BOARD

## [pack]

*name* (default pack)
	Up to 32 characters of printable ASCII, without ". It is only ever shown, and is part of no path or topic.

*serial* (optional)
	The serial number for SunSpec and NUT. Without one they get the name.

*chemistry* (required)
	*nmc*, *nca* or *lfp*. It picks the built-in cell model, and some
	defaults. Limits that no such cell stands are refused: overvoltage above 4350, 4300 or 3800 mV; undervoltage below
	2300 mV, or 2000 for lfp; charging outside -20 to 65 °C; discharging above 80 °C. Your cells' own are tighter.

*cells* (required)
	Cells in series, wired as the chip's datasheet shows for that number.

*capacity_mah* (required)
	The rated capacity.

*board_power* (required)
	What powers the Linux board: *outside* or *cells*. The pack's *switched* output is refused, since a
	trip would cut off the board that must undo it. A board on the cells enters ship mode by itself.

*parallel* (default no)
	Other packs share the terminals. No path then closes, at a start, after a fault or for a client, until PACK+ is near the
	sum of the cells, or lower than any pack could hold it. Needs PACK+, and cannot go with standby. See *bmsd-rack*(7).

## [afe]

*chip* (required)
	*bq76920* (3 to 5 cells), *bq76930* (6 to 10) or *bq76940* (9 to 15); or *bq79606a*, a daisy chain for 3 to 306.
	That also needs [current], and has no use for *address*, *crc*, *shunt_uohm* or [short-circuit] delay_us.

*device* (required)
	The I2C bus, as in /dev/i2c-1; or a chain's serial port, which must reach 1 Mbaud.

*address* (required), *crc* (required)
	The last two digits of the part number decide these. 06 and 07 are at 0x18, and the rest at 0x08.
	01, 03 and 07 have the CRC. Prefer those. Without it, everything is read until two reads agree, or more
	once noise has been seen; but nothing guards a write, and one that lands wrongly opens the paths for a
	new set-up.

*shunt_uohm* (required)
	The current shunt, in micro-ohms.

*thermistors* (required)
	How many 103AT thermistors there are, from TS1 on: at most one for every five inputs. In a chain, each
	device with cells has the same number, 1 to 6 from GPIO1 on, and all together at most 128.

*alert_line* (optional)
	The input on the chip's ALERT pin. It must have no pull-up, which would trip the chip.

*wake_line* (optional)
	An output that lifts TS1 while it is high, and leaves it alone while it is low. Without one, a chip
	in SHIP mode waits for its button. A chain needs one that pulls the base's WAKEUP low while it is active.

*backstop_margin_mv* (default 50)
	How far beyond bmsd's voltage limits the chip's own are set. For a chain the default is 100, and so is
	the least. A limit.

*stale_ms* (default 2000)
	How long lost readings are ridden through, beyond one sample. From 2000 to 10000. A thermistor is measured
	every 2 s, give or take 3.5 %, so it takes 2100 to ride through one bad measurement on any chip.

## [chain]

Devices count from 1 at the base, which has the serial port and the lowest cells.

*layout* (optional)
	The cells of each device from the base on, 3 to 6 each, as in 15x6, 4, 3. At most 51 devices. It may be left out for one device, or
	if each has six.

*bridge* (default no)
	Whether device 1 is a bridge, with no cells. It is not in *layout*.

*ring* (default no)
	Whether a cable leads from the top device back to the base, so that a break can be read from both sides.

*fault_line* (optional), *fault_wire* (default no)
	The input on the base's NFAULT, which is active low; and whether the FAULT pair joins the devices, without which
	NFAULT speaks only for the base. It has the devices' flags read at once, and not within a second.

*latency_ms* (default 20)
	How long the port and the kernel may hold a reply up, from 1 to 20. Each reply that does not come costs the
	cycle this much. After seven, the rest of the chain's work waits for a later cycle. Seven times this, plus *open_wire_ms*,
	may come to 145 at most, so that a noisy line delays no decision by more than 0.3 s.

*settle_ms* (default 3)
	How long the input filters need after bleeding has paused.

*open_wire_ms* (default 5), *open_wire_mv* (default 200)
	For how long the open-wire test pulls on the inputs, and how far a cell must then fall to fail. The defaults suit
	filters of up to 2 µF; they are not TI's. 0 ms turns the test off, and *a broken wire may then read as a good cell*.

*pull_up_ohm* (default 10000), *ntc_ohm* (default 10000), *ntc_beta* (default 0)
	Each thermistor's resistor to TSREF; its own resistance at 25 °C; and its beta, or 0 for a 103AT.

## [current]

*sensor* (default afe)
	*afe* for a bq769x0. A chain measures no current, and needs *ivt-s*, an Isabellenhütte IVT-S on CAN, or *file*.

*positive* (default charging), *error_ma* (default 100)
	Whether that sensor's results are positive while *charging* or *discharging*, and the most that it reads with no current.

*interface* (optional), *id* (default 0x521), *little_endian* (default no)
	The IVT-S's CAN interface, the identifier of its current, which U1 to U3 must follow, and its byte order. It
	must send the current every 20 ms.

*terminal_channel* (default 0)
	Which of its voltages, 1 to 3, is PACK+, in place of [terminal] file.

*file* (optional), *scale* (default 1)
	A file of hwmon or IIO, as in /sys/class/hwmon/hwmon\*/curr1_input, and the milliamperes that one of its units stands
	for. A \_raw file is first taken with its \_scale and \_offset. It is read once a cycle, and has no counter: a
	value that is stuck is believed.

## [switches]

*wiring* (required)
	*afe-and-gpio*: a FET conducts only if both the chip's pin and bmsd's line are on. This needs an AND
	gate and a pull-down for each.

	*afe*: the chip drives the FETs, as on TI's boards. If bmsd dies they stay as they were until
	*bmsd --safe-state* runs.

	*gpio*: only the lines drive them. No trip of the chip opens a FET by itself, not even a short
	circuit, so a fuse is required.

	*contactors*: likewise, but the lines of [contactors] and [precharge] drive coils, and both paths go through the
	same contacts. A chain needs this wiring or *gpio*.

*charge_line* (optional), *discharge_line* (optional)
	The enable outputs, for *afe-and-gpio* and *gpio*.

*diode_current_ma* (default 500)
	From this current on, a blocked FET is closed to spare its body diode. The diode must stand it. A
	limit.

*stuck_current_ma* (default 500)
	From this current on, in the direction of a FET that is off, that FET is stuck. It must be above the
	sensor's offset, the pre-charge current, and whatever the board itself draws through the shunt. A limit.

*pump_line* (optional), *pump_ms* (default 500)
	The bq76200's CP_EN, which is on while bmsd runs, and how long its charge pump takes to come up. That
	grows with the pump's capacitor.

*on_exit* (default open)
	What happens when bmsd ends, however it ends. *open* opens every path. *keep-discharge* is for a load that
	must not drop: the discharge FET stays closed, unless a fault or a hold blocks it, and the next bmsd takes the
	running chip over. *Meanwhile only the chip's own trips guard the pack, and nothing guards its
	temperature.* It needs *wiring = afe* with no *pump_line*, and one of the next two. See *bmsd*(8).

*separate_charge_port* (default no), *diode_rating_ma* (default 0)
	With the charge FET open, the load crosses that FET's body diode. Say that the charger has a port of its own,
	so that it does not; or give the current that the diode stands for good, which must be above [discharge]
	limit_ma.

## [contactors]

*negative_line* (optional), *positive_line* (optional)
	The outputs for the two main coils. That wiring needs both, and [precharge] line for the third.

*negative_feedback_line* (optional), *positive_feedback_line* (optional), *precharge_feedback_line* (optional)
	Inputs that are on while each contactor is closed. Without them, a weld shows only by current that does not stop.

*interlock_line* (optional)
	An input that is on while the interlock loop is whole and no emergency stop is pressed.

*operate_ms* (default 100)
	The longest that a contactor takes to close or open, with its bounce.

*window_s* (default 30), *rest_s* (default 30)
	How long a window waits for current in the allowed direction, and the first wait between windows. See *bmsd*(8).

## [terminal]

*file* (optional)
	An ADC's channel on PACK+, as in /sys/bus/iio/devices/iio:device0/in_voltage0_raw. A file that ends in
	\_raw is taken with the \_scale and \_offset beside it, and any other as millivolts. Protection waits for
	each reading, so one that takes over 200 ms is refused.

*divider* (default 1)
	PACK+ over the voltage at the ADC. It may have three decimals.

*enable_line* (optional)
	The bq76200's PMON_EN, which is on while bmsd runs.

*margin_mv* (default 1000)
	How far PACK+ must be from the sum of the cells to mean a charger or a load. A limit.

*parallel_mv* (default 50)
	For each cell in series: how near counts for [pack] parallel. It must be more than PACK+'s error. The whole
	of it, over two packs' resistance, is the current that may flow as they join. A limit.

## [precharge]

*line* (optional), *resistor_ohm* (default 240)
	The bq76200's PCHG_EN or the pre-charge contactor's coil, and the resistor in that path. It needs PACK+. The keys below are limits.

*ready_percent* (default 95), *load_ms* (default 3000)
	Before the discharge FET closes, the load is brought up to this share of the pack's voltage, within
	this time. For 95 % that takes 3 x resistance x capacitance. A load that is already running holds
	PACK+ lower, so it is also enough that PACK+ has settled above [terminal] margin_mv. With the defaults and 50 V, a
	load that draws over 10 A from the first volt cannot be told from a short. The resistor must stand the whole pack's
	voltage for *load_ms*, once in every [retry] wait_ms.

	Contactors would weld on such a load, so for them PACK+ must be this near the pack's voltage, from either side, and the share is at least 90. A try
	is given up after a third of the time if PACK+ is still under a tenth.

*below_mv* (default 2000), *cells_min* (default 60)
	With a cell below this, a charger is let in only through the resistor, until every cell is 100 mV above
	it, and for at most this many minutes a try. 0 turns that off, and so do contactors.

## [standby]

*after_s* (default 0)
	For how long no current can be measured before it opens both FETs; 0 is never. It needs [precharge]. A limit. *Leave it
	off for a UPS*: a load that starts has only its capacitors for 0.2 s, or up to 1 s if it keeps drawing on the resistor.

*probe_ms* (default 10)
	For how long each probe switches the pre-charge path the other way. Bare terminals must move by more than
	\[terminal] margin_mv in that time, and a load's capacitors by less.

## [ship]

*power_off* (default yes)
	Whether ship mode powers the board off. With no, bmsd puts the chip to sleep itself and goes on running.

*below_mv* (default 2700, or 2400 for lfp), *delay_s* (default 600)
	With board_power = cells and *power_off*, ship mode begins once cell-undervoltage is active and a cell has been
	this low for this long, with no charge coming in. That is so even if a charger is attached and blocked, as by
	the cold, since the board would otherwise ruin the cell. The button, or plugging the charger in anew, is then
	needed. 0 turns it off. Both are limits.

## [store]

*directory* (default /var/lib/bmsd)
	The store; see *bmsd*(8). The unit lets bmsd write nowhere else, unless a drop-in of the unit adds
	ReadWritePaths=. Its file system must be mounted before bmsd starts.

*max_mb* (default 32)
	The most that the database may take, in millions of bytes. Near that, the oldest of whatever takes most room
	is dropped: recordings, events or history.

## [board]

*present_line* (optional)
	An input that is on while the pack is in its place. While it is off, so is the discharge path.

*comms_line* (optional)
	An input that is on while the system wants to be spoken to. While it is off, Modbus, CAN and the UART are
	silent, though NUT is not. A change of either input counts once it has lasted 150 ms.

*power_hold_line* (optional)
	An output that keeps the board's supply on. Only ship mode turns it off.

*heartbeat_line* (optional)
	An output for an outside watchdog. Each completed control cycle inverts it, so an edge comes every 150 to
	450 ms, or as late as a stalled bus makes it. Faults do not stop it.

*button_line* (optional), *led1_line* (optional), *led2_line* (optional), *led3_line* (optional), *led4_line* (optional)
	For 5 s after a rising edge on the button's line, the LEDs are lit above 5, 25, 50 and 75 %.

## [temperature-N]

Up to eight further sensors, with N from 1 and no gap. In the status they follow the thermistors: after
three of those, [temperature-1] is sensor 4.

*file* (optional)
	A file of hwmon or IIO in thousandths of a degree, or an IIO \_raw file; or the *count* of a counter that
	has an LMT01 on its input, as in /sys/bus/counter/devices/counter0/count0/count. Set that counter up to
	count rising edges. Each sensor is read by a thread of its own, and may take up to 0.8 s.

*role* (default cell)
	*cell*: as a thermistor. *fet*: for [fet-overtemperature] and [retry] cool_c. The loss of either opens both
	paths. *ambient*: only shown.

## [gauge]

*chip* (default none)
	*none* or *bq34z100-g1*. The gauge is only read, and must already be set up for the pack.

*device* (optional)
	Its I2C bus, whose adapter must allow clock stretching. On a Raspberry Pi 1 to 4, use i2c-gpio.

*current_scale* (default 1)
	The factor by which the gauge was set up to shrink currents and capacities.

*divider* (default 0), *shunt_uohm* (default 0)
	For *bmsctl gauge setup*: the pack's voltage over that at the gauge's BAT pin, with up to three decimals; and its
	shunt, or 0 for the one under [afe].

*model* (optional)
	A file from *bmsctl cell fit*, for this make of cell in any size. Without one, the built-in model of the chemistry
	is used, with a wider bound. Keep it under /etc/bmsd, since the unit hides home folders. *--check-config* refuses
	one that cannot be used; a start only warns, and takes the built-in one.

*weak_percent* (default 150)
	A cell whose resistance is this share of the median cell's is *cell-weak*. Raise it if one cell's reading takes
	in a long busbar.

*leak_percent* (default 5)
	A cell that loses this much of its capacity a month, beyond the median cell, is *cell-leaking*.

# LIMITS

A limit trips once the value has been at or past its trip level for the whole delay. The warning and release
levels lie on the safe side of it.

The chip's own trips come in steps. Each is rounded so that it acts sooner, and *bmsctl status* shows what
was applied. A value beyond the first or last step is refused.

## [charge], [discharge]

*limit_ma* (required), *cell_mv* (required)
	The most current, and the farthest voltage for each cell, that chargers and inverters are asked to keep
	to. They trip nothing. For charging, *cell_mv* is the absorption voltage.

*taper_mv* (default 100, or 150 for lfp) for charging, *taper_mv* (default 250) for discharging
	Over this span of the worst cell's voltage the current limit falls to a trickle, which it reaches midway
	between *cell_mv* and the warning level. At the warning level it is zero.

*taper_c* (default 10)
	Over this many degrees it falls to zero, which it reaches midway between a temperature's warning and trip;
	with contactors, at the warning.

*rise_ms* (default 20000)
	How long it takes to rise from zero to *limit_ma*. After a cell has tapered it, it is slower, until the pack is
	used the other way.

The rest are for [charge] alone.

*tolerance_mv* (default 15), *tail_percent* (default 5)
	A charge ends once the mean cell is within this of *cell_mv*, and the current has been under this share of
	the capacity an hour for 3 minutes.

*absorption_min* (default 120), *levelling_h* (default 24, or 120 for lfp)
	It also ends after this many minutes near the top. Either ending waits for the balancer, for at most this
	many hours.

*float_mv* (default 4100, or 3375 for lfp)
	The voltage for each cell from then on. It is never taken above *cell_mv*.

*restart_percent* (default 10)
	The next charge begins once this much has been drawn, or the mean cell has been 100 mV under *float_mv* for
	a minute.

## [balancing]

*enabled* (default yes), *resistor_ohm* (default 42)
	The resistor serves only to count what is bled.

*start_mv* (default 4000, or 3400 for lfp)
	From this voltage on a cell may be bled, unless the pack is discharging.

*rest_min* (default 30), *floor_mv* (default 3300, or 3380 for lfp)
	After a rest of this many minutes, from this voltage on. No cell is ever bled below it.

*spread_mv* (default 50, or 30 for lfp), *level_mv* (default 15)
	Bleeding begins when a cell leads the lowest by more than the first, and ends at the second.

*cells_per_group* (default 2)
	At most this many at once of each five inputs, or of each device of a chain. Each resistor makes about half a watt.

*max_c* (default 50)
	Balancing stops when a cell's sensor reaches this, or the charge-overtemperature trip, and resumes 3 °C
	lower.

## [cell-overvoltage], [cell-undervoltage]

*warn_mv* (required), *trip_mv* (required), *release_mv* (required), *delay_ms* (default 2000)
	For the highest cell, or the lowest.

*backstop_delay_ms* (default 4000)
	The delay of the chip's own trip: 1, 2, 4 or 8 s for overvoltage, and 1, 4, 8 or 16 s for
	undervoltage. Beyond the margin, the shorter of the two delays acts.

*recharge_percent* (default 1)
	For undervoltage that tripped under load: how much must be charged before it ends. 0 leaves it to
	*release_mv* alone.

## [cell-dead]

*warn_mv* (default 1800), *trip_mv* (default 1500), *delay_ms* (default 2000)
	The floor below which a cell must not be charged. It may be raised.

## [charge-overcurrent]

*warn_ma* (required), *trip_ma* (required), *delay_ms* (default 2000)
	On the mean of each 250 ms, or in a chain of each 96 ms, which is also how exact the delay is.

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
	For the hottest of the cells' sensors, or the coldest. The chip measures each thermistor every 2 s.

## [fet-overtemperature]

*warn_c* (default 90), *trip_c* (default 100), *release_c* (default 80), *delay_ms* (default 2000)
	For the hottest sensor whose role is fet.

## [retry]

*wait_ms* (default 10000), *tries* (default 3)
	For the faults that end by retry. The trip after the last try latches; with 0 tries, the first does.

*forget_ms* (default 300000)
	After this long without that fault, its tries are counted anew.

*load_detect* (default no)
	After a discharge overcurrent or a short circuit, also wait for the load to be disconnected. It needs
	low-side FETs on wiring = afe. To look, bmsd opens the charge FET for one cycle in every *wait_ms*. A load that
	is always connected, as on a UPS, would never be retried.

*cool_c* (default 60)
	After any overcurrent or short circuit, also wait for the FETs' sensors to be at or below this.

# INTERFACES

## [modbus-rtu]

*device* (optional)
	The serial port. Without one there is no Modbus-RTU.

*address* (default 1), *baud* (default 9600), *stop_bits* (default 1)
	There are always eight data bits.

*parity* (default none)
	*none*, *even* or *odd*.

*direction* (default kernel)
	Who turns the transceiver round. *kernel* puts the port into the kernel's RS-485 mode, with the
	polarity and delays of the device tree. *adapter* is for hardware that does it alone, as USB
	adapters do.

*writes* (default no)
	Whether a master on this line may clear faults, connect and disconnect. Anyone on that wire can then drop
	the load.

## [modbus-tcp]

*port* (default 0)
	502 is the standard's, and 0 turns Modbus TCP off.

*listen* (default 127.0.0.1)
	One of this board's IP addresses, as a number; 0.0.0.0 for all of IPv4, or :: for all.

*idle_s* (default 600)
	A master that asks nothing for this long is disconnected.

*writes* (default no)
	As above. Modbus has no passwords, so whoever can reach the port can then drop the load.

## [sunspec]

*positive* (default discharging)
	Whether current and power count as positive while *charging* or *discharging*. The models do not say.

## [can]

What an inverter is told. See *bmsd-can*(7).

*interface* (optional)
	As in can0. Without one no inverter is told anything. The name *sim* sends the frames to the simulator.

*dialect* (default pylontech)
	*pylontech*, *sol-ark*, *sma* or *victron*. None carries more than 327 V. *sma* needs a pack that is
	charged to between 41 and 63 V, and discharged to 48 V or less.

*maker* (optional)
	The name in frame 35E. Without it that is PYLON in the first two dialects, and bmsd in the others.

*positive* (default charging)
	Whether the current counts as positive while *charging* or *discharging*.

## [can-native]

*interface* (optional)
	Where to send bmsd's own frames, with every cell. It may be the inverter's, except with *sma*.

*node* (default 0)
	Is added to each identifier, so that packs can share a bus.

## [ups]

How an outage and a low battery are known, for NUT and every other interface. The numbers are limits.

*mains_line* (optional), *mains_file* (optional)
	An input that is on while the mains is present; or a file that then holds 1, and otherwise 0, such as
	/sys/class/power_supply/AC/online. Give at most one.

*discharge_ma* (default 200), *discharge_s* (default 5)
	Without those, or while they cannot be read, an outage is a discharge of this much for this long.

*low_percent* (default 20), *low_min* (default 5)
	The battery is low at this state of charge, or with this many minutes left at the present load.

## [nut]

*socket* (optional)
	Where to listen for upsd: /run/nut/bmsd-_NAME_, for the section [_NAME_] of ups.conf. See *bmsd-nut*(7).

## [uart]

*device* (optional)
	A serial port for the frames of TI's TIDA-00449, which hold up to 10 cells. See *bmsd-uart*(7).

*manual* (default no)
	Whether frames that come in are heeded. Anyone on that wire can then drop the load.

*cell_offset_mv* (default 2000), *pack_offset_mv* (default 20000)
	The voltages that a byte of 0 stands for. TI's guide does not give them: match your host's.

## [simulator]

*socket* (optional)
	Sends I2C, GPIO and the sensors' files to *bms-sim*(1) and not to the kernel. The demo sets this.

*simulated* (default no)
	Marks the pack as simulated, for a test bench on real devices. A *socket* implies it.

# A RACK

A file with either of these sections describes a rack of packs; see *bmsd-rack*(7) and the profile rack. Of the other
options it takes only these, and none by a reload:

- [pack] name, serial, chemistry, cells, which are in series in each member, and capacity_mah, which is of them all;
- [charge] and [discharge] limit_ma, cell_mv and rise_ms, and [charge] float_mv and absorption_min;
- [store], [simulator] and the interfaces, without [uart], writes, mains_line and mains_file.

## [member-N]

_N_ is 1 to 32, with no gap.

*name* (optional)
	What it is called in the rack's status. A member exists by having one.

*host* (optional), *port* (default 502)
	Its name or address, for Modbus TCP. Without a host, it is on the serial line.

*address* (default 1)
	Its Modbus address.

## [rack]

*sharing_percent* (default 85)
	How much of each member's current limits is counted on while others share the path.

*silent_ms* (default 4000)
	A member whose readings are older has lost its share. It must be long enough to ask each one on the serial line
	twice: 0.66 s for each at 9600 baud, and 0.24 s at 115200.

*device* (optional), *baud* (default 9600), *stop_bits* (default 1)
	The serial line to the members, on which the rack is the only master. Its adapter must not echo.

*parity* (default none), *direction* (default kernel)
	*none*, *even* or *odd*; and *kernel* or *adapter*, as under [modbus-rtu].

# SEE ALSO

*bmsd*(8), *bmsd-rack*(7)
