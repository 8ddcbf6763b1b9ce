// Asks the gateway once a second, and says plainly when what is shown is old.
import {showNow, verdictOf} from "./now.js";
import {choosePast, showPast} from "./past.js";
import {ask, duration, element, fill, make, percent} from "./words.js";

const PERIOD_MS = 1000, PAST_PERIOD_MS = 10000, ANSWER_MS = 3000, STALE_MS = 5000;

let shownPack = "", answeredMs = Date.now(), heardMs = Date.now(), pastDueMs = 0, pastIsBusy = false;

/** @param {number} seconds */
const age = seconds => seconds < 120 ? `${Math.round(seconds)} s` : duration(seconds / 60);

/** @param {string} why Empty while all is fresh. */
function showStaleness(why) {
	document.body.classList.toggle("stale", why !== "");
	element("stale").hidden = !why;
	fill("stale", why);
	if (why)
		document.title = `Stale · ${element("name").textContent}`;
}

function showSilence() {
	showStaleness(`Stale: the gateway has not answered. What is shown is ${age((Date.now() - heardMs) / 1000)} old.`);
}

/** @param {Entry[]} packs @param {string} chosen */
function showPacks(packs, chosen) {
	fill("packs", ...(packs.length > 1 ? packs : []).map(entry => {
		const link = make("a", !entry.fresh || entry.state === "fault" ? "bad" : "",
			`${entry.name || entry.pack} ${entry.fresh ? percent(entry.soc_percent) : "stale"}`);

		link.setAttribute("href", `#${entry.pack}`);
		if (entry.pack === chosen)
			link.setAttribute("aria-current", "page");
		return link;
	}));
}

/** @param {string} pack @param {Status | null} status */
function showPack(pack, status) {
	/** @type {HTMLElement} */ (document.querySelector("main")).hidden = !status;
	element("simulated").hidden = !status || !status.simulated;
	fill("name", status ? status.name : pack);
	if (!status)
		return;
	document.title = `${percent(status.soc_percent)} ${verdictOf(status)[1]} · ${status.name}`;
	fill("version", `bmsd ${status.version}`);
	showNow(status);
}

async function update() {
	const packs = /** @type {Entry[]} */ (await ask("api/packs", ANSWER_MS))
		.sort((a, b) => Number(b.pack === "default") - Number(a.pack === "default") || a.pack.localeCompare(b.pack, "en", {numeric: true}));
	const wanted = location.hash.slice(1), entry = wanted ? packs.find(each => each.pack === wanted) : packs[0];

	showPacks(packs, entry ? entry.pack : "");
	if (!entry) {
		answeredMs = Date.now();
		showPack("Battery", null);
		showStaleness(wanted ? `No bmsd is running for the pack ${wanted}.` : "No bmsd is running on this board.");
		return;
	}

	const address = `api/packs/${entry.pack}`, answer = await ask(address, ANSWER_MS);
	answeredMs = Date.now();
	heardMs = answeredMs - answer.age_s * 1000;
	if (entry.pack !== shownPack) {
		shownPack = entry.pack;
		pastDueMs = 0;
		choosePast(address);
	}
	showPack(entry.pack, answer.status);
	showStaleness(answer.fresh ? "" : `Stale: bmsd has not answered for ${age(answer.age_s)}. The pack may be switched off.`);
	if (answer.fresh && !pastIsBusy && Date.now() >= pastDueMs) {
		pastDueMs = Date.now() + PAST_PERIOD_MS;
		pastIsBusy = true;
		showPast().finally(() => { pastIsBusy = false; });
	}
}

function keepUpdating() {
	update().catch(showSilence).finally(() => setTimeout(keepUpdating, PERIOD_MS));
}

// A phone stops the page while it is out of sight.
document.addEventListener("visibilitychange", () => Date.now() - answeredMs > STALE_MS && showSilence());
keepUpdating();
