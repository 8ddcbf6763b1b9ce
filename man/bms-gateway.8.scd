bms-gateway(8)

# NAME

bms-gateway - show a board's battery packs on a web page, to Prometheus and on MQTT

# SYNOPSIS

*bms-gateway* [*--listen* _ADDRESS_] [*--port* _PORT_] [*--mqtt* _HOST_ [_OPTION_...]]

# DESCRIPTION

bms-gateway asks every *bmsd*(8) on the system bus for its status once a second. It only reads, and no bmsd depends on it.
A pack that has not answered for 3 s is _stale_, and stays listed as such until the gateway restarts.

bms-gateway.service runs it as a user that can neither command a pack nor open a device, with the options in *ARGS* of
/etc/default/bms-gateway. The web server has no TLS and no login: put a reverse proxy in front of it, or keep it on a network that you trust.

# OPTIONS

*--listen* _ADDRESS_, *--port* _PORT_
	In place of 127.0.0.1 and 8480. 0.0.0.0 or :: is every address. Port 0 is no web server.

*--mqtt* _HOST_, *--mqtt-port* _PORT_
	Publish to this broker, at port 1883, or 8883 with TLS. It is tried again every 2 s.

*--mqtt-user* _NAME_, *--mqtt-password-file* _FILE_
	The file has the password as its only line, spaces and all. It is read at the start.

*--mqtt-tls*, *--mqtt-ca* _FILE_
	Use TLS, and check the broker's name and certificate against the system's authorities, or this one.

*--mqtt-cert* _FILE_, *--mqtt-key* _FILE_
	Use TLS, and show this certificate. The key has no password.

*--mqtt-prefix* _PREFIX_, *--mqtt-node* _NODE_
	In place of bms, and of the host's name. Each board needs its own _NODE_, which is spelt as a pack's _NAME_ is in *bmsd*(8).

*--mqtt-period* _SECONDS_
	Between two statuses; 5 by default. A change of state, of a path or of the faults goes out at once.

*--mqtt-discovery* _PREFIX_
	In place of homeassistant. An empty one announces nothing.

# HTTP

_PACK_ is the first column of *bmsctl list*. The JSON is that of *org.bmsd.Pack1*(5).

*/*, */#*_PACK_
	The page. It loads nothing from another host.

*/api/packs*
	A list of *pack*, *fresh*, *age_s*, *name*, *state* and *soc_percent*.

*/api/packs/*_PACK_
	The first three, and *status*, which is the last one heard, or null.

*/api/packs/*_PACK_*/history?span_s=*_SECONDS_, */events*, */recordings*, */recordings/*_N_
	About 400 rows for the last hour or that span; the latest 100 events; the recorded trips, and one of them.

*/metrics*
	See below.

These are refused at once: any method but GET and HEAD (405); a body (413); a request of about 32 KiB or more (414, 431 or closed); a fifth question
about the past while four wait (429); and a 65th connection, which is closed. So is one that has been idle for 10 s.

# METRICS

*bms_up*{pack} is 1 while a pack answers, and *bms_packs* counts those. *bms_pack_info* has its *name* and *version*.
A stale pack has no other metric, and an unknown value has no sample.

Each number and yes-or-no of the JSON is bms\__KEY_, with its unit replaced by the base unit: pack_mv is *bms_pack_volts*,
soc_percent *bms_soc_ratio*, remaining_mah *bms_remaining_coulombs*, remaining_wh *bms_remaining_joules*. Counts that only rise end in \_total.
A word is a set, as in *bms_state*{state="idle"}. *bms_faults*{name} and *bms_warnings*{name} are 1, and exist while those are
active. A rack's members are bms\_member\__KEY_{member}. These are named otherwise:

|[ *Metric*
:< *Value*
|  bms_cell_volts{cell}
:  cells_mv
|  bms_cell_soc_ratio{cell}
:  cells_soc_percent
|  bms_cell_resistance_ohms{cell}
:  resistances_uohm
|  bms_cell_monthly_self_discharge_ratio{cell}
:  self_discharge_percent
|  bms_cell_bled_coulombs_total{cell}, bms_cell_balancing{cell}
:  bled_mah, balancing
|  bms_temp_celsius{sensor}
:  temps_c
|  bms_fet_sensor{sensor}, bms_ambient_sensor{sensor}
:  fet_sensors, ambient_sensors
|  bms_members, bms_member_out{number}
:  members_total, members_out
|  bms_fuel_flags, bms_fuel_error_ratio
:  gauge_flags, gauge_error_percent

# MQTT

_PREFIX_/_NODE_/availability
	*online*; or *offline*, as the last will. Retained.

_PREFIX_/_NODE_/_PACK_/availability
	*online*, or *offline* while the pack is stale. It is repeated each period, and not retained.

_PREFIX_/_NODE_/_PACK_/status
	The JSON of *bmsctl status*. It is neither retained nor queued, so none is ever old.

homeassistant/_COMPONENT_/bms\__NODE_\__PACK_/_ENTITY_/config
	A device for each pack, with its charge, readings, limits and problems. Retained.

It subscribes to nothing.

# FILES

/usr/share/bmsd/prometheus/alerts.yml
	Alert rules. BmsOnBattery needs a mains input, since without one a storage pack would raise it every night.

# EXIT STATUS

0 after SIGTERM or SIGINT, 1 if it cannot listen, 2 if an option is wrong or its file cannot be read. What is wrong with a
certificate shows on connecting, and is logged.

# SEE ALSO

*bmsd*(8), *bmsctl*(1), *org.bmsd.Pack1*(5)
