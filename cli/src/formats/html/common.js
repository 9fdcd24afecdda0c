// The report, and ways to make elements. Strings only ever become text nodes.

/** @type {Level[]} */
const LEVELS = ["error", "warning", "advice"];

/** @type {TilelintReport} */
const report = JSON.parse(byId("data").textContent ?? "");
const findingsByFingerprint = new Map(report.findings.map((finding) => [finding.fingerprint, finding]));

/** @param {string} id */
function byId(id) {
  return /** @type {HTMLElement & {value: string, disabled: boolean}} */ (document.getElementById(id));
}

/**
 * @param {string} tag
 * @param {string} className
 * @param {(Node | string)[]} children
 */
function element(tag, className, ...children) {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...children);
  return made;
}

/**
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 * @param {(Node | string)[]} children
 */
function shape(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  Object.entries(attributes).forEach(([name, value]) => made.setAttribute(name, String(value)));
  made.append(...children);
  return made;
}

/** In decimal units, like the text formats. @param {number} count */
function bytes(count) {
  const power = [1000, 999.95e3, 999.95e6, 999.95e9].filter((least) => count >= least).length;
  return `${(count / 1000 ** power).toFixed(power ? 1 : 0)} ${["B", "kB", "MB", "GB", "TB"][power]}`;
}

/** @param {number} count @param {string} noun */
function counted(count, noun, plural = `${noun}s`) {
  return `${count} ${count === 1 ? noun : plural}`;
}

/** @param {number[]} amounts */
function sum(amounts) {
  return amounts.reduce((total, amount) => total + amount, 0);
}

/** @param {string} id of a select @param {string[]} values */
function offer(id, values) {
  byId(id).append(...[...new Set(values)].map((value) => new Option(value || "all", value)));
}

/** The highest level among some findings. @param {Iterable<string>} fingerprints */
function graveness(fingerprints) {
  const levels = new Set([...fingerprints].map((fingerprint) => findingsByFingerprint.get(fingerprint)?.level));
  return LEVELS.find((level) => levels.has(level));
}
