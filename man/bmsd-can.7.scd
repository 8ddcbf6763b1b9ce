bmsd-can(7)

# NAME

bmsd-can - what bmsd tells an inverter on CAN

# DESCRIPTION

Once a second *bmsd*(8) sends the frames of Pylontech's low-voltage protocol, with 11-bit identifiers and the
low byte first. It reads nothing from the bus. No physical inverter has been tried.

Bring the interface up yourself, with recovery from bus-off:

```
ip link set can0 up type can bitrate 500000 restart-ms 100
```

bmsd is silent until every reading has been valid. From then on it keeps sending, unless the
communication-enable input is off. The limits are those of *org.bmsd.Pack1*(5), rounded to the safe side. Frame 356 is
left out while one of its readings is unknown. A frame that cannot be sent is dropped, with the warning
*can-down*.

The frames cannot say that a pack is simulated.

# FRAMES

|[ *ID*
:[ *Bytes*
:< *Content*
|  351
:  8
:  Charge voltage limit (0.1 V), charge and discharge current limits (0.1 A, both positive), discharge
   voltage limit (0.1 V)
|  355
:  4
:  State of charge and state of health (1 %). Health is 100 until it has been learned
|  356
:  6
:  Pack voltage (0.01 V), current (0.1 A, positive while charging), the cells' mean temperature (0.1 °C)
|  359
:  7
:  Faults (16 bits), warnings (16 bits), 1 module, "PN"
|  35C
:  2
:  Bit 7: may charge. Bit 6: may discharge
|  35E
:  8
:  The configured *maker*, padded with spaces

The bits of 359 are: 1 high voltage, 2 low voltage, 3 hot, 4 cold, 7 discharge current or short circuit,
8 charge current, and among the faults 11 for any other.

Victron's equipment raises the charge current limit of a battery that calls itself PYLON, even from zero.
Set another *maker* there.

# SEE ALSO

*bmsd*(8), *bmsd.conf*(5)
