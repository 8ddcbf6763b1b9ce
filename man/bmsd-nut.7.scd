bmsd-nut(7)

# NAME

bmsd-nut - the pack as a UPS, for Network UPS Tools

# DESCRIPTION

*bmsd*(8) listens on the socket of a NUT driver, and *upsd*(8) connects to it. The socket is open to the group
of its folder. It offers no commands, and so never cuts the load when the hosts have shut down.

On the board, add this to *bmsd.conf*(5):

```
[nut]
socket = /run/nut/bmsd-rack
```

Then, as root, with a password of your own in upsd.users and upsmon.conf:

```
apt-get install nut-server
adduser bmsd nut
cp /usr/share/bmsd/nut/board/* /etc/nut/
systemctl restart bmsd nut.target
upsc rack
```

That restart of bmsd drops the load for a few seconds. On each host that the pack feeds, install nut-client, and
take the files of /usr/share/bmsd/nut/host, with the board's address and the password.

The board itself must not shut down, since bmsd would open the paths. Nor should it be a primary: NUT would then go
on telling the hosts to shut down after the mains is back.

# STATUS

*OL*, *OB*
	By *[ups] mains_line* or *mains_file*. Failing those, OB comes after *discharge_s* of discharge, of which a pause
	undoes a quarter of its own length, and a charge all of it. A pack that is discharging as bmsd starts is OB at
	once. One that was cut off under load stays OB until it is charged, if it can be.

*LB*
	For 3 s on end, one of these has held: the state of charge is at *low_percent*; the time left is at *low_min*;
	a cell is down to *[discharge] cell_mv*; or a temperature that would end the discharge is at its warning level.
	It ends 30 s after the last of them, with the charge 2 points higher, and never while the pack feeds the
	load in an outage. It also stands while a fault or a hold has blocked the discharge for 3 s.

*CHRG*, *DISCHRG*
	Current flows that way.

*ALARM*
	There is a fault. *ups.alarm* has the names.

*OVER*, *RB*
	The discharge current is too high; a cell is dead, weak or leaking.

The data are stale while neither an input nor the current can tell of an outage. A host that last saw OB shuts down after NUT's
DEADTIME of that, or of a bmsd that hangs or is away.

# VARIABLES

An unknown one is left out.

|[ *Names*
:< *Value*
|  device.mfr, .model, .serial, and the same of ups
:  bmsd, the pack's *name*, its *serial*
|  ups.firmware, driver.version
:  bmsd's version
|  battery.charge, .charge.low
:  Percent
|  battery.runtime, .runtime.low
:  Seconds. The first is known only while the pack is discharging
|  battery.voltage, .voltage.nominal, .voltage.cell.min, .voltage.cell.max
:  Volts
|  battery.current
:  Amperes, positive while charging
|  battery.temperature, .temperature.cell.min, .temperature.cell.max
:  Degrees Celsius
|  battery.capacity, .type
:  As configured
|  battery.charger.status
:  charging, discharging, floating or resting

# FILES

/usr/lib/nut/bmsd
	Stands in for a driver's program, so that Debian's nut-driver@ unit has something to start. It does nothing else.

# SEE ALSO

*bmsd*(8), *bmsd.conf*(5), *upsd*(8), *upsmon*(8)
