// Figures as people read them, and the page's elements. Whatever comes from a pack goes in as text.

/** @type {(value: number | null, decimals: number, unit: string, divisor?: number) => string} */
const amount = (value, decimals, unit, divisor = 1) =>
	value === null ? "unknown" : `${(Number((value / divisor).toFixed(decimals)) + 0).toFixed(decimals)}\u00a0${unit}`;

/** @type {(mv: number | null, decimals?: number) => string} */
export const volts = (mv, decimals = 2) => amount(mv, decimals, "V", 1000);

/** @type {(ma: number | null) => string} */
export const amperes = ma => amount(ma, 1, "A", 1000);

/** @type {(degrees: number | null) => string} */
export const celsius = degrees => amount(degrees, 1, "°C");

/** @type {(share: number | null) => string} */
export const percent = share => amount(share, 0, "%");

/** @type {(mah: number | null) => string} */
export const ampereHours = mah => amount(mah, mah !== null && mah < 1e5 ? 1 : 0, "Ah", 1000);

/** @type {(value: number | null, unit: string) => string} */
export const withKilo = (value, unit) =>
	value !== null && Math.abs(value) >= 1000 ? amount(value, 1, `k${unit}`, 1000) : amount(value, 0, unit);

/** @param {number} minutes */
export function duration(minutes) {
	if (minutes >= 48 * 60)
		return `${Math.floor(minutes / 60 / 24)} days`;
	return minutes >= 60 ? `${Math.floor(minutes / 60)} h ${Math.floor(minutes % 60)} min` : `${Math.floor(minutes)} min`;
}

/** @param {{time_ms: number, clock_set: boolean}} row */
export const moment = row => new Date(row.time_ms).toLocaleString() + (row.clock_set ? "" : "?");

/** @param {string} text */
export const sentence = text => text.charAt(0).toUpperCase() + text.slice(1);

/** @param {string} id */
export const element = id => /** @type {HTMLElement} */ (document.getElementById(id));

/** @type {(tag: string, className: string, ...children: (Node | string)[]) => HTMLElement} */
export function make(tag, className, ...children) {
	const made = document.createElement(tag);

	made.className = className;
	made.append(...children);
	return made;
}

/**
 * Leaves what is the same alone, so that a selection, the focus and a tooltip outlast an update.
 * @type {(id: string, ...children: (Node | string)[]) => void}
 */
export function fill(id, ...children) {
	const parent = element(id), wanted = make("div", "", ...children).childNodes;

	[...wanted].forEach((child, index) => {
		const old = parent.childNodes[index];

		if (!old)
			parent.append(child);
		else if (!old.isEqualNode(child))
			old.replaceWith(child);
	});
	while (parent.childNodes.length > children.length)
		parent.childNodes[children.length].remove();
}

/** @type {(path: string, timeoutMs?: number) => Promise<any>} */
export async function ask(path, timeoutMs = 10000) {
	const controller = new AbortController(), timer = setTimeout(() => controller.abort(), timeoutMs);

	try {
		const answer = await fetch(path, {signal: controller.signal});

		if (!answer.ok)
			throw new Error(await answer.text());
		return await answer.json();
	} finally {
		clearTimeout(timer);
	}
}
