bmsd-modbus(7)

# NAME

bmsd-modbus - the register map of bmsd

# DESCRIPTION

*bmsd*(8) serves this map and that of *bmsd-sunspec*(7) over Modbus-RTU and Modbus TCP. Functions 3 and 4 read
the same registers. Addresses are those on the wire, counted from 0:

```
mbpoll -m rtu -b 9600 -P none -a 1 -0 -1 -t 3 -r 1001 -c 13 /dev/ttyUSB0
mbpoll -0 -1 -t 3:int -B -r 20 -c 2 127.0.0.1
```

The map has these blocks: 0 to 199, 900 to 902, 2000 to 2128, 8000 to 8032, and 307 registers from each of 1000, 3000, 4000,
5000, 6000 and 7000. One read may span anything within a block, and is all from one cycle.

The version rises when registers are added. None is ever moved or given another meaning.

# WRITES

Functions 6 and 16 are served only where *writes* is configured. These registers read 0, and writing 0 does nothing.

|[ *Address*
:< *Value*
|  900
:  Clears a fault: its bit, from the table below, plus 1. 255 clears all that are latched
|  901
:  1 connects the charge path, and 2 disconnects it
|  902
:  The same for the discharge path

Disconnecting holds the path open, through restarts, until a master connects it or *bmsctl* turns it on. Connecting
ends no hold that was placed on site, by *bmsctl* or the UART. bmsd then closes the path only if no fault blocks it. A write is checked whole, and if any part fails, none is carried out. It
is answered once its effect is on the disk.

# EXCEPTIONS

|[ *Code*
:< *Cause*
|  1
:  Any other function, or a write where none is configured
|  2
:  A register that is outside the maps, or cannot be written
|  3
:  A wrong count, length or value. On RTU a read of the wrong length passes for an answer, and gets none
|  4
:  The cause of a fault to clear has not gone; or a path to connect has a latched fault, or all of them have a fault or are held on site;
   or the pack is shipped, or the cycle has stalled. Also a write that is in force and could not be saved
|  6
:  Too many commands are waiting. Try again

The log gives the reason for each refused write.

# TYPES

|[ *Type*
:[ *Registers*
:< *Not available*
|  u16
:  1
:  0xFFFF
|  s16
:  1
:  0x8000
|  s32
:  2, high word first
:  0x8000 0x0000
|  bits
:  4, bits 0 to 15 first
:  never

A value that does not fit is clamped. Cells and sensors that the pack lacks are not available, and unused
registers below 200 read 0xFFFF.

# REGISTERS

The names are the JSON keys that *org.bmsd.Pack1*(5) explains. The unit is in the name unless noted.

|[ *Address*
:[ *Type*
:< *Value*
|  0
:  u16
:  map version (5)
|  1
:  u16
:  simulated (1 if it is)
|  2
:  u16
:  state (see below)
|  3
:  u16
:  needs_clear (1 if a fault is latched)
|  4
:  u16
:  charge_on (0 or 1, as are the next three)
|  5
:  u16
:  discharge_on
|  6
:  u16
:  charge_held
|  7
:  u16
:  discharge_held
|  8
:  s32
:  uptime_s (rises while cycles run)
|  10
:  bits
:  faults (see below)
|  14
:  bits
:  warnings (see below)
|  18
:  u16
:  charge_spared (0 or 1, as is the next)
|  19
:  u16
:  discharge_spared
|  20
:  s32
:  pack_mv
|  22
:  s32
:  current_ma (positive while charging)
|  24
:  u16
:  cell_min_mv
|  25
:  u16
:  cell_max_mv
|  26
:  s16
:  temp_min_c (0.1 °C)
|  27
:  s16
:  temp_max_c (0.1 °C)
|  28
:  u16
:  switches_confirmed (0 or 1)
|  29
:  u16
:  precharge (0 off, 1 load, 2 cells, 3 standby)
|  30
:  s32
:  charge_limit_ma
|  32
:  s32
:  discharge_limit_ma
|  34
:  s32
:  charge_limit_mv
|  36
:  s32
:  discharge_limit_mv
|  38
:  u16
:  charge_phase (0 bulk, 1 absorption, 2 float)
|  39
:  u16
:  balancing_state (0 idle, 1 bleeding, 2 hot, 3 barred)
|  40
:  u16
:  soc_percent (0.1 %)
|  41
:  u16
:  soc_source (0 none, 1 estimator, 2 gauge, 3 members)
|  42
:  s32
:  remaining_mah
|  44
:  s32
:  full_mah
|  46
:  s32
:  counted_mah
|  48
:  u16
:  health_percent
|  49
:  u16
:  cycles
|  50
:  u16
:  time_to_empty_min
|  51
:  u16
:  time_to_full_min
|  52
:  u16
:  gauge_flags
|  53
:  u16
:  gauge_error_percent
|  54
:  u16
:  soc_bound_percent (0.1 %)
|  55
:  u16
:  estimate_percent (0.1 %)
|  56
:  s32
:  remaining_wh (0.001 Wh)
|  60
:  u16
:  chip_overvoltage_mv
|  61
:  u16
:  chip_overvoltage_delay_ms
|  62
:  u16
:  chip_undervoltage_mv
|  63
:  u16
:  chip_undervoltage_delay_ms
|  64
:  s32
:  chip_overcurrent_ma
|  66
:  s32
:  chip_short_circuit_ma
|  68
:  u16
:  chip_overcurrent_delay_ms
|  69
:  u16
:  chip_short_circuit_delay_us
|  70
:  s32
:  lost_samples
|  72
:  s32
:  bus_errors
|  74
:  s32
:  chip_resets
|  76
:  s32
:  charge_ceiling_mv
|  80
:  u16
:  present (0 or 1, as is the next)
|  81
:  u16
:  manual
|  82
:  s32
:  terminal_mv
|  84
:  s16
:  temp_mean_c (0.1 °C, as are the next two)
|  85
:  s16
:  fet_c
|  86
:  s16
:  ambient_c
|  87
:  u16
:  saved (0 or 1)
|  88
:  u16
:  flow (0 none, 1 charging, 2 discharging)
|  89
:  u16
:  on_battery (0 or 1)
|  90
:  u16
:  mains_source (0 none, 1 current, 2 input)
|  91
:  u16
:  battery_low (0 or 1)
|  92
:  u16
:  contactors (0 none, 1 open, 2 closing, 3 closed, 4 window)
|  93
:  u16
:  parallel (0 or 1)
|  94
:  u16
:  members_total
|  96
:  s32
:  charge_ceiling_ma
|  98
:  s32
:  discharge_ceiling_ma
|  100
:  s32
:  lifetime_hours
|  102
:  s32
:  lifetime_starts
|  104
:  s32
:  lifetime_trips
|  106
:  s32
:  lifetime_charged_ah
|  108
:  s32
:  lifetime_discharged_ah
|  110
:  s32
:  lifetime_current_min_ma
|  112
:  s32
:  lifetime_current_max_ma
|  114
:  u16
:  lifetime_cell_min_mv
|  115
:  u16
:  lifetime_cell_max_mv
|  116
:  s16
:  lifetime_temp_min_c (0.1 °C)
|  117
:  s16
:  lifetime_temp_max_c (0.1 °C)
|  118
:  u16
:  restart_pending (0 or 1)
|  1000
:  u16
:  number of cells
|  1001
:  u16
:  cells_mv (cell N is at 1000 + N)
|  2000
:  u16
:  number of temperature sensors
|  2001
:  s16
:  temps_c (0.1 °C; sensor N is at 2000 + N)
|  3000
:  u16
:  number of cells being bled
|  3001
:  u16
:  balancing (their numbers)
|  4000
:  u16
:  number of cells
|  4001
:  u16
:  bled_mah (cell N is at 4000 + N)
|  5000
:  u16
:  number of cells
|  5001
:  u16
:  cells_soc_percent (0.1 %)
|  6000
:  u16
:  number of cells
|  6001
:  u16
:  resistances_uohm (10 µΩ)
|  7000
:  u16
:  number of cells
|  7001
:  s16
:  self_discharge_percent (0.1 % a month)
|  8000
:  u16
:  number of members that are out
|  8001
:  u16
:  members_out

The state is 0 starting, 1 idle, 2 charging, 3 discharging, 4 fault, 5 held, 6 stalled, 7 standby,
8 shipped, 9 waiting. 10 silent is said only of a rack's member, on D-Bus.

# FAULT AND WARNING BITS

Bit B is bit B mod 16 of register 10 + B / 16 for a fault, and of 14 + B / 16 for a warning.

|[ *Bit*
:< *Name*
|  0
:  cell-overvoltage
|  1
:  cell-undervoltage
|  2
:  charge-overcurrent
|  3
:  discharge-overcurrent
|  4
:  short-circuit
|  5
:  charge-overtemperature
|  6
:  charge-undertemperature
|  7
:  discharge-overtemperature
|  8
:  discharge-undertemperature
|  9
:  cell-dead
|  10
:  cell-sensor
|  11
:  temperature-sensor
|  12
:  current-sensor
|  13
:  afe-silent
|  14
:  afe-internal
|  15
:  external-trip
|  16
:  switch-control
|  17
:  afe-line
|  18
:  gauge-silent
|  19
:  gauge-slow
|  20
:  gauge-implausible
|  21
:  modbus-down
|  22
:  can-down
|  23
:  afe-reset
|  24
:  switch-stuck
|  25
:  precharge-failed
|  26
:  fet-overtemperature
|  27
:  terminal-sensor
|  28
:  sensor-file
|  29
:  board-line
|  30
:  uart-down
|  31
:  ship-soon
|  32
:  latches-lost
|  33
:  store-failed
|  34
:  store-replaced
|  35
:  gauge-disagrees
|  36
:  cell-weak
|  37
:  cell-leaking
|  38
:  model-unusable
|  39
:  modbus-tcp-down
|  40
:  can-native-down
|  41
:  nut-down
|  42
:  mains-sensor
|  43
:  device-silent
|  44
:  chain-break
|  45
:  contactor-failed
|  46
:  interlock
|  47
:  member-silent
|  48
:  member-out
|  49
:  member-unguarded
|  50
:  no-members
|  51
:  parallel-waiting
|  52
:  terminal-dead

# FILES

/usr/share/bmsd/maps/bmsd-modbus.csv
	This map, a row for each tag. The register, as *type*, times *scale* is the value in *unit*, unless it equals
	*not_available*. *bit* counts from 0, and *values* names the numbers of an enumeration.

# SEE ALSO

*bmsd*(8), *bmsd.conf*(5), *bmsd-sunspec*(7)
