bmsd-rack(7)

# NAME

bmsd-rack - packs in parallel, served as one battery

# DESCRIPTION

A rack is a *bmsd*(8) whose members are other bmsd. It reads registers 0 to 99 of each, twice a second over Modbus TCP, or
in turn on a serial line, and serves one battery on D-Bus, Modbus, SunSpec, CAN and NUT. It writes nothing to them, and
moves no switch: each pack protects itself, with or without the rack. *bmsd.conf*(5) has the options.

It tells an inverter nothing until every member has started, or 10 s have passed.

# SHARES

A member has a share of a path while it answers and has that path in service. It is *silent* after three failed polls in a row,
or once its readings are older than silent_ms. A host that hangs delays no other. On the serial line it costs one
poll's time.

A member's fault is a warning of the rack, with the member's name. It is a fault of the rack only if no pack is left for a path that it blocks.

*Voltage*, *current*
	The mean of the packs that are connected, and the sum of all that answer.

*State of charge*
	The sum of the charge left over the sum of the capacities. A pack that is silent, or has both paths out, does not count; one that
	only waits for the bus does. The time to empty goes by those that can discharge.

*Current limits*
	Current is taken to divide by capacity. The limit is the total at which the first member would reach sharing_percent of its own, less what
	that member has been seen to carry beyond its share over the last 10 s; and at most the rack's limit_ma. A limit falls at once, and rises over rise_ms.

	So one pack that stays connected while it tapers, being cold or nearly full, holds the whole charge back, and the reason names it. A load is
	not dropped like that: the discharge limit is at least what the packs that are not tapering could carry alone. One that is may then run on to its own trip.
	A pack counts as tapering while it warns of a limit, or is a tenth below the most that it has offered. So restart the rack after lowering a member's limit_ma.

*Charge phase*, *charge voltage*
	The rack floats once all its members do, or absorption_min after the first, and until none does. Until then, a member that floats
	bounds the voltage only by its highest cell. The limit is the lowest of the members' bounds and the rack's own. With
	no member, it stays near the last voltage known.

*Mains*, *low battery*
	The mains has gone if any member's input says so; with no input, by the rack's current, of which less than the capacity over 2000 hours
	counts as none. The battery is low when the packs that can discharge are at the rack's [ups] levels together, or are each low, or are none; and when
	a taper has brought the limit within one and a half times the load.

SunSpec shows the rack as one string, with no cells. The members' own maps have those.

# JOINING

With [pack] parallel, a pack compares PACK+ with the sum of its cells before each closing. While they are more
than [terminal] parallel_mv a cell apart, its open paths stay open and its state is _waiting_. It joins once a charge or a load has brought
the bus to its voltage. A path that is closed is never opened for this. With no reading of PACK+ nothing closes. Measure it
across the terminals, beyond every switch.

A bus that is lower than any pack could hold it, about 2.3 V a cell or 2.0 V for lfp, is dead, and the pack closes on it as it would alone.

With a pre-charge path, it must first bring the bus within the margin. A load that draws meanwhile makes that try fail, and so does
another pack that tries at the same moment from a different voltage. The next comes after 10 to 40 s, the fuller pack's first. If the bus has died
again by then, ready_percent is enough. A load that holds it between that and dead ends in a latched precharge-failed.

A charger alone on the bus looks like another pack. It must obey the voltage limit, or the pack waits for as long as the charger is there, and the load is dropped
for a moment when it goes.

These are left to the overcurrent trips. Without a pre-charge path: two packs that close on a dead bus within the same few milliseconds; and one
that closes while an empty pack waits for a charger, with only its charge path closed. With one: the latter, if a heavy load keeps the bus dead.
So is a divider that breaks while the pack's paths are open, and so reads as a dead bus.

# SEE ALSO

*bmsd*(8), *bmsd.conf*(5), *org.bmsd.Pack1*(5), *bmsctl*(1)
