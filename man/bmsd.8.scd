bmsd(8)

# NAME

bmsd - protect a battery pack, and serve its state

# SYNOPSIS

*bmsd* [*--config* _FILE_] [*--check-config* | *--safe-state*]

# DESCRIPTION

bmsd reads a bq76920, bq76930 or bq76940 about four times a second, opens the charge or discharge path when
a limit is passed, and publishes the pack on D-Bus, Modbus-RTU and CAN. A path is _open_, or off, when no
current can flow in its direction.

It starts with both paths open. They close about 2.5 s later, once the chip's own trips have been read back
and every sensor has given a valid reading. On SIGTERM or SIGINT it opens them again. SIGHUP is ignored.

A missing monitor chip or enable line is a fault: the paths stay open. A missing gauge, ALERT line, wake
line, serial port or CAN interface is a warning, and a missing system bus is logged. bmsd keeps trying each.

Latched faults and holds are kept in memory only, and end with a restart.

# OPTIONS

*-c*, *--config* _FILE_
	Use _FILE_ in place of /etc/bmsd/bmsd.conf.

*--check-config*
	Check the file and print it with its defaults filled in. No device is touched.

*--safe-state*
	Open every path, stop balancing and exit. The unit runs this after bmsd ends, however it ends.
	Of the file it needs only the chip, device, address and crc in [afe], and [switches]. A bmsd that is still running
	closes the paths again: use *bmsctl*(1) then.

*-h*, *--help*; *--version*
	Show the usage, or the version.

# FAULTS

Each is given with what it blocks. A fault that has a level is first listed as a warning, from its warning
level on. Levels and delays are set in *bmsd.conf*(5). There are three ways for a fault to end:

by itself
	1 s after its cause has gone, or its release level has been reached.

by retry
	Opening the path hides the cause, so bmsd waits and tries again. After a few tries it latches.

latched
	By *bmsctl clear*, once the cause has gone.

While one path is blocked or held and current flows the other way, its FET is closed to spare the body
diode. It opens again on the first sample without that current, so up to about 0.75 s of current can pass
in the blocked direction when the flow reverses. Its published current limit stays zero.

## Limits

*cell-overvoltage* (charge), *cell-undervoltage* (discharge)
	A cell is past its limit, or the chip's backstop has tripped. Ends by itself.

*charge-overcurrent* (charge), *discharge-overcurrent* (discharge)
	The mean current is past its limit, or the chip's fast trip has acted. Ends by retry.

*short-circuit* (discharge)
	The chip's short-circuit trip has acted. Ends by retry.

*charge-overtemperature* (charge), *charge-undertemperature* (charge)++
*discharge-overtemperature* (discharge), *discharge-undertemperature* (discharge)
	A thermistor is past the limit, whether or not current flows. Ends by itself.

*cell-dead* (both)
	A cell is below its floor, where charging it is unsafe. A lost sense wire at either end of the stack
	reads the same. Latched.

## Sensors and chips

A lost or impossible reading is ridden through for the stale time, 2 s beyond one sample by default.

*cell-sensor* (both)
	A cell has read above 5 V for the stale time, as the one next to a lost sense wire does. Ends by
	itself.

*temperature-sensor* (both)
	A thermistor has read as open or shorted for the stale time. Ends by itself.

*current-sensor* (both)
	The chip has given no current sample for the stale time. Ends by itself.

*afe-silent* (both)
	The monitor chip has given no readings for the stale time. With *wiring = afe*, bmsd cannot open the
	FETs meanwhile; it publishes zero limits, and opens them when the chip answers. Ends by itself.

*afe-internal* (both)
	The chip reports DEVICE_XREADY, which bmsd clears after 3 s; or its settings do not stay; or its
	factory trim puts a backstop out of reach. Ends by itself.

*external-trip* (both)
	Something outside, such as a secondary protector, drove the chip's ALERT pin. Ends by retry.

*switch-control* (both)
	An enable line cannot be claimed, or a line or FET bit has not read back as commanded for the stale
	time. Ends by retry.

## Warnings only

*afe-line* (warning)
	The ALERT or wake line cannot be used. Without ALERT the chip is polled every 200 ms.

*afe-reset* (warning)
	In the last 5 minutes the chip was found without its settings. The paths were open while it was set up
	again.

*gauge-silent* (warning), *gauge-implausible* (warning)
	The gauge does not answer, or its values are out of range for this pack. Charge is counted on from
	its last good value.

*gauge-slow* (warning)
	A transfer to the gauge took over 100 ms. The next waits 5 s.

*modbus-down* (warning), *can-down* (warning)
	The serial port or the CAN interface cannot be used.

# EXIT STATUS

0 if the paths were left open, or the file is valid. 1 if bmsd could not run, or could not confirm that the
paths are open. 2 if the command line or the configuration is wrong; no device was touched.

# SEE ALSO

*bmsctl*(1), *bms-sim*(1), *bmsd.conf*(5), *org.bmsd.Pack1*(5), *bmsd-modbus*(7), *bmsd-can*(7)
