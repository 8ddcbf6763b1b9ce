// The pack as it is: the three answers, what is wrong, and the cells or a rack's packs.
import {
	ampereHours, amperes, celsius, duration, element, fill, make, percent, sentence, volts, withKilo,
} from "./words.js";

// The bars show differences, so their scale is at least this wide, lest noise look like one.
const SCALE_LEAST_MV = 100, SCALE_STEP_MV = 50;
const LABELLED_CELLS_MAX = 24, LISTED_SENSORS_MAX = 12;

/** @type {Record<string, string>} */
const VERDICTS = {
	starting: "Starting", held: "Switched off", stalled: "Stalled", standby: "In standby", shipped: "In ship mode",
	waiting: "Waiting to join",
};

let chosenCell = 0;

/** @param {[string, string][]} pairs */
const terms = pairs => pairs.map(([term, text]) => make("div", "", make("dt", "", term), make("dd", "", text)));

/** @param {Status} status @returns {[string, string]} */
export function verdictOf(status) {
	const warnings = status.warnings.length;

	if (status.faults.length)
		return ["bad", status.needs_clear ? "Needs a person" : "Fault"];
	if (status.state in VERDICTS)
		return [status.state === "stalled" ? "bad" : "warn", VERDICTS[status.state]];
	if (warnings)
		return ["warn", `${warnings} warning${warnings > 1 ? "s" : ""}`];
	return status.charge_reason || status.discharge_reason ? ["warn", "A path is off"] : ["good", "Healthy"];
}

/** @param {Status} status */
function showHealth(status) {
	const [tone, verdict] = verdictOf(status), {pack_mv: mv, current_ma: ma} = status;
	const doing = [
		status.flow === "none" ? (ma === null ? "" : "Resting") : sentence(status.flow),
		status.on_battery ? "on battery" : "",
		status.charge_phase === "bulk" ? "" : status.charge_phase,
	];

	element("health").className = `answer ${tone}`;
	fill("verdict", verdict);
	fill("doing", doing.filter(Boolean).join(" · "));
	fill("readings", ...terms([
		["Voltage", volts(mv)],
		["Current", amperes(ma)],
		["Power", withKilo(mv === null || ma === null ? null : mv * ma / 1e6, "W")],
		["Warmest", celsius(status.temp_max_c)],
	]));
}

/** @param {Status} status */
function timeLeft(status) {
	const {remaining_mah: mah, discharge_limit_ma: limit} = status;

	if (status.flow === "discharging")
		return status.time_to_empty_min === null ? "Discharging" : `Empty in ${duration(status.time_to_empty_min)}, at this load`;
	if (status.discharge_reason)
		return "It cannot carry a load now";
	if (status.flow === "charging")
		return status.time_to_full_min === null ? "Charging" : `Full in ${duration(status.time_to_full_min)}`;
	return mah !== null && limit > 0 ? `No load. About ${duration(60 * mah / limit)} at its limit` : "";
}

/** @param {Status} status */
function showReserve(status) {
	const bound = status.soc_bound_percent;

	element("reserve").className = `answer ${status.battery_low ? "warn" : "good"}`;
	element("soc-bar").style.width = `${status.soc_percent || 0}%`;
	fill("soc", percent(status.soc_percent));
	fill("soc-bound", [bound === null ? "" : `± ${Math.ceil(bound)}`, status.battery_low ? "battery low" : ""].join(" "));
	fill("time-left", timeLeft(status));
	fill("amounts", ...terms([
		["Left", ampereHours(status.remaining_mah)],
		["Energy", withKilo(status.remaining_wh, "Wh")],
		["When full", ampereHours(status.full_mah)],
		["Health", status.health_percent === null ? "unknown" : percent(status.health_percent)],
	]));
}

/** @param {Status} status @param {"charge" | "discharge"} path */
function showPath(status, path) {
	const off = status[`${path}_reason`], held = status[`${path}_limit_ma_reason`];
	const voltageReason = status[`${path}_limit_mv_reason`];
	const voltage = `${path === "charge" ? "Up" : "Down"} to ${volts(status[`${path}_limit_mv`])}`;
	const standing = !status.switches_confirmed ? "unknown" : status[`${path}_on`] ? "blocked" : "off";

	element(path).className = `path ${off ? "bad" : held === "configured" ? "good" : "warn"}`;
	fill(path,
		make("b", "", `${sentence(path)}: ${off ? standing : `up to ${amperes(status[`${path}_limit_ma`])}`}`),
		make("p", "", off || (held === "configured" ? "Its full configured limit" : `Held back: ${held}`)),
		make("p", "note", off ? "" : voltage + (["configured", ""].includes(voltageReason) ? "" : `: ${voltageReason}`)));
}

/**
 * The tone of a cell or sensor that a fault or warning names.
 * @type {(status: Status, kind: RegExp, number: number) => string}
 */
function blame(status, kind, number) {
	const names = (/** @type {Problem} */ problem) => kind.test(problem.name) && problem.channel === number;

	return status.faults.some(names) ? "bad" : status.warnings.some(names) ? "warn" : "";
}

/** @param {Status} status @param {number} index */
function describeCell(status, index) {
	const charge = status.cells_soc_percent[index], microhms = status.resistances_uohm[index];

	return [
		`Cell ${index + 1}: ${volts(status.cells_mv[index], 3)}`,
		charge === null ? "" : percent(charge),
		microhms === null ? "" : `${(microhms / 1000).toFixed(2)} mΩ`,
		status.balancing.includes(index + 1) ? "being bled" : "",
	].filter(Boolean).join(", ");
}

/** @param {Status} status */
function showCells(status) {
	const cells = status.cells_mv, known = /** @type {number[]} */ (cells.filter(mv => mv !== null));
	const lowest = Math.min(...known), highest = Math.max(...known);
	const bottom = Math.floor(lowest / SCALE_STEP_MV - 0.5) * SCALE_STEP_MV;
	const top = Math.max(Math.ceil(highest / SCALE_STEP_MV) * SCALE_STEP_MV, bottom + SCALE_LEAST_MV);

	element("cells").className = cells.length > LABELLED_CELLS_MAX ? "many" : "";
	fill("cells", ...cells.map((mv, index) => {
		const tone = blame(status, /^cell-/, index + 1) || (status.balancing.includes(index + 1) ? "bled" : "good");
		const bar = make("div", "");
		const cell = make("div", `cell ${mv === null ? "bad unknown" : tone}`,
			make("span", "", mv === null ? "?" : (mv / 1000).toFixed(3)), make("div", "well", bar),
			make("small", "", `${index + 1}`));

		bar.style.height = `${mv === null ? 0 : 100 * (mv - bottom) / (top - bottom)}%`;
		cell.onpointerenter = () => { chosenCell = index + 1; };
		cell.title = describeCell(status, index);
		return cell;
	}));
	fill("cells-summary", !known.length ? "none can be read" :
		`${volts(lowest, 3)} (cell ${cells.indexOf(lowest) + 1}) to ${volts(highest, 3)} ` +
		`(cell ${cells.indexOf(highest) + 1}), ${highest - lowest}\u00a0mV apart`);
	fill("cell-detail", [
		known.length ? `The bars run from ${volts(bottom)} to ${volts(top)}.` : "",
		status.balancing.length ? `Being bled: ${status.balancing.join(", ")}.` : "",
		chosenCell && chosenCell <= cells.length ? describeCell(status, chosenCell - 1) : "",
	].join(" "));
}

/**
 * Of many sensors, only the coolest, the warmest and those that stand out.
 * @param {Status} status
 */
function showTemps(status) {
	const temps = status.temps_c, many = temps.length > LISTED_SENSORS_MAX;
	const roles = temps.map((_, index) =>
		status.fet_sensors.includes(index + 1) ? "FETs" : status.ambient_sensors.includes(index + 1) ? "Air" : "");
	const onCells = temps.map((degrees, index) => roles[index] ? null : degrees);
	const known = onCells.flatMap(degrees => degrees ?? []);
	const extremes = [onCells.indexOf(Math.min(...known)), onCells.lastIndexOf(Math.max(...known))];

	fill("temps", ...temps.flatMap((degrees, index) => {
		const role = roles[index];
		const tone = degrees === null ? "bad" : blame(status, /temperature/, index + 1);

		return many && !role && !tone && !extremes.includes(index) ? [] :
			[make("li", tone, make("small", "", `${role || `Sensor ${index + 1}`} `), celsius(degrees))];
	}), ...many && known.length ? [make("li", "note", `The rest of the ${temps.length} lie between`)] : []);
}

/** @param {Member} member */
function memberCard(member) {
	const whole = member.charge_in_service && member.discharge_in_service, bar = make("div", "");
	const tone = ["silent", "fault", "stalled"].includes(member.state) ? "bad" : whole && !member.problem ? "good" : "warn";
	const figures = member.state === "silent" ? [] : [
		make("div", "meter", bar),
		make("p", "", `${percent(member.soc_percent)} of ${ampereHours(member.full_mah)} · ${amperes(member.current_ma)}`),
		make("p", "note", `${volts(member.cell_min_mv, 3)} to ${volts(member.cell_max_mv, 3)} · ${celsius(member.temp_max_c)}`),
	];

	bar.style.width = `${member.soc_percent || 0}%`;
	return make("li", tone, make("h3", "", member.name, make("b", "", member.state)), ...figures,
		make("p", "", member.problem));
}

/** @param {Status} status */
export function showNow(status) {
	const count = status.members.length;
	const problem = (/** @type {string} */ tone) => (/** @type {Problem} */ {name, message}) =>
		make("li", tone, make("b", "", `${name}: `), message);

	showHealth(status);
	showReserve(status);
	showPath(status, "charge");
	showPath(status, "discharge");
	fill("problems", ...status.faults.map(problem("bad")), ...status.warnings.map(problem("warn")));

	element("members-section").hidden = !count;
	element("cells-section").hidden = element("trips-section").hidden = count > 0;
	fill("members", ...status.members.map(memberCard));
	fill("members-summary", `${count - status.members_out.length} of ${count} in full service`);
	showCells(status);
	showTemps(status);
}
