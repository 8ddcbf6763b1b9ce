bmsctl-cell(1)

# NAME

bmsctl-cell - fit a cell model to logs, or run bmsd's estimator on a log

# SYNOPSIS

*bmsctl cell fit* _DIR_ *-o* _MODEL_ [*--credit* _TEXT_] [*--reverse-current*]++
*bmsctl cell replay* *--model* _MODEL_ [*--soc* _PERCENT_] [_OPTION_...] _LOG_

# FIT

Fits a model to the .csv and .tsv files in _DIR_, at most 100, which are logs of one cell. It shows its progress on
standard error, and prints each log's error. It replaces _MODEL_ only if that is a model too. Name the result in
*[gauge] model* of *bmsd.conf*(5). The folder needs at least one of each:

*ocv_discharge_*\*
	From full to empty, in 10 hours or more. The one nearest to 25 °C gives the capacity.

*ocv_charge_*\*
	The way back, as slowly.

Any other name
	A run under a load that changes every few seconds, with a row a second, best from full to empty. The model is
	good for the temperatures of its runs, and less sure beyond them.

Without a column *soc_ref*, a slow charge is taken to begin empty, and any other log full.

*--credit* _TEXT_
	Who measured the logs. It is kept in the model.

# REPLAY

Prints *time_s,soc_percent,soc_bound_percent* and a row for each of the log's. This is the estimator's value before
bmsd smooths it for showing. The truth should be within the bound 19 times in 20. *soc_ref* is never read.

A file is checked whole before anything is printed. With *-* for _LOG_ it reads standard input, and from a pipe
the rows before an error are printed. Its memory does not depend on the log's length.

*--model* _MODEL_
	A file, or a built-in model: *nmc*, *nca* or *lfp*.

*--soc* _PERCENT_
	The state of charge at the first row. Without it, or if the voltage rules it out within an hour, the start is unknown. A log
	that begins under load is then taken to have had the like before.

*--capacity* _MAH_
	The cell's, if it is not the model's.

*--same* *cell* | *make* | *chemistry*
	What the cell has in common with the model's, and so how far the model is trusted. It is *cell* by default, and
	*chemistry* with another capacity. bmsd takes *make* with *[gauge] model*, and otherwise *chemistry*.

*--current-error* _MA_
	The most that the log may read at rest: 1 % of the capacity an hour by default. A current that stays under 1.2
	times this for two minutes is taken for the sensor's offset.

*--voltage-error* _MV_
	How far the log's voltage is typically off: 0 by default. bmsd takes 7.

# LOGS

|[ *Column*
:[ *Or*
:< *Holds*
|  time_s
:  test_time_s, time_ms, time_min, time_h
:  The time, which never goes back
|  current_a
:  current_ma
:  The mean since the row before; positive while charging
|  voltage_v
:  voltage_mv
:  One cell's
|  temperature_c
:  temp_c, temperature_degc, temperature_c_1, aux_temperature_1_c
:  The cell's
|  soc_ref
:  -
:  The true state of charge, from 0 to 1; optional

Names go by their letters alone, so "Current (A)" will do. Order and further columns do not matter. A log may be
UTF-8, UTF-16 or any 8-bit code page; have commas, semicolons, tabs or bars between its fields; use decimal commas; and
have up to 1000 lines above its header, a row of units, blank rows, and rows that begin with #. Thousands must not be grouped. A row
has at most 16 KiB. Anything else is refused, with its line and the cause.

Steps may be uneven. One that is over 15 s and five times the usual, and across which the current has changed, is a
gap: replay says so, carries the row's current across it, or beyond a minute the recent load, and widens its bound; fit needs *soc_ref*, and skips the
next ten minutes.

A log whose voltage moves against its current is refused, unless it is steady and stays within 100 mV. *--reverse-current* reads one whose current is positive
while discharging.

# EXIT STATUS

0 on success, 1 if the output cannot be written, and 2 if a file or the command line is wrong.

# SEE ALSO

*bmsctl*(1), *bmsd.conf*(5)
