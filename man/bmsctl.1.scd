bmsctl(1)

# NAME

bmsctl - show and command the pack that bmsd guards

# SYNOPSIS

*bmsctl* [*status* | *cells* | *faults*] [*--json*] [*--check*]++
*bmsctl clear* [_FAULT_]++
*bmsctl* *charge* | *discharge* *on* | *off*++
*bmsctl* *reload* | *ship* [*--yes*] | *wake*

# DESCRIPTION

bmsctl talks to *bmsd*(8) on the system bus. Anyone may read. Only root and members of the group *bms* may
command.

*status*
	The whole pack on one screen. A path is _on_; _off_; _blocked_, which is out of service with its FET
	still closed; or _unknown_, while its switch cannot be reached. The state of charge says whether it is the _gauge_'s, or _counted_
	from a guess by voltage. A limit that is lower than configured says what sets it.

*cells*
	Every cell and temperature sensor, and what has been bled from each cell since bmsd started.

*faults*
	Each fault and warning, with its cause, what ends it and what to do.

*clear* [_FAULT_]
	Ends one fault, or all, without waiting for a retry, a recharge or the load to go. It is refused while the
	cause remains or the FETs are too hot.

*charge off*, *discharge off*
	Holds the path open until *on*, or until bmsd restarts. This is no isolation for working on the
	pack: the FET closes whenever current flows the other way.

*charge on*, *discharge on*
	Ends the hold, and any that the UART's host has placed. The path closes only if no fault blocks it. Waits while the load is being brought up.

*reload*
	Has bmsd take the limits from its file anew, with no switch moved. If the file is wrong, or changes anything
	but limits, the old ones stay and each reason is printed. A new limit that is already passed is shown as a
	warning, and trips after its delay.

*ship*
	Drops the load, powers the board off and puts the monitor chip to sleep; see *bmsd*(8). On a terminal it
	asks first, unless *--yes* is given.

*wake*
	Ends ship mode on a board that is running. Without a wake line, the chip also needs its button.

# OPTIONS

*--json*
	Prints one object. *status* gives every value in *org.bmsd.Pack1*(5); *cells* and *faults* give their
	part of them, and *simulated*. What is unknown is null.

*--check*
	Exits with 1 unless both paths are in service, or in standby and ready to be.

*-h*, *--help*; *--version*
	Show the usage, or the version.

# EXIT STATUS

|[ 0
:< Done. Reading succeeds whatever the pack's state, unless *--check* is given.
|  1
:  The pack is not as was asked: a fault or a path stays as it was, or bmsd refuses a reload or ship mode.
|  2
:  Wrong usage, or no fault has that name.
|  3
:  bmsd or the bus does not answer.
|  4
:  Not allowed.

# ENVIRONMENT

*DBUS_SYSTEM_BUS_ADDRESS* names another bus, such as the demo's.

# SEE ALSO

*bmsd*(8), *bms-sim*(1)
