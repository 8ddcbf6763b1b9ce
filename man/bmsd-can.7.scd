bmsd-can(7)

# NAME

bmsd-can - what bmsd tells an inverter on CAN, and its own frames

# DESCRIPTION

Once a second *bmsd*(8) sends a set of frames for an inverter, and one of its own, each where it is configured.
Numbers have the low byte first. It heeds no other node's frames. No physical inverter has been tried.

Bring the interface up yourself, with recovery from bus-off:

```
ip link set can0 up type can bitrate 500000 restart-ms 100
```

That lasts until the next boot. To keep it, set *BitRate=500K* and *RestartSec=100ms* under *[CAN]* in a
*systemd.network*(5) file.

bmsd is silent until every reading has been valid. From then on it keeps sending, unless the
communication-enable input is off. The limits are those of *org.bmsd.Pack1*(5), rounded to the safe side.

# THE INVERTER'S FRAMES

|[ *Dialect*
:[ *Frames*
:< *Unused bytes*
|  pylontech
:  35E, 351, 355, 356, 359, 35C
:  left out
|  sol-ark
:  those, and 379
:  00
|  sma
:  35E, 351, 355, 356, 35A, 35F
:  FF
|  victron
:  those, 360, 370 to 377, and 379
:  00

They cannot say that a pack is simulated, or that a value is unknown. 355, 356 and 373 to 377 are left out while a
reading is.

|[ *ID*
:< *Content*
|  351
:  Charge voltage limit (0.1 V), charge and discharge current limits (0.1 A, both positive), discharge
   voltage limit (0.1 V). For sma, no voltage is under 41 V and no current over 1200 A
|  355
:  State of charge and of health (1 %); health is 100 until it has been learned. For sma and victron, the state of
   charge again (0.01 %)
|  356
:  Pack voltage (0.01 V), current (0.1 A), the cells' mean temperature (0.1 °C)
|  359
:  Faults (16 bits), warnings (16 bits), the number of packs, "PN"
|  35A
:  Alarms (32 bits), warnings (32 bits)
|  35C
:  Bit 7: may charge. Bit 6: may discharge. Bit 4: the pack is empty, charge it now
|  35E
:  The *maker*
|  35F
:  "Li", bmsd's major and minor version, the capacity (1 Ah)
|  360
:  FF while the pack is empty and may be charged
|  370, 371
:  The first 16 characters of the pack's *name*
|  372
:  Modules: online, blocking charge, blocking discharge, offline
|  373
:  The lowest and highest cell (1 mV), and the lowest and highest temperature (1 K)
|  374 to 377
:  Which those four are, as in "cell 7" and "temp 2"; in a rack, "pack 3" and no sensor
|  379
:  The capacity (1 Ah)

The bits of 359 are: 1 high voltage, 2 low voltage, 3 hot, 4 cold, 7 discharge current or short circuit,
8 charge current, and among the faults 11 for any other.

35A has two bits for each of these, from the lowest on, with 1 for active and 2 for clear: any at all, high voltage,
low voltage, hot, cold, too hot to charge, too cold to charge, discharge current, charge current, switch, short
circuit, any other fault, an ailing cell. For sma, a fault that blocks one path is only a warning.

# BMSD'S OWN FRAMES

The identifier has 29 bits: 1BD5, then the frame's number, then the *node*. Each value has the unit, the size and the
"not available" of its register in *bmsd-modbus*(7).

|[ *Number*
:< *Content*
|  00
:  The numbers of cells and of temperature sensors, simulated
|  01
:  charge_limit_ma, discharge_limit_ma
|  02
:  charge_limit_mv, discharge_limit_mv
|  03
:  state, charge_on, discharge_on, needs_clear
|  04, 05
:  faults, warnings
|  06
:  pack_mv, current_ma
|  07
:  cell_min_mv, cell_max_mv, temp_min_c, temp_max_c
|  08
:  soc_percent, health_percent, remaining_mah
|  09
:  time_to_empty_min, time_to_full_min, on_battery, battery_low
|  0A
:  uptime_s, cycles, switches_confirmed
|  20 on
:  A bit for each cell that is being bled, 64 to a frame
|  40 on
:  temps_c, four to a frame
|  80 on
:  cells_mv, four to a frame

# FILES

/usr/share/bmsd/maps/bmsd.dbc
	bmsd's own frames, of node 0. A fault's signal begins with f\_, and a warning's with w\_.

# SEE ALSO

*bmsd*(8), *bmsd.conf*(5)
