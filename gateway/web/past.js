// What the store has: history, recorded trips and events.
import {ask, element, fill, make, moment} from "./words.js";

const SYSLOG_WARNING = 4;
const BOTH_PATHS = 3;

// Scales that always take these in, lest noise fill a plot.
const ROOM = {suggestedMin: 20, suggestedMax: 30}, REST = {suggestedMin: -1, suggestedMax: 1};

/** @type {Map<string, Chart[]>} */
const charts = new Map();
let address = "", spanS = 3600, shownTrip = 0;

/**
 * An answer that comes after another pack was chosen is not shown.
 * @param {string} path
 */
async function askOfPack(path) {
	const from = address, answer = await ask(`${address}/${path}`);

	if (from !== address)
		throw new Error("");
	return answer;
}

/** @param {string} name */
const colour = name => getComputedStyle(document.body).getPropertyValue(`--${name}`);

/** @type {(value: number | null, divisor: number) => number | null} */
const scaled = (value, divisor) => typeof value === "number" ? value / divisor : null;

/** @param {Plot} plot @param {Axis} axis */
function chartSettings(plot, axis) {
	const grid = {color: colour("line")}, ticks = {color: colour("faint"), maxTicksLimit: 6, maxRotation: 0};
	const tones = ["note", "warn"];

	return {
		type: "line",
		data: {datasets: Object.entries(plot.lines).map(([label, data], index) => ({
			label, data, stepped: plot.stepped, borderColor: colour(tones[index]), backgroundColor: colour(tones[index]),
			borderWidth: 1.5, pointRadius: data.length < 3 ? 2 : 0,
		}))},
		options: {
			animation: false,
			maintainAspectRatio: false,
			interaction: {mode: "index", intersect: false},
			plugins: {
				legend: {display: Object.keys(plot.lines).length > 1, align: "end", labels: {boxHeight: 2, boxWidth: 14, color: colour("faint")}},
				tooltip: {callbacks: {title: (/** @type {any[]} */ [point]) => axis.label(point.parsed.x)}},
			},
			scales: {
				x: {type: "linear", min: axis.min, max: axis.max, grid,
					ticks: {...ticks, stepSize: axis.step, maxTicksLimit: 9, includeBounds: false, callback: axis.label}},
				y: {grid, grace: "10%", ...plot.scale, ticks: {...ticks, ...plot.ticks}},
			},
		},
	};
}

/** @type {(id: string, plots: Plot[], axis: Axis | undefined) => void} */
function draw(id, plots, axis) {
	(charts.get(id) || []).forEach(chart => chart.destroy());
	charts.set(id, []);
	element(id).replaceChildren();
	if (!axis || !plots.length)
		return;
	if (typeof Chart === "undefined") {
		fill(id, "The plots need Chart.js, which is not installed on the board.");
		return;
	}

	const canvases = plots.map(plot => {
		const canvas = make("canvas", "");

		element(id).append(make("div", "", make("h3", "", plot.title), make("div", "plot", canvas)));
		return canvas;
	});
	charts.set(id, plots.map((plot, index) => new Chart(canvases[index], chartSettings(plot, axis))));
}

/** @param {any[]} rows @returns {Axis} */
function timeAxis(rows) {
	const max = rows[rows.length - 1].time_ms + 1000, min = Math.min(rows[0].time_ms, max - 120e3);
	const minutes = [1, 2, 5, 15, 60, 240, 1440, 10080, 86400].find(step => step * 6 * 60e3 >= max - min) || 86400;
	const date = /** @type {const} */ ({month: "short", day: "numeric"}), time = /** @type {const} */ ({hour: "2-digit", minute: "2-digit"});

	return {min, max, step: minutes * 60e3, label: ms => new Date(ms).toLocaleString([], minutes >= 1440 ? date : time)};
}

async function showHistory() {
	const asked = spanS, rows = /** @type {any[]} */ (await askOfPack(`history?span_s=${spanS}`));
	const gapMs = Math.max(30e3, spanS * 1000 / 100, spanS > 2 * 86400 ? 2 * 3600e3 : 0);

	// While bmsd was down, the line is broken.
	const line = (/** @type {string} */ key, divisor = 1) => rows.flatMap((row, index) => [
		...index && row.time_ms - rows[index - 1].time_ms > gapMs ? [{x: row.time_ms - 1, y: null}] : [],
		{x: row.time_ms, y: scaled(row[key], divisor)},
	]);

	if (asked !== spanS)
		return;
	fill("history-note", rows.length ? "" : "Nothing is stored for that time. A row is added every 10 s.");
	draw("history", [
		{title: "State of charge, %", lines: {Charge: line("soc_percent")}, scale: {min: 0, max: 100}},
		{title: "Current, A", lines: {Mean: line("current_ma", 1000)}, scale: REST},
		{title: "Cells, V", lines: {Lowest: line("cell_min_mv", 1000), Highest: line("cell_max_mv", 1000)}},
		{title: "Temperature, °C", lines: {Lowest: line("temp_min_c"), Highest: line("temp_max_c")}, scale: ROOM},
	], rows.length ? timeAxis(rows) : undefined);
}

/** @param {number} id */
async function showTrip(id) {
	const recording = await askOfPack(`recordings/${id}`);
	const steps = /** @type {any[]} */ (recording.steps).filter(step => step.type === "sample");
	const seconds = (/** @type {any} */ step) => (step.us - recording.trip_us) / 1e6;
	const line = (/** @type {(step: any) => number | null} */ of) =>
		steps.map(step => ({x: seconds(step), y: of(step)})).filter(point => point.y !== null);
	const extremes = (/** @type {string} */ key) => Object.fromEntries(Object.entries({Lowest: Math.min, Highest: Math.max}).map(
		([name, pick]) => [name, line(step => {
			const known = (step[key] || []).filter(Number.isFinite);

			return known.length ? pick(...known) / 1000 : null;
		})]));

	if (!steps.length)
		return;
	shownTrip = id;
	for (const button of element("trips").querySelectorAll("button"))
		button.setAttribute("aria-pressed", `${button.value === `${id}`}`);
	fill("trip-note", "Timed from the trip. ", Object.assign(make("a", "", "Save it"),
		{href: `${address}/recordings/${id}`, download: `trip-${id}.json`}), " for bms-sim replay.");
	draw("trip", [
		{title: "Cells, V", lines: extremes("cells_mv")},
		{title: "Current, A", lines: {Current: line(step => scaled(step.current_ma, 1000))}, scale: REST},
		{title: "Temperature, °C", lines: extremes("temps_mdegc"), scale: ROOM},
		{title: "Paths on", stepped: true, lines: {Paths: line(step => step.close || 0)}, scale: {min: -0.3, max: BOTH_PATHS + 0.3},
			ticks: {stepSize: 1, includeBounds: false, autoSkip: false, maxTicksLimit: 11,
				callback: (/** @type {number} */ paths) => ["neither", "charge", "discharge", "both"][paths]}},
	], {min: seconds(steps[0]), max: seconds(steps[steps.length - 1]), step: 10, label: s => `${Number(s.toFixed(2))} s`});
}

/** @param {string} note @returns {(error: Error) => void} */
const explainIn = note => error => {
	if (note === "trip-note")
		shownTrip = 0;
	if (error.message)
		fill(note, `This cannot be read now. ${error.message}`);
};

async function showTrips() {
	const trips = /** @type {any[]} */ (await askOfPack("recordings")).sort((a, b) => b.id - a.id).slice(0, 12);

	fill("trips", ...trips.map(trip => {
		const button = make("button", "", `${moment(trip)} ${trip.tripped.join(", ")}`);

		button.setAttribute("aria-pressed", `${trip.id === shownTrip}`);
		return Object.assign(button, {value: trip.id, onclick: () => showTrip(trip.id).catch(explainIn("trip-note"))});
	}));
	if (!trips.length)
		fill("trip-note", "None. A recording is ready 10 s after its trip.");
	else if (!shownTrip)
		await showTrip(trips[0].id);
}

async function showEvents() {
	const events = /** @type {any[]} */ (await askOfPack("events")).reverse();

	fill("events", ...events.map(event =>
		make("li", event.priority < SYSLOG_WARNING ? "bad" : event.priority === SYSLOG_WARNING ? "warn" : "",
			make("time", "", moment(event)), event.message)));
}

/** @param {string} packAddress */
export function choosePast(packAddress) {
	address = packAddress;
	shownTrip = 0;
	["history", "trip"].forEach(id => draw(id, [], undefined));
	["events", "trips", "trip-note", "history-note"].forEach(id => fill(id));
}

// One question at a time, since the gateway lets only a few wait.
export async function showPast() {
	await showEvents().catch(explainIn("events"));
	await showHistory().catch(explainIn("history-note"));
	await showTrips().catch(explainIn("trip-note"));
}

for (const button of element("spans").querySelectorAll("button")) {
	button.onclick = () => {
		for (const each of element("spans").children)
			each.setAttribute("aria-pressed", `${each === button}`);
		spanS = Number(button.value);
		showHistory().catch(explainIn("history-note"));
	};
}
