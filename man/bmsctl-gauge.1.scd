bmsctl-gauge(1)

# NAME

bmsctl-gauge - commission a bq34z100-G1 without bqStudio

# SYNOPSIS

*bmsctl gauge* [_OPTION_...] _VERB_ [_ARGUMENT_...]

# DESCRIPTION

If bmsd runs, it makes each transfer between two control cycles, for root and the group bms. Otherwise bmsctl goes to
the bus under [gauge] itself. Either way no other program gets the gauge meanwhile. Any chip but device 0100 with firmware
0.16 is refused.

A sealed gauge is unsealed for the command, and sealed again, also after Ctrl-C. If bmsctl is killed or bmsd stops meanwhile, it stays
unsealed until *seal*, *resume* or its next reset.

Every change is checked whole before its first write. The parameters are saved, each block is selected again and
compared, and a reset puts the new values into effect. A change of the divider, VOLTSEL, the cells or *Flash Update OK Cell Volt*
is made with that threshold at 0, and is refused if it would lock the flash. Where that shows only afterwards, the threshold is left at 0.

*The chemistry's tables come only from an image*, by *flash*. No parameter and no .gg.csv holds them.

# VERBS

*info*
	What the gauge is and reads, and how far it has learned. It is the default.

*get* [_NAME_...], *set* _NAME_ _VALUE_...
	Parameters, by bqStudio's names and in its display units. Case, spaces and punctuation do not matter, so
	design-capacity will do. A subclass may go in front, as in state/cycle-count. *get* also takes part of a name, or a
	subclass. Flags are hexadecimal. Currents and capacities are the gauge's own, before [gauge] current_scale.

*export* [_FILE_], *diff* _FILE_, *import* _FILE_
	A .gg.csv, which may have only some of the rows. *export* prints it if _FILE_ is missing or *-*, and replaces
	no other kind of file. *diff* exits with 1 if anything differs. An import does not turn
	Impedance Track on: Update Status 06 arrives as 02, and *learn* does the rest.

	A file that a spreadsheet has saved may have semicolons or tabs and decimal commas. What it may have changed is refused with its
	line: a hexadecimal number that has become 1.00E+02, or a date whose day and month could be swapped. A text that begins like a formula is exported
	with an apostrophe in front. Dates count 512 to the year, where TI prints 256.

*setup*
	Derives some 45 parameters from [pack], [gauge] and the limits, shows them and writes them. A calibration within 10 % of the
	configured parts is kept, and so is a learned capacity. It sets the external divider and an external thermistor. For more than
	29 Ah or 32 A it asks for [gauge] current_scale; above 65 V it has the gauge read one cell's share.

*calibrate offsets*++
*calibrate voltage* _MV_ | *current* _MA_ | *temperature* _C_
	The first with no current; the others against what you have measured, for the whole pack. A unit may follow, as in 49.79V or -2A. A
	discharge is negative. A value is refused if it is over 15 % from the gauge's reading, or a voltage over 3 % from the sum of bmsd's cells.

*learn*
	Says what to do next in the learning cycle, and why it is stuck if it is, until it is done. It judges from the gauge alone, every 5 s,
	so it may be stopped and run again at any time. Its one write is IT_ENABLE. It moves no switch and drives no charger.

*flash* _FILE_
	Plays a FlashStream image, .df.fs or .bq.fs, of up to 4 MiB. A file that is cut short, lacks one of the 32 or 512 rows, has a wrong sum or expects another firmware is refused. Each
	command's result is read, and after any failure the gauge stays in ROM mode, from which *flash* or *resume* brings it back. The
	adapter must carry writes of 37 bytes, or 101 for firmware, which is tried before the erase.

*seal*, *unseal*
	A gauge that has once been sealed comes back sealed after every reset.

*resume*, *abandon*
	Finish a change or an image that was cut short, or forget it. *resume* acts on the gauge that is there now. Until then no other change is taken, but for an image.

# OPTIONS

*--dry-run*
	Check and show, and write nothing.

*--yes*
	Do not ask before what cannot be undone: an image, IT_ENABLE, a seal, new keys, LED mode 2, or a reset in the middle of learning.
	Without a terminal, those need it.

*--keys* _FILE_
	The unseal key and, if needed, the key for full access, as eight hexadecimal digits each. With *-* they are read from
	the terminal, unseen, or from a pipe. The default is TI's. To change one, give *set* a *-* for its value; the new keys are then
	saved with the backups.

*--with-keys*
	With *get*, *export*, *diff* and *import*: the six keys too, which are otherwise left out.

*--keep-calibration*
	With *diff* and *import*: leave out the gains, the offsets, the divider and the flash's threshold.

*--once*, *--rested*
	With *learn*: take one look, and exit with 1 if it is stuck; and take your word that the pack has been empty for 5 hours.

*--json*
	With *info*, *get* and *learn*. The last prints a line for each look.

*--config* _FILE_
	In place of *BMSD_CONFIG*, or else /etc/bmsd/bmsd.conf.

# FILES

~/.local/state/bmsd/gauge, or that under *XDG_STATE_HOME*
	The parameters as they were before each change, named by the time in UTC; *import* puts them back. They have the keys
	if the gauge was in full access. What is unfinished is there too, so run *resume* as the same user.

# EXIT STATUS

As for *bmsctl*(1).

# SEE ALSO

*bmsctl*(1), *bmsd.conf*(5)
