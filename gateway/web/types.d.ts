// What the page reads, for tsc. org.bmsd.Pack1(5) explains each value.
type Reading = number | null;
type Path = "charge" | "discharge";
type Readings<Names extends string> = Record<Names, Reading>;

interface Problem {
	name: string;
	channel: Reading;
	message: string;
}

type Member = Record<"name" | "state" | "problem", string>
	& Record<`${Path}_in_service`, boolean>
	& Readings<"soc_percent" | "full_mah" | "current_ma" | "cell_min_mv" | "cell_max_mv" | "temp_max_c">;

type Status = Record<"name" | "version" | "state" | "flow" | "charge_phase", string>
	& Record<`${Path}_reason` | `${Path}_limit_ma_reason` | `${Path}_limit_mv_reason`, string>
	& Record<`${Path}_limit_ma` | `${Path}_limit_mv`, number>
	& Record<`${Path}_on` | "simulated" | "needs_clear" | "switches_confirmed" | "on_battery" | "battery_low", boolean>
	& Readings<"pack_mv" | "current_ma" | "temp_min_c" | "temp_max_c" | "soc_percent" | "soc_bound_percent" | "health_percent">
	& Readings<"remaining_mah" | "remaining_wh" | "full_mah" | "time_to_empty_min" | "time_to_full_min">
	& Record<"cells_mv" | "temps_c" | "cells_soc_percent" | "resistances_uohm", Reading[]>
	& Record<"balancing" | "fet_sensors" | "ambient_sensors" | "members_out", number[]>
	& {faults: Problem[], warnings: Problem[], members: Member[]};

interface Entry {
	pack: string;
	fresh: boolean;
	name: string | null;
	state: string | null;
	soc_percent: Reading;
}

interface Plot {
	title: string;
	lines: Record<string, {x: number, y: Reading}[]>;
	stepped?: boolean;
	scale?: object;
	ticks?: object;
}

interface Axis {
	min: number;
	max: number;
	step: number;
	label: (x: number) => string;
}

declare class Chart {
	constructor(canvas: HTMLElement, settings: object);
	destroy(): void;
}
