bms-sim(1)

# NAME

bms-sim - simulated cells, switches and chips for bmsd

# SYNOPSIS

*bms-sim demo* [*--profile* _NAME_ | *--config* _FILE_] [*--dir* _DIR_] [*--headless*]++
*bms-sim* [*--pack* _NAME_] *get*++
*bms-sim* [*--pack* _NAME_] *set* _KEY_ _VALUE_++
*bms-sim run* _FILE_ [*--record* _DIR_]++
*bms-sim campaign* [*--profile* _NAME_ | *--config* _FILE_] [*--seed* _N_] [*--hours* _N_] [*--print*]++
*bms-sim replay* _FILE_ [*--config* _FILE_]++
*bms-sim kernel* *--config* _FILE_

# DESCRIPTION

The simulated board is built as a configuration describes it: cells with an open-circuit curve, resistance
and heat, bleed resistors, two FETs with body diodes or three contactors, a pre-charge path, a load or a CC/CV charger, and the
chips at register level. The cells are made up, and relax only if told to. The pack begins at rest, at 60 % and 25 °C.

*demo*
	Runs the real bmsd on that board and a private bus, as any user, until Ctrl-C or SIGTERM. The default
	profile is tida-010030. Unless *--headless*, it goes through discharge, charge, a fault and recovery.
	It runs on a copy of the configuration, with the demo's own devices, ports and Modbus address.

	It replaces what an earlier demo left in _DIR_, and refuses a folder in which other files have those names.
	Once it is ready it writes _DIR_/env, for a shell to source. That sets *PATH*,
	*DBUS_SYSTEM_BUS_ADDRESS*, *BMS_SIM_SOCKET*, *BMSD_PID*, *BMSD_CONFIG*, *BMS_NUT_SOCKET*,
	*BMS_MODBUS_PORT*, which is Modbus TCP on 127.0.0.1, and *BMS_RS485*, a
	pseudo-terminal with Modbus-RTU at address 1, 9600 8N1. bmsd's log is _DIR_/bmsd.log. If bmsd is
	ended, the pack goes on, and *bmsd --config "$BMSD_CONFIG"* takes it up again. The store lasts as long as the demo, and so does
	*XDG_STATE_HOME*, where *bmsctl gauge* keeps its files. If the
	configuration has a [uart] device, *BMS_UART* takes its place. Ship mode never powers anything off here, and so
	does not begin by itself. A chain answers on a pseudo-terminal, and any pulse from 300 µs on wakes it. *BMS_HTTP_PORT* and *BMS_GATEWAY_PID* are those of *bms-gateway*(8).

	For a rack, such as the profile *rack*, each member gets a pack of its own size and a bmsd, made from a shipped
	profile, with _DIR_/demo-bmsd._NAME_.conf, _DIR_/bmsd._NAME_.log and a place in *BMS_MEMBER_PIDS*. *get* and *set* go to the
	first, unless *--pack* names another. All are on one busbar, so a *current_ma* given to any is shared by them all.

*get*
	Prints the truth of the pack at *BMS_SIM_SOCKET* as JSON.

	Of the switches: *charge_on*, *discharge_on*, *precharge_on*, *negative_closed*, *positive_closed*, *broken_ma*, which flowed as
	the last path opened, *diode_conducts*, and *charge_closings* and
	*discharge_closings* so far; and *switched_ms*, when a FET or a bleed resistor last moved, on the clock that is now at *time_ms*. Of the board: *charge_line*, *discharge_line*, *pump_line*, *power_hold_line*,
	*heartbeats* and a chain's *serial_bytes* or a bq769x0's *i2c_bytes* so far, *reaction_us* from an edge of ALERT
	to the discharge line's last fall, *leds_lit*, *afe_awake* and *board_powered*.

	Of the pack: *pack_mv*, *terminal_mv*, *current_ma*, *soc_percent*, *cells_mv*, *temps_c*, *balancing*,
	*bled_mah*, and *imbalance_percent*, the spread in what the cells lack to be full.

	Of the gauge, if there is one: *gauge_sealed*, *gauge_rom_mode*, *gauge_bricked*, *gauge_locked*, when the voltage that it
	believes is too low to write flash, *gauge_update_status*, *gauge_commits*, the blocks that it has stored for a host,
	and *gauge_flash*, all 1024 bytes in hex.

	Of bmsd's state of charge in a scenario, looked at once a second, in percent: *shown_worst_error*,
	*shown_largest_step*, *shown_rise_under_discharge* in all, and *shown_outside_bound*, the share of the time.

	Of the limits that the inverter has heard: how often each has turned round, as *charge_ma_reversals*,
	*discharge_ma_reversals* and *charge_mv_reversals*; and *charge_mv_largest_step*. In the demo, *can* has the
	last payload of each frame that bmsd sent, and *can_count* how many there were.

*set*
	Changes that pack. See *KEYS*.

*run*
	Runs a scenario in virtual time, with bmsd's own drivers and control cycle. See *SCENARIOS*. With *--record*, the
	recording of each trip is written to the folder _DIR_, as 1.json and so on. A file of that name is replaced only if it is a recording.

*campaign*
	Runs a random scenario for each seed, from 1 or *--seed* on, until 100 or *--hours* simulated hours have passed. Unless
	told otherwise it takes the profiles in turn. Each scenario mixes loads, temperatures, bad cells and wires, bus faults, chip
	resets, restarts and commands. Four times it mends everything, clears only what has latched, charges the pack a
	little at 25 °C, and expects both paths back.

	The first seed that fails ends it, and its scenario is printed as a file for *run*. *--print* prints each.

*replay*
	Feeds a recording, as *bmsctl recording* _N_ *--json* gives it, to the same core, and lists each fault and switch
	beside what was recorded. It then says whether any decision differs, balancing and limits included. The file may
	have 16 MiB.

	With *--config* it shows what that configuration would have done from the recording's start. The readings, and the
	chip's own trips, stay those of the pack as it was really switched.

*kernel*
	Plays a CP2112 USB bridge on /dev/uhid, so that the kernel creates a /dev/i2c-N and a /dev/gpiochipN
	with the board behind them. It needs root, and lines given as gpiochipN:0 to gpiochipN:7. Run it at a
	real-time priority above bmsd's. It listens on *BMS_SIM_SOCKET* if that is set.

	For a chain, it makes [afe] device a link to a pseudo-terminal, and plays the IVT-S on [current] interface. The
	bridge is too slow to time a wake pulse, so here any from 300 µs on wakes.

# KEYS

N is the number of a cell, temperature sensor or device, from 1, or *all*. A key for a part that the board lacks is refused.

*cell.N.mv* _NUMBER_ | *free*
	Pins the cell's voltage, or lets it go.

*cell.N.soc_percent* _NUMBER_
	Its state of charge.

*cell.N.milliohm* _NUMBER_
	Its resistance.

*cell.N.capacity_mah* _NUMBER_++
*cell.N.leak_ma* _NUMBER_
	What it really holds, and what it loses by itself.

*cell.N.relaxes* *no* | *yes*
	Whether its voltage takes minutes to settle, more so in the cold, and is higher after a charge than after a discharge.

*shunt.offset_uv* _NUMBER_++
*shunt.error_percent* _NUMBER_
	The errors of the current's reading, up to the chip's worst.

*cell.N.wire* *ok* | *open*
	The sense wire at its positive end.

*temp.N.c* _NUMBER_ | *free* | *open* | *short*
	Pins the sensor's temperature, lets it follow its cell or the air, or breaks its wire.

*ambient_c* _NUMBER_
	The air round the cells.

*current_ma* _NUMBER_
	What a charger (positive) or a load (negative) tries to push. The load is like an inverter: on the pre-charge
	path alone it starts 2 s after PACK+ has passed 60 %, and stops below that.

*charger_mv* _NUMBER_ | *none*
	The pack voltage at which the charger tapers. At first there is none.

*bus_mv* _NUMBER_ | *none*
	Another pack, of 50 mΩ, that holds the terminals at this voltage, in place of any charger or load.

*load.ohm* _NUMBER_ | *none*
	A resistor or a short across the terminals.

*load.microfarads* _NUMBER_
	The load's capacitors: at first 220 on a board with a pre-charge path, and otherwise 0. To standby, 0 is a
	pack that is unplugged.

*inverter.obeys* *nothing* | *current* | *voltage* | *both*++
*inverter.delay_s* _NUMBER_++
*inverter.error_mv* _NUMBER_
	Which of bmsd's limits the charger or load keeps to, in CAN's steps of 0.1 A and 0.1 V; how late, 10 s at
	first; and how much too high it holds the voltage.

*fet.charge* *ok* | *welded*++
*fet.discharge* *ok* | *welded*
	A welded FET always conducts.

*contactor.negative* *ok* | *welded* | *dead*++
*contactor.positive* *ok* | *welded* | *dead*++
*contactor.precharge* *ok* | *welded* | *dead*
	A dead one's coil has no supply. A sound one closes in 30 ms, and opens in 12.

*board.interlock* *closed* | *open*
	The interlock's loop.

*device.N.state* *ok* | *dead* | *stuck* | *failing*
	A device of a chain has no supply, converts nothing, or flags its reference.

*device.N.cable* *ok* | *cut*++
*device.N.event* *reset*
	The cable from it up to the next, or from the top one round the ring; and a reset of that one device.

*shunt.state* *ok* | *silent* | *frozen* | *broken*
	A chain's current sensor sends nothing, repeats its last frames, or flags an error. A file then cannot be read.

*driver.pump_ms* _NUMBER_++
*driver.habits* *usual* | *awkward*
	How long the bq76200's pump takes, 100 ms at first; and whether both the gates and pre-charge need CP_EN.

*adc.link* *ok* | *missing*++
*adc.stall_ms* _NUMBER_++
*adc.error_percent* _NUMBER_
	The ADC on PACK+.

*thermometer.stall_ms* _NUMBER_++
*thermometer.pace* *fast* | *typical* | *slow*
	How long each read of a temperature's file takes; and an LMT01's timing.

*board.present* *off* | *on*++
*board.comms* *off* | *on*++
*board.mains* *off* | *on*
	The inputs, on at first. The last is the line or the file under [ups], and draws no current by itself.

*board.mains_file* *ok* | *missing*
	Whether that file can be read.

*board.button* *press*++
*board.wake* *press*
	The button for the LEDs, and the one that wakes the chip. On a board with a pump or power-hold line, a charger
	that is plugged in also wakes it.

*afe.link* *ok* | *silent* | *corrupt:*_PERCENT_++
*gauge.link* *ok* | *silent* | *corrupt:*_PERCENT_
	The chip's bus. Corruption flips one bit of the data in that share of the transfers, but never of the
	address or the register number. On a chain's serial line, it hits any one bit of a write or of the replies to it.

*afe.stall_ms* _NUMBER_
	How long each transfer takes to fail while the link is silent, as on a bus that is stuck low.

*afe.event* *xready* | *reset* | *override* | *ship*
	A passing internal fault; a reset, after which the chip answers; 400 ms of ALERT driven from
	outside; a power cycle, which leaves it asleep.

	A chain takes *reset* and *ship*, and also *deaf*, for a bad first byte; *break*, which drops the base to 250 kbaud;
	*baud*, which sets all to 125 kbaud; *garble*, for one spoiled reply; and, in a scenario, *stretch*, which holds the next wake pulse
	for 4 ms.

*afe.override* *off* | *on*++
*afe.xready* *off* | *on*
	The same causes, lasting.

*afe.alert* *ok* | *cut*
	The wire from ALERT to the host.

*afe.counter* *ok* | *frozen*
	Whether current samples come.

*afe.clock_percent* _NUMBER_
	How much longer the chip's periods are, from -3.5 to 3.5.

*afe.habits* *usual* | *awkward*
	Takes the other side wherever TI's documents leave the chip's behaviour open.

*afe.offset_mv* _NUMBER_++
*afe.gain_uv* _NUMBER_++
*afe.crc* *no* | *yes*
	What the factory set: 45 mV and 377 uV at first. A change swaps the chip, and so resets it.

*gauge.stall_ms* _NUMBER_
	How long the gauge holds the bus in each transfer.

*gauge.error_percent* _NUMBER_++
*gauge.learned* *no* | *yes*
	By how many points its state of charge is off, and whether it says that it has learned the pack.

*onlooker* *reset*
	Starts the *shown\_* values of *get* anew.

*gauge.data* *ok* | *garbled*
	Whether its reads succeed with nonsense.

*gauge.fit* *fresh* | *commissioned*
	Solders in a new gauge: one as TI ships it, or, as at first, one that is calibrated to the true parts, learned, and
	sealed with TI's keys. The parts are *divider* and *shunt_uohm* under [gauge]. With 0, the divider gives 900 mV
	when all cells are at their overvoltage trip, and the shunt is the one under [afe]. Behind a divider above 65.535, a
	commissioned gauge reports one cell's voltage.

*gauge.divider_error_percent* _NUMBER_++
*gauge.shunt_error_percent* _NUMBER_
	How much greater the true ratio and resistance are than the configuration says, from -90 to 1000.

*gauge.habits* *usual* | *awkward*
	Takes the other side wherever TI's documents leave the gauge's behaviour open and a host can cope. An awkward one
	refuses bursts, applies new values only at a reset, resets when polled fast, and stores nothing once it has been
	sent IT_ENABLE, among other things.

*gauge.lock* *usual* | *from-the-start* | *no-way-out*
	With the last two, a fresh gauge believes too low a voltage to write flash. Calibration mode gets past a lock,
	except with the last.

*gauge.part* *g1* | *r2* | *plain*
	The bq34z100-G1, or a look-alike with firmware 2.02 or 0.06.

*gauge.event* *power-cycle*
	Its flash and ROM mode outlive this.

*skip_min* _NUMBER_
	In the demo, lets up to 60 minutes pass at once for the pack and the gauge, as for a learning cycle. bmsd does not act meanwhile.

*gpio.link* *ok* | *missing*
	Whether the GPIO lines exist.

# SCENARIOS

```
profile tida-010030                # or: config FILE
option retry.tries 1               # changes one key, or with no value empties it
5s     set current_ma 3000
10s    set cell.3.mv 4260
11s    expect charge_on true
14s    expect charge_on false
14s    expect fault cell-overvoltage
14s    expect status.cells_mv.3 4260 5
2m     restart
```

Times count from the start, in *ms*, *s*, *m*, *h* or *d*, and never go back. Lines at 0s apply before bmsd
starts. A line that falls within a control cycle, which takes some 10 ms of every 250, waits for its end. A
*config* is looked for beside the scenario first. After the time comes one of:

*set* _KEY_ _VALUE_
	As above.

*expect* _KEY_ _VALUE_ [_TOLERANCE_]
	A bare key is one of *get*, and *status.*_KEY_ one of *bmsctl status --json*. A list takes .N, from 1;
	*balancing.*N is whether cell N is in that list. The value may be *null*. A text is matched as a pattern of
	the shell, so *?* can stand for a space.

*expect* *fault* | *no-fault* | *warning* | *no-warning* _NAME_
	The name may be *any*.

*await* ...
	As *expect*, but the scenario goes on as soon as it is true, and prints when that was. The line's time is the
	latest.

*charge* | *discharge* *on* | *off*; *clear* _FAULT_ | *latched*; *ship*; *wake*; *reload* _SECTION_._KEY_ _VALUE_
	As with *bmsctl*(1), the last after changing that key in the file. A refusal is no failure. After a power-off, a
	board boots again as soon as it has a supply. Until then its status is stalled.

*restart*, *kill*
	bmsd stops and starts, keeping its store. After a kill, *bmsd --safe-state* does the stopping, and what this run
	has counted is lost.

At every step a monitor holds bmsd to safety rules 1 to 6 and 9, by the true values. A cycle that runs without
rest counts as a hang, under rule 7. The first breach ends the run.

# EXIT STATUS

0 on success. 1 if an expectation or a safety rule broke, a replay differs, or the simulator could not run or be reached. 2 if
a file, a key or the command line is wrong.

# SEE ALSO

*bmsd*(8), *bmsd.conf*(5)
