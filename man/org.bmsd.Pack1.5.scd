org.bmsd.Pack1(5)

# NAME

org.bmsd.Pack1 - the D-Bus interface of bmsd, and the keys of its JSON

# DESCRIPTION

*bmsd*(8) owns the name org.bmsd.Pack1 on the system bus, with one object, /org/bmsd/Pack1, and an interface
of the same name. The shipped bus policy lets anyone read and ask about the past, and only root and the group *bms*
command. Any further pack on the board has the name org.bmsd.Pack1._NAME_, with \_ before a _NAME_ that begins with a
digit, and the same object and interface.

```
busctl get-property org.bmsd.Pack1 /org/bmsd/Pack1 org.bmsd.Pack1 PackMv
busctl call org.bmsd.Pack1 /org/bmsd/Pack1 org.bmsd.Pack1 Hold s charge
```

# COMMANDS

Each returns after the control cycle has acted on it, so the properties already show the effect, and after that
effect has been synced to the disk. org.bmsd.Pack1.Error.NotSaved means that it is in force, but is not on the
disk. A wrong argument is InvalidArgs, and more than 32 waiting calls are LimitsExceeded.

*Hold*(s path), *Release*(s path)
	Keep "charge" or "discharge" open, or stop doing so. A released path closes only if no fault blocks it.

*Clear*(s fault)
	End a fault. It fails with org.bmsd.Pack1.Error.CauseRemains unless the cause has gone, and succeeds
	if the fault is not active.

*Reload*(), *Ship*(), *Wake*()
	As in *bmsctl*(1). The first two may fail with org.bmsd.Pack1.Error.Refused, whose message says why.

# THE GAUGE

*BorrowGauge*(), *ReturnGauge*()
	One client at a time may have the bq34z100-G1, until it returns it or leaves the bus; the next gets
	org.bmsd.Pack1.Error.GaugeTaken. bmsd does not read the gauge meanwhile, and after 15 s goes on with its estimator.

*GaugeTransfer*(y address, ay out, y count)
	One I2C transfer, between two control cycles, to 0x55 or to 0x0B. It writes *out*; or, with a *count*, reads that many bytes
	from the register that is alone in *out*. Each is at most 128 bytes. It returns 0 or a negative errno, and the bytes. The first
	of a loan that may change the gauge is logged, without its bytes.

# THE PAST

Each of these methods returns one string of JSON, or fails with Refused if the store cannot be read. Times are
milliseconds since 1970, and both ends count. Lists go from old to new, and have at most the latest 10000 items.
Each item has *time_ms*, and *clock_set*, which is false for a boot whose clock was never set.

*Events*(x since, x until, u count)
	Items with *priority* as in syslog, *kind*, *subject*, *who* and *message*. The middle three are the
	journal's fields in *bmsd*(8).

*History*(x since, x until, u step_s)
	Items with *seconds*, the time that each covers; the means *soc_percent*, *pack_mv* and *current_ma*; and
	*current_min_ma*, *current_max_ma*, *cell_min_mv*, *cell_max_mv*, *temp_min_c* and *temp_max_c*. A step of 10 or
	less gives the rows as they are stored.

*Recordings*()
	Items with *id*, and *tripped*, a list of faults.

*Recording*(u id)
	One of them, or the latest for 0. It adds *format*, which is 1; *trip_us*; and *steps*, each with a *type*.
	A "state" is the core's own, with its *config*; a "request" is a command. A "sample" has its time *us*; the
	readings *cells_mv*, *temps_mdegc*, *current_ma* and *terminal_mv*, null if missing and false if impossible; and
	the decisions *faults*, *close* (1 for charge, plus 2 for discharge), *limits_ma* and *charge_limit_mv*. Whatever is
	all zeros, or all missing, is left out.

# SIGNALS

*Fault*(s name, b active, s message)
	A fault has tripped or ended. Warnings are not signalled here.

# PROPERTIES

Each is given with its signature and its key in *bmsctl status --json*. All are read-only and send
PropertiesChanged. One GetAll is from one cycle.

*An unknown number is -2147483648*, and null in JSON. The unit is in the name; JSON has degrees and percent
where D-Bus has thousandths of a degree and tenths of a percent. Current is positive while charging.

## State

*Name* (s, name), *Version* (s, version), *Simulated* (b, simulated)
	The pack's name, bmsd's version, and whether the pack is simulated.

*State* (s, state)
	starting (also after a reset of the chip, and while the load is brought up), idle, charging, discharging,
	fault (any is active), held (both paths are), stalled (the control cycle has stopped), standby, shipped, or waiting (in parallel,
	for the bus to come to its voltage). More may be added.

*UptimeS* (i, uptime_s)
	From bmsd's start to its last cycle.

*Faults* (a(sibs), faults), *Warnings* (a(sibs), warnings)
	For each: *name*; *channel*, the cell or sensor, or else 0 (null in JSON); *latched*; and a *message*
	for people, whose wording may change.

*NeedsClear* (b, needs_clear)
	Some fault is latched.

*Saved* (b, saved)
	The latches and holds, as this cycle has them, are on the disk.

*RestartPending* (b, restart_pending)
	The program has been replaced on the disk, as by an upgrade, and the old one is still running.

*Present* (b, present), *CommsEnabled* (b, comms_enabled)
	The board's two inputs; true where it has none.

*Parallel* (b, parallel)
	The pack compares PACK+ with its cells before any path closes.

*Manual* (b, manual)
	The UART's host has asked for manual mode.

## Paths

*ChargeOn* (b, charge_on), *DischargeOn* (b, discharge_on)
	The FET is closed, as last confirmed; false if it never was.

*SwitchesConfirmed* (b, switches_confirmed)
	False while the switches cannot be reached. The FETs may then be on, whatever the two above say.

*ChargeHeld* (b, charge_held), *DischargeHeld* (b, discharge_held)
	A client keeps the path out of service.

*ChargeSpared* (b, charge_spared), *DischargeSpared* (b, discharge_spared)
	The path is out of service, and its FET is closed only to spare the body diode.

*ChargeReason* (s, charge_reason), *DischargeReason* (s, discharge_reason)
	Why the path is out of service, for people. Empty if it is in service.

*Precharge* (s, precharge)
	What the pre-charge path is on for: off, load, cells or standby.

*Contactors* (s, contactors)
	none on a board with FETs; or open, closing, closed, or window, which is closed with one path blocked.

## Limits

*ChargeLimitMa* (i, charge_limit_ma), *DischargeLimitMa* (i, discharge_limit_ma)
	What may flow now, as a positive amount. It is 0 while the path is out of service, except in standby and
	while a drained pack waits for a charger.

*ChargeLimitMv* (i, charge_limit_mv), *DischargeLimitMv* (i, discharge_limit_mv)
	The pack voltages to keep within. Never 0. While readings are stale or the cycle has stalled, the first
	is at most a little above the pack's last good voltage, with up to 0.1 V a cell for its sag at the rated load.

*ChargeLimitMaReason* (s, charge_limit_ma_reason), *DischargeLimitMaReason* (s, discharge_limit_ma_reason)++
*ChargeLimitMvReason* (s, charge_limit_mv_reason), *DischargeLimitMvReason* (s, discharge_limit_mv_reason)
	What sets each now, for people: "configured", or such as "cell 7 at 3.44 V".

*ChargeCeilingMa* (i, charge_ceiling_ma), *DischargeCeilingMa* (i, discharge_ceiling_ma), *ChargeCeilingMv* (i, charge_ceiling_mv)
	For a rack, which has ramps and a phase of its own: the current limits without their slow rise after a path's
	return, and the charge voltage that the cells would allow outside float.

*ChargePhase* (s, charge_phase)
	bulk, absorption or float.

## As a UPS

*OnBattery* (b, on_battery), *MainsSource* (s, mains_source)
	The mains has gone; and whether that is judged by the *current* or by an *input*. For the first seconds it is *none*, and nothing is known.

*BatteryLow* (b, battery_low)
	Loads that run on the pack should shut down. *bmsd-nut*(7) gives the rules of both.

## Readings

*Flow* (s, flow)
	none, charging or discharging: which way real current flows, whatever the state.

*CellsMv* (ai, cells_mv), *TempsMdegc* (ai, temps_c)
	Every cell from the negative end, and every temperature sensor, thermistors first.

*FetSensors* (ai, fet_sensors), *AmbientSensors* (ai, ambient_sensors)
	The numbers of the sensors that are not on cells.

*PackMv* (i, pack_mv), *CellMinMv* (i, cell_min_mv), *CellMaxMv* (i, cell_max_mv)++
*TempMinMdegc* (i, temp_min_c), *TempMeanMdegc* (i, temp_mean_c), *TempMaxMdegc* (i, temp_max_c)
	Of the cells. Each is unknown if any of its readings is.

*FetMdegc* (i, fet_c), *AmbientMdegc* (i, ambient_c), *TerminalMv* (i, terminal_mv)
	The hottest FET, the mean of the air, and PACK+. Unknown on a board without the sensor.

*CurrentMa* (i, current_ma)
	The mean of the last 250 ms.

## Balancing

*BalancingState* (s, balancing_state)
	idle, bleeding, hot, or barred by a fault, a doubtful reading or the configuration.

*Balancing* (ai, balancing)
	The numbers of the cells that are being bled. It is empty for about a second in every twenty, to measure.

*BledMah* (ai, bled_mah)
	For every cell, over its life with this store; worked out from its voltage and the configured resistor.

## Charge

*SocPermille* (i, soc_percent), *SocBoundPermille* (i, soc_bound_percent)
	The state of charge as it is shown, and how far from it the truth may be. It does not rise under discharge, is
	100 % only once a charge has ended, and is 0 while *cell-undervoltage* cuts the load off.

*SocSource* (s, soc_source)
	gauge, while that is well and has learned the pack; estimator; members, in a rack; or none, before the first readings.

*EstimatePermille* (i, estimate_percent)
	The estimator's own value, unsmoothed, whatever the source.

*RemainingMah* (i, remaining_mah), *FullMah* (i, full_mah), *RemainingMwh* (i, remaining_wh)
	What can be drawn before the emptiest cell is empty; that plus what the fullest can take in; and the first as
	energy, under a light load.

*CountedMah* (i, counted_mah)
	The net charge into the pack since bmsd started.

*HealthPercent* (i, health_percent), *Cycles* (i, cycles)
	The smallest cell's capacity over the rated one, unknown until it has been learned; and all that has been drawn,
	in rated capacities. While the gauge is the source, these and the times are its own.

*TimeToEmptyMin* (i, time_to_empty_min), *TimeToFullMin* (i, time_to_full_min)
	At the last minute's mean current. The second allows for the charge tapering, but not for balancing. Each is
	unknown unless the current flows that way.

*CellsSocPermille* (ai, cells_soc_percent)
	Each cell's estimate.

*ResistancesUohm* (ai, resistances_uohm)
	Each cell's, with its connections, some 2 s after a step of the current. It is a mean of about the last eight
	steps of at least a fifth of the capacity an hour with no cell being bled, and unknown before the first.

*SelfDischargePermille* (ai, self_discharge_percent)
	What each cell loses in a month beyond the pack's median cell, with balancing allowed for. It takes days to learn,
	and is unknown until then. What all cells lose alike cannot be told from the current sensor's offset.

*GaugeFlags* (i, gauge_flags), *GaugeErrorPercent* (i, gauge_error_percent)
	The gauge's Flags() and MaxError(), and unknown without one. It counts as learned up to 5 %.

## A rack

A rack has the same properties, but no cells, sensors, chip or lifetime of its own. Its extremes are over all the
members that answer. *bmsd-rack*(7) gives the rules. It refuses every command.

*Members* (aa{sv}, members), *MembersTotal* (i, members_total)
	Its packs, in the order of the configuration, and how many they are; none in a pack. Each has Name, State, Parallel, UptimeS,
	SocPermille, FullMah, PackMv, CurrentMa, CellMinMv, CellMaxMv, TempMinMdegc, TempMaxMdegc, ChargeLimitMa and
	DischargeLimitMa, as above and with the same keys in JSON; its State may also be silent. ChargeInService and
	DischargeInService (*charge_in_service*, *discharge_in_service*) say where it has a share. Problem (*problem*) is for
	people, and empty if there is none.

*MembersOut* (ai, members_out)
	The numbers of those that lack a share of either path. A fault's channel is likewise a member's number.

## Lifetime

*LifetimeHours* (i, lifetime_hours), *LifetimeStarts* (i, lifetime_starts), *LifetimeTrips* (i, lifetime_trips)++
*LifetimeChargedAh* (i, lifetime_charged_ah), *LifetimeDischargedAh* (i, lifetime_discharged_ah)
	Over all of bmsd's runs with this store.

*LifetimeCurrentMinMa* (i, lifetime_current_min_ma), *LifetimeCurrentMaxMa* (i, lifetime_current_max_ma)++
*LifetimeCellMinMv* (i, lifetime_cell_min_mv), *LifetimeCellMaxMv* (i, lifetime_cell_max_mv)++
*LifetimeTempMinMdegc* (i, lifetime_temp_min_c), *LifetimeTempMaxMdegc* (i, lifetime_temp_max_c)
	The extremes of any one sample. All of these are unknown until the store has been read.

## The monitor chip

*ChipOvervoltageMv* (i, chip_overvoltage_mv), *ChipOvervoltageDelayMs* (i, chip_overvoltage_delay_ms)++
*ChipUndervoltageMv* (i, chip_undervoltage_mv), *ChipUndervoltageDelayMs* (i, chip_undervoltage_delay_ms)++
*ChipOvercurrentMa* (i, chip_overcurrent_ma), *ChipOvercurrentDelayMs* (i, chip_overcurrent_delay_ms)++
*ChipShortCircuitMa* (i, chip_short_circuit_ma), *ChipShortCircuitDelayUs* (i, chip_short_circuit_delay_us)
	Its own trips, as they were really applied and read back.

*LostSamples* (i, lost_samples)
	Current samples that were overwritten unread. Up to 3 s of a gap is bridged with the mean of its ends.

*BusErrors* (i, bus_errors), *ChipResets* (i, chip_resets)
	Failed tries on its bus, and times that it was found to have lost its settings.

# SEE ALSO

*bmsctl*(1), *bmsd*(8)
