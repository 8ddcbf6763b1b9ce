bmsd(8)

# NAME

bmsd - protect a battery pack, and serve its state

# SYNOPSIS

*bmsd* [*--pack* _NAME_] [*--config* _FILE_] [*--check-config* | *--safe-state* | *--ship*]

# DESCRIPTION

bmsd reads a bq76920, bq76930 or bq76940 about four times a second, or a chain of BQ79606A about ten times. It
opens the charge or discharge path when
a limit is passed, balances the cells, and publishes the pack and its charge limits on D-Bus, Modbus and
CAN, and to NUT. A path is _open_, or off, when no
current can flow in its direction.

It starts with both paths open. They close about 2.5 s later, once the chip's own trips have been read back
and every sensor has given a valid reading. On SIGTERM or SIGINT it opens them again. After any other ending, or 5 s
without a completed cycle, systemd has *--safe-state* do so.

On SIGHUP it takes the limits from its file anew, as with *bmsctl reload*, and logs each change. That moves no
switch, but a new limit that is already passed trips after its delay. If the file is wrong, or changes anything
but limits, nothing of it is taken and the log says why.

An upgrade leaves a running bmsd alone, since a restart drops the load. *restart_pending* in the status says so.

A missing monitor chip or enable line is a fault: the paths stay open. A missing gauge, other
line, serial port or CAN interface is a warning, and a missing system bus is logged. bmsd keeps trying each.

With the configuration of a rack, it guards nothing itself, and serves other bmsd as one battery: see *bmsd-rack*(7).

# OPTIONS

*--pack* _NAME_
	Be one of several on this board, as bmsd@_NAME_.service does, with a configuration, a store and a bus name of its own.
	_NAME_ has up to 32 letters, digits, - and \_, and begins with a letter or a digit. The pack of bmsd.service is *default*.

*-c*, *--config* _FILE_
	Use _FILE_ in place of /etc/bmsd/bmsd.conf.

*--check-config*
	Check the file and print it with its defaults filled in. No device is touched.

*--safe-state*
	Open every path, stop balancing and exit. bmsd.service runs this after bmsd ends, however it ends, and
	bmsd-safe-state.service early in each boot. A bmsd that is still running closes the paths again: use
	*bmsctl*(1) then. One that hangs keeps the pre-charge line as it was, which is said, but is no failure.

	It goes by a copy of the configuration that bmsd last ran with in this boot; otherwise by the file; and if
	that is wrong or leads to no chip, by the copy from an earlier boot. With no copy, it needs only the chip, device, address and crc in
	\[afe], [switches] and the line in [precharge]. See *FILES*.

*--ship*
	Put the monitor chip to sleep, turn the power-hold line off, and exit. This may cut the board's supply, so
	it is for systemd to run at the very end of a power-off. See *SHIP MODE*.

*-h*, *--help*; *--version*
	Show the usage, or the version.

# FAULTS

Each is given with what it blocks. A fault that has a level is first listed as a warning, from its warning
level on. Levels and delays are set in *bmsd.conf*(5). There are three ways for a fault to end:

by itself
	1 s after its cause has gone, or its release level has been reached. So that no path chatters, one that
	is back within a minute for the third time lasts at least 10 s, and each time after that twice as long, up to
	5 minutes. Those times are wait_ms and forget_ms under [retry].

by retry
	Opening the path hides the cause, so bmsd waits and tries again. After a few tries it latches. After
	an overcurrent it also waits for the FETs to cool and the load to go, where the board can tell.

latched
	By *bmsctl clear*, once the cause has gone.

While one path is blocked or held and current flows the other way, its FET is closed to spare the body
diode. It opens again on the first sample without that current, so up to about 0.75 s of current can pass
in the blocked direction when the flow reverses. Its published current limit stays zero. While a cell is past the
chip's own backstop, the chip also opens that FET every few seconds, and bmsd closes it again.

Contactors serve both paths, so whatever blocks or holds one opens both. Under a voltage or temperature fault of
one path, they close again for a *window*, with that path's limit at zero. Any current in the blocked direction ends it
within a cycle or two, and so do [contactors] window_s without current the other way. The next comes after
rest_s, which doubles with each window that nothing has used, up to 16 times. A charger is given its limit beforehand. If current flows the allowed way as the
fault trips, the window begins at once and nothing opens.

## Limits

*cell-overvoltage* (charge), *cell-undervoltage* (discharge)
	A cell is past its limit, or the chip's backstop has tripped. Ends by itself.

	An empty cell rebounds once its load is off. So undervoltage that tripped under load also waits for 1 % of
	the capacity to be charged, or as much of that as the pack takes. A cell that rests at 20 % or more is let off
	that; if it trips again within 5 minutes, only after an hour.

*charge-overcurrent* (charge), *discharge-overcurrent* (discharge)
	The mean current is past its limit, or the chip's fast trip has acted. Ends by retry.

*short-circuit* (discharge)
	The chip's short-circuit trip has acted, or one result of a chain's current sensor was past the limit. Ends by
	retry; with contactors it is latched at once.

*charge-overtemperature* (charge), *charge-undertemperature* (charge)++
*discharge-overtemperature* (discharge), *discharge-undertemperature* (discharge)
	A sensor on the cells is past the limit, whether or not current flows. Ends by itself.

*fet-overtemperature* (both)
	Likewise for a sensor on the FETs.

*cell-dead* (both)
	A cell is below its floor, where charging it is unsafe. A lost sense wire at either end of the stack
	reads the same. Latched.

## Sensors and chips

A lost or impossible reading is ridden through for the stale time, 2 s beyond one sample by default.

*cell-sensor* (both)
	A cell has read above 5 V for the stale time, as the one next to a lost sense wire does. In a chain, it has failed
	the open-wire test, or its device gives no reading. Ends by itself.

*temperature-sensor* (both)
	A sensor on the cells or the FETs has been open, shorted or unreadable for the stale time. Ends by itself.

*current-sensor* (both)
	No current sample has come for the stale time. Those of an IVT-S do not count while its counter stands still or it
	flags an error. Ends by itself.

*afe-silent* (both)
	The monitor chip has given no readings for the stale time. With *wiring = afe*, bmsd cannot open the
	FETs meanwhile; it publishes zero limits, and opens them when the chip answers. Ends by itself.

*afe-internal* (both)
	The chip reports DEVICE_XREADY, which bmsd clears after 3 s; or its settings do not stay; or its
	factory trim puts a backstop out of reach. In a chain, a device flags a failure of its own, or there are more
	devices or cells than configured. Ends by itself.

*device-silent* (both)
	A device of the chain has given no readings for the stale time. The message names it, its cells and the cable
	below it. The chain is woken anew every 5 s, to look for it. Ends by itself.

*external-trip* (both)
	Something outside, such as a secondary protector, drove the chip's ALERT pin. Ends by retry.

*switch-control* (both)
	An enable, pump or pre-charge line cannot be claimed, or it or a FET or balancing bit has not read back as
	commanded, for the stale time. Ends by retry.

*switch-stuck* (both)
	Current has flowed past a FET that is off, in two whole samples begun after it was opened. bmsd cannot stop
	that current, which now also crosses the other FET's body diode. Or an auxiliary contact shows that a contactor is
	closed with its coil off. Latched.

*contactor-failed* (both)
	An auxiliary contact shows that a contactor is open with its coil on. Ends by retry.

*interlock* (both)
	The interlock's input has been off at two looks, 2 ms apart. Latched.

*precharge-failed* (discharge)
	The load could not be brought up in time, as into a short; or a drained cell did not come up in time. The pre-charge path is off as well, and the resistor gets its rest even after a clear; with contactors, after a restart too.
	Ends by retry. If it is a charger that holds PACK+ too high for contactors, they try once a minute and nothing latches.

*latches-lost* (both)
	Latches and holds were stored, but no copy of them can be read, or a later version of bmsd has written
	them. Inspect the pack, and place again any hold
	that it should have. Latched.

## Warnings only

*store-failed* (warning)
	The store is full, read-only, from a later version, or has not answered for 5 s. bmsd keeps trying it.

*store-replaced* (warning)
	A file of the store was corrupt or missing, and a new one was begun. This lasts until bmsd restarts.

*afe-line* (warning)
	The ALERT, NFAULT or wake line cannot be used. Without ALERT the chip is polled every 200 ms.

*afe-reset* (warning)
	In the last 5 minutes the chip was found without its settings. The paths were open while it was set up
	again; a chain's reset is ridden through.

*chain-break* (warning)
	A ring is broken between two devices, and every cell is read from one end or the other. bmsd looks whether it has been mended only
	while the contactors are open, and when it starts.

*gauge-silent* (warning), *gauge-implausible* (warning)
	The gauge does not answer, or its values are out of range for this pack. The estimator goes on from
	its last value.

*gauge-slow* (warning)
	A transfer to the gauge took over 100 ms. The next waits 5 s, also if it is *bmsctl gauge*'s.

*gauge-disagrees* (warning)
	For 10 minutes the gauge has been more than 5 points outside the estimator's bound. Its value is still shown.

*cell-weak* (warning), *cell-leaking* (warning)
	The worst cell, if it has more resistance or self-discharge than *[gauge]* allows, or under 80 % of the median
	cell's capacity.

*model-unusable* (warning)
	*[gauge] model* could not be read at the start, or is of another chemistry.

*terminal-sensor* (warning)
	PACK+ cannot be read. Paths that are in service stay so, and no other enters it. Or PACK+ differs from the
	cells, with both FETs on, by more than its margin and 2 %.

*sensor-file* (warning)
	Says why a temperature's file cannot be read.

*ship-soon* (warning)
	The delay before ship mode on deep discharge is running.

*board-line* (warning)
	A line under [board] cannot be used. An input stays as it last was, or on if it was never read.

*mains-sensor* (warning)
	The line or the file that tells of the mains cannot be read, so an outage is judged by the current.

*modbus-down* (warning), *uart-down* (warning), *modbus-tcp-down* (warning), *nut-down* (warning)
	The serial port or the socket cannot be used, or another bmsd has it. bmsd tries again each second.

*can-down* (warning), *can-native-down* (warning)
	The CAN interface cannot be used, or no other node takes the frames.

*parallel-waiting* (warning)
	In parallel, a path that nothing else blocks stays open, since PACK+ is too far from the cells or unknown.

*terminal-dead* (warning)
	In parallel, PACK+ read as a dead bus while both paths were closed, so its divider is broken. Latched: until it is cleared by
	name, no path closes on a bus that reads dead.

## Only in a rack

*member-silent* (warning)
	A member does not answer, its readings stand still, or it is not a pack of the rack's number of cells.

*member-out* (warning)
	A member has a path out of service: by a fault, by a hold, or as it starts or waits for the bus.

*member-unguarded* (warning)
	A member lacks [pack] parallel, and so would close on any voltage.

*no-members* (both)
	None answers. The rack's limits are zero, though the packs' switches may be on.

# KEEP-DISCHARGE

With [switches] on_exit = keep-discharge, an ending opens the charge path and stops balancing, but leaves the
load on. The next bmsd takes the chip over with no gap. The load still drops:

- if a fault, *latches-lost* among them, or a hold blocks discharge, or a fault's delay is running;
- if the next bmsd finds a limit passed, for which it allows no delay, or a sensor broken;
- if the last bmsd had been trying to open the FET, and could not reach it;
- if the chip has lost its settings, is silent for a second, or its device is more than [afe] stale_ms late.

After a kill or a crash, *--safe-state* learns of faults from the copy under /run. A delay that was running is
then left to the next bmsd.

# THE STORE

*Latches, holds, ship mode and the wait for a recharge* are in a small file of their own, which is read before any path closes. A
command is answered, and *saved* in the status is true, only once that file has been synced. The database has a
second copy. A third, under /run, needs no disk and outlasts a restart, but not a power cut. A second bmsd
waits until the first has let go of the store.

*The database* is SQLite, and has the rest:

- The state of charge, all that has been learned of the cells, the phase of the charge, and the lifetime's
  counts and extremes. A state of charge that the voltage contradicts is dropped. The counts of retries are not kept.
- Events: what the journal gets, and every command with the user who gave it.
- History: a row for every 10 s; after two days for every 5 minutes; after 60 days for every hour. Means are
  by time, and extremes survive.
- A recording of every trip: each sample from at least 60 s before it to 10 s after, or as much of that as
  bmsd ran for. After a kill or a power cut within those 10 s, it ends about a second after the trip. Trips that follow closely share one.
  Each is stored as gzipped JSON.

It is written every 15 minutes, within a second or two of an event or a recording, when the state of charge has
moved by 2 %, and when bmsd stops. A kill or a power cut loses what has come since. The early writes are
rationed so that a day stays under 20 MB: a storm of trips loses recordings first and then events, and an event
says so. Each change of a latch or a hold is written whatever it costs.

No timer uses the calendar. When the clock is set, all of that boot is dated anew. What was stored in a boot
whose clock was never set keeps its order and intervals, and is marked if its date is before 2025.

A corrupt file is renamed, and never deleted. A store that a later version of bmsd has written is left
untouched. None of this delays protection.

# THE JOURNAL

There is one entry for each change, with these fields, as in *journalctl BMSD_EVENT=command*:

*BMSD_PACK*
	The pack's name.

*BMSD_EVENT*
	start, stop, fault, latch, fault-end, warning, warning-end, path, command, limit or message.

*BMSD_SUBJECT*
	The fault, path, command or option.

*BMSD_WHO*
	Who gave a command, such as "user 1000".

Each fault, path and option may have 20 entries in a burst, and then one in 15 s. Latches, commands and other
messages may each have 100, and then one a second. An entry says how many were left out.

# STANDBY

With [standby] after_s set, a pack that has rested that long opens both FETs and probes PACK+ every 200 ms. In a
load that is off, it keeps the load's capacitors up through the pre-charge resistor, and wakes when the load pulls
them down. With bare terminals it pulses that path, and wakes when it meets capacitors. A charger wakes it in
both cases.

While discharge is blocked it watches only for a charger, and while charge is blocked or a temperature
tapers it, it stays awake. If it
wakes within 5 s, for a load too small to show as current, it waits ten times as long the next time.

# SHIP MODE

*bmsctl ship* begins it, and so does deep discharge on a board that the cells power.

. bmsd opens every path, and notes ship mode in the store.
. It creates /run/bmsd/ship, on which bmsd-ship.path powers the board off.
. With every file system unmounted or read-only, systemd runs *bmsd --ship* from its system-shutdown folder.

A bmsd that finds the note keeps the paths open and sends no wake pulse, so neither a restart nor a reboot
undoes ship mode. It ends when the chip is woken by the board's button, or by a charger where the board has that
circuit, or by *bmsctl wake*. If a FET is stuck, the paths cannot be confirmed open or the note cannot be
written, bmsd says why and stays at its post. If the power-off was cut short, the next bmsd puts the chip to sleep, and
on a board that the cells power it asks for the power-off again.

TI's 50 uA in standby and 5 uA in ship mode are figures of its hardware and microcontroller. *A running Linux
board does not come near them*, and standby saves next to nothing. Only cutting the board's supply does.

# FILES

/etc/bmsd/bmsd.conf, /etc/bmsd/bmsd.conf.d/\*.conf
	The configuration.

/etc/bmsd/packs/_NAME_.conf, /var/lib/bmsd-_NAME_, /run/bmsd-_NAME_
	A further pack's, in place of that file and of the two folders below.

/var/lib/bmsd/latches, /var/lib/bmsd/bmsd.db, /run/bmsd/latches
	The store. A file that was set aside has .corrupt-_N_ added to its name. A .spare is room for the next
	save. To begin afresh, stop bmsd and empty both folders.

/run/bmsd/in-use.conf, /var/lib/bmsd/in-use.conf
	The configuration that bmsd last ran with. Outside the unit, with *--config* _FILE_, it is _FILE_.in-use,
	and nothing is kept under /run, unless *RUNTIME_DIRECTORY* names a folder.

# EXIT STATUS

0 if the paths were left open, or as on_exit says, or the file is valid. 1 if bmsd could not run, or could not confirm that the
paths are open. 2 if the command line or the configuration is wrong; no device was touched.

# SEE ALSO

*bmsctl*(1), *bms-sim*(1), *bmsd.conf*(5), *org.bmsd.Pack1*(5), *bmsd-modbus*(7), *bmsd-sunspec*(7),
*bmsd-can*(7), *bmsd-nut*(7), *bmsd-uart*(7), *bmsd-rack*(7), *bms-gateway*(8)
