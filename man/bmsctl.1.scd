bmsctl(1)

# NAME

bmsctl - show and command the pack that bmsd guards

# SYNOPSIS

*bmsctl* [*status* | *cells* | *faults*] [*--json*] [*--check*]++
*bmsctl watch* | *list* [*--csv* | *--json*]++
*bmsctl clear* [_FAULT_]++
*bmsctl* *charge* | *discharge* *on* | *off*++
*bmsctl* *reload* | *ship* [*--yes*] | *wake*++
*bmsctl* *events* | *history* [*--since* _WHEN_] [*--until* _WHEN_] [*--step* _LENGTH_] [*--csv* | *--json*]++
*bmsctl recording* [_N_ | *last*] [*--csv* | *--json*]++
*bmsctl doctor* [*--config* _FILE_] [*--json*]++
*bmsctl cell* *fit* | *replay* ...++
*bmsctl gauge* _VERB_ ...

Each takes *--pack* _NAME_.

# DESCRIPTION

bmsctl talks to *bmsd*(8) on the system bus. Anyone may read. Only root and members of the group *bms* may
command. A command succeeds only once it is on the disk. If it cannot be saved it is still in force, and
bmsctl says so and exits with 1.

*status*
	The whole pack on one screen. A path is _on_; _off_; _blocked_, which is out of service with its FET
	still closed; or _unknown_, while its switch cannot be reached. The state of charge comes with its bound, and says
	whether it is the _gauge_'s or the _estimator_'s. A limit that is lower than configured says what sets it.

*watch*
	The same, twice a second, until *q*, with a bar for each cell or for each pack of a rack. The bars show differences,
	on the scale that is given above them. ! marks a cell that a fault or a warning names, and \* one that is being bled.
	80 by 24 shows each voltage of up to 98 cells, and a bar alone for more. While bmsd is away the last values stay, dimmed
	and marked as stale.

*list*
	The packs and racks that run on this board. One that hangs is _silent_.

*cells*
	Every cell and temperature sensor, with each cell's charge, resistance, self-discharge and what has been bled from it.

*faults*
	Each fault and warning, with its cause, what ends it and what to do.

*clear* [_FAULT_]
	Ends one fault, or all, without waiting for a retry, a recharge or the load to go. It is refused while the
	cause remains or the FETs are too hot.

*charge off*, *discharge off*
	Holds the path open until *on*, through restarts and power cuts. This is no isolation for working on the
	pack: the FET closes whenever current flows the other way.

*charge on*, *discharge on*
	Ends the hold, and any that a Modbus master or the UART's host has placed. The path closes only if no fault blocks it. Waits while the load is being brought up.

*reload*
	Has bmsd take the limits from its file anew, with no switch moved. If the file is wrong, or changes anything
	but limits, the old ones stay and each reason is printed. A new limit that is already passed is shown as a
	warning, and trips after its delay.

*ship*
	Drops the load, powers the board off and puts the monitor chip to sleep; see *bmsd*(8). On a terminal it
	asks first, unless *--yes* is given.

*wake*
	Ends ship mode on a board that is running. Without a wake line, the chip also needs its button.

*events*
	What has happened, and who commanded what: the latest 100, or with *--since* up to 10000.

*history*
	Means and extremes, for the last hour unless told otherwise, and at most the latest 10000 rows.

*recording* [_N_ | *last*]
	Lists the recorded trips, or shows the samples around one, timed from the trip. The switches are as each
	sample made bmsd set them. CSV adds every cell and sensor. JSON is what *bms-sim replay* takes.
	A recording appears when it ends, 10 s after its trip; until then a line on standard error says so.

*doctor*
	Checks the board against its configuration, with or without a running bmsd: the device nodes and whether the
	user bmsd may use them; a kernel driver on a chip's address; which variant of the chip answers; which
	inputs have cells; lines that are missing or taken; a Raspberry Pi that keeps outputs driven; serial ports, CAN,
	the cell model and the store; and whether bmsd answers. Run it as root.

	It claims no line, wakes no chip and only reads, with one exception: on a chip that is idle, with its FETs off
	and no bmsd, it turns the ADC on for a second. If the configured address is silent, it reads from the other one.

*cell*
	Works on one cell's logs, with no bmsd; see *bmsctl-cell*(1).

*gauge*
	Sets up, calibrates and teaches the bq34z100-G1; see *bmsctl-gauge*(1).

# OPTIONS

*--pack* _NAME_
	With any verb: one of several packs, as *list* names them. *doctor* and *gauge* then go by
	/etc/bmsd/packs/_NAME_.conf.

*--since* _WHEN_, *--until* _WHEN_
	So long ago, as in 90m, 12h or 7d; or a local time, as in 2026-03-01 or '2026-03-01 14:30'. A Z at the end
	makes it UTC. A time with a ? after it is from a boot whose clock was never set; *--since 1970-01-01Z* reaches those.

*--step* _LENGTH_
	Merges history into one row for each such length, counted from midnight UTC.

*--config* _FILE_
	The file that *doctor* goes by, in place of *BMSD_CONFIG* or /etc/bmsd/bmsd.conf.

*--csv*
	Has a heading, and times in UTC. What is unknown is empty. A text that a spreadsheet would take for a formula
	gets a ' in front.

*--json*
	*events*, *history* and *recording* print what the methods in *org.bmsd.Pack1*(5) give. *list* prints a list of
	*pack*, *problems*, which are the names of its faults and warnings, and a few of its values. *doctor* prints a list of
	*result* (ok, note or problem), *check* and *message*. The others print one object. *status* gives every value in *org.bmsd.Pack1*(5); *cells* and *faults* give their
	part of them, and *simulated*. What is unknown is null.

*--check*
	Exits with 1 unless both paths are in service, or in standby and ready to be.

*-h*, *--help*; *--version*
	Show the usage, or the version.

# EXIT STATUS

|[ 0
:< Done. Reading succeeds whatever the pack's state, unless *--check* is given.
|  1
:  The pack is not as was asked: a fault or a path stays as it was, bmsd refuses a reload or ship mode, the store fails, or *doctor* finds a problem.
|  2
:  Wrong usage, or there is no such fault or recording.
|  3
:  bmsd or the bus does not answer.
|  4
:  Not allowed.

# ENVIRONMENT

*DBUS_SYSTEM_BUS_ADDRESS* names another bus, such as the demo's.

# SEE ALSO

*bmsctl-cell*(1), *bmsctl-gauge*(1), *bmsd*(8), *bms-sim*(1)
