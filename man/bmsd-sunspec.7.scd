bmsd-sunspec(7)

# NAME

bmsd-sunspec - the pack in SunSpec's models

# DESCRIPTION

*bmsd*(8) serves the pack as a bank of one string, with one module that has every cell. The marker "SunS" is at
address 40000, counted from 0.

|[ *Model*
:[ *Address*
:< *Content*
|  1
:  40002
:  Mn is bmsd, Md the pack's *name* and SN its *serial*. Opt is the chemistry, or "simulated"
|  802
:  40070
:  Ratings, charge, state, events, readings, limits and commands
|  803
:  40134
:  Temperatures, and the string's summary
|  804
:  40194
:  The string
|  805
:  40258
:  The module. Cell N has its voltage at 40298 + 4 N, and whether it is being bled at 40300 + 4 N

Current and power are positive while discharging, unless *[sunspec] positive* says otherwise. The scale factors
follow from the configuration, and change only with a restart. A value that does not fit is clamped, and an
unknown one is "not implemented", as SoH is until it has been learned.

So is each cell's CellTmp, although the model requires it: no sensor belongs to one cell.

# POINTS

*VMax*, *VMin*, *AChaMax*, *ADisChaMax*
	The limits of charge control, rounded to the safe side.

*State*
	FAULT while a fault is latched, no path is in service because of one, or the cycle has stalled. With
	one path still in service it is SOC PROTECTION for a cell's voltage, and otherwise CONNECTED. DISCONNECTED
	while both paths are held, or the pack is shipped. *StateVnd* is register 2 of *bmsd-modbus*(7).

*Evt1*
	A fault sets its alarm, and a warning its warning. A chip, device or member that is silent, and a broken chain, are
	COMMUNICATION_ERROR, a failed switch or
	pre-charge CONTACTOR_ERROR, and a low battery UNDER_SOC_MIN_WARNING. What has no bit is OTHER.

*EvtVnd1*, *EvtVnd2*
	The faults and warnings together, by their bits in *bmsd-modbus*(7): 0 to 30, and 31 on.

*ConSt*, *StrConSt*
	Bit 0 is the charge switch, and bit 1 the discharge switch.

*LocRemCtl*
	REMOTE for a master that may write.

*Hb*
	Counts seconds only while the control cycle runs.

# WRITES

The rules and exceptions are those of *bmsd-modbus*(7).

|[ *Point*
:[ *Address*
:< *Value*
|  AlmRst
:  40090
:  1 clears every latched fault
|  SetOp
:  40120
:  1 connects both paths, and 2 disconnects them. It reads 2 while both are held
|  SetInvState
:  40121
:  1 to 3. It is read back, and changes nothing
|  StrSetCon, SetCon
:  40191, 40231
:  As SetOp, but they read 0

DA cannot be written: the address is in *bmsd.conf*(5).

# FILES

/usr/share/bmsd/maps/bmsd-sunspec.csv
	Every point with its address, for tools that cannot scan. Its *access* is "none" if it is never implemented.

# SEE ALSO

*bmsd*(8), *bmsd-modbus*(7)
