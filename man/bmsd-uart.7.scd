bmsd-uart(7)

# NAME

bmsd-uart - the serial frames of TI's TIDA-00449

# DESCRIPTION

With a device under [uart] in *bmsd.conf*(5), *bmsd*(8) sends a frame every 500 ms at 9600 8N1. With *manual = yes*
it also heeds frames from the host. A frame is 32 bytes, counted here from 1, and the last is the sum of the others,
modulo 256. The layout is that of TI's guide TIDUAR8C, section 4.2.2.3. It holds up to 10 cells, of a
bq76920 or bq76930. TI's own GUI has not been tried.

# FROM BMSD

|[ *Byte*
:< *Content*
|  1
:  0xAA
|  2
:  Active faults, at the bits of SYS_STAT: 0 overcurrent, 1 short circuit, 2 overvoltage, 3 undervoltage,
   4 external trip, 5 internal. In manual mode also bit 7, CC_READY
|  3-12
:  Cells, in 10 mV above cell_offset_mv; 0 if unknown
|  13
:  The pack, in 100 mV above pack_offset_mv; 0 if unknown
|  14, 15
:  Thermistors, in 0.5 °C above -50 °C, up to 77 °C; 0xFF if unknown
|  16-19
:  Net charge in the chip's steps of 8.44 uV for 250 ms; signed, low byte first
|  20
:  ADC gain, in uV above 365
|  21
:  ADC offset in mV, signed
|  22, 23
:  Cells 1 to 10 being bled, from bit 0 of byte 22. Bit 7 of byte 23: the chip does not answer
|  24
:  State of charge in percent
|  25
:  1 if a fault held ALERT high at the last look
|  26
:  The sensor of [temperature-1], as bytes 14 and 15
|  27, 28
:  SYS_CTRL1 and SYS_CTRL2
|  29
:  Minutes at rest
|  30, 31
:  Seconds into the round of bleeding, for each group that bleeds

A value that does not fit is clamped.

# TO BMSD

|[ *Byte*
:< *Content*
|  1
:  0x55
|  2
:  Bit 0: 1 for auto mode, 0 for manual. Bit 1: ADC_EN. Bit 2: TEMP_SEL
|  3
:  SYS_CTRL2
|  4-8
:  PROTECT1 to PROTECT3, OV_TRIP, UV_TRIP
|  9, 10
:  CELLBAL1 and CELLBAL2
|  11
:  Bit 0: take bytes 2 to 10. The mode changes at once, and the rest wait to be applied
|  12
:  Bit 0: clear faults. Bit 1: reset the counter. Bit 2: apply the registers, in manual mode
|  13-31
:  0

A frame changes nothing if its sum is wrong, if it is cut short or broken by 200 ms of silence, or if a bit that is
reserved in bytes 2 or 9 to 31 is set. The next sound frame is understood, even with no gap before it.

The registers are as in the chip's datasheet. None has a value that means "unchanged": zeros ask for the shortest
delays, so send the loosest values to leave the trips alone. This holds the discharge path open, and its looser
trips are ignored:

```
55 06 41 9F 7F F0 FF 00 00 00 01 04  (19 times 00)  AE
```

# MANUAL MODE

No register reaches the chip as it was sent, and protection goes on. The journal says what was ignored.

Trips
	A level or delay that is tighter than configured becomes bmsd's own limit. The warning, release and inverter
	limits move with it. One that is looser, or at odds with the other limits, is ignored.

CHG_ON, DSG_ON
	A clear bit holds that path open. A set bit ends that hold, and no other.

CELLBAL
	These cells are bled in place of bmsd's own choice, but never neighbours, more than the cap for a group, below
	the floor, when hot, or on doubtful readings. A request lapses after an hour unless it is applied again.

Clearing faults
	As *bmsctl clear*. A bit that stays set counts once, unless 10 s pass between frames. This and the counter's reset work in auto mode too. The reset affects only bytes 16 to 19.

The rest
	ADC_EN, TEMP_SEL, CC_EN, CC_ONESHOT and DELAY_DIS stay as bmsd needs them.

Auto mode, or a restart of bmsd, ends all that manual mode has set.

# SEE ALSO

*bmsd*(8), *bmsd.conf*(5)
