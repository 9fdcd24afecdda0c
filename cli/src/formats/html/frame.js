// The picture of the frame: a column for each step and a row for each image. It shows as many steps as fit, with the
// images that those use, so that its size does not grow with the frame's.

const ROW = 52;
const LEAST_COLUMN = 172;
const MOST_COLUMN = 270;
const NODE = 52;
const MOST_WEIGHT = 14;

const heaviest = steps.flatMap((step) => step.uses)
  .reduce((most, it) => Math.max(most, it.read ?? 0, it.written ?? 0), 1);
const stretches = new Map(lanes.map((lane) => [lane, holdings(lane)]));
const view = { first: 0, count: 1, margin: 0, column: 0 };
/** The one button of the chart that Tab stops at. @type {Choice | undefined} */
let cursor = steps[0];
/** @type {Map<Choice, HTMLElement>} */
const buttons = new Map();

function setUpFrame() {
  byId("frame").hidden = steps.length === 0;
  const binned = report.passes.flatMap((pass) => Object.keys(pass.bins));
  offer("bins", binned);
  byId("unseen").hidden = report.blind_spots.length === 0;
  byId("bins-choice").hidden = binned.length === 0;
  byId("bins").onchange = drawFrame;
  byId("earlier").onclick = () => slideTo(view.first - view.count);
  byId("later").onclick = () => slideTo(view.first + view.count);
  byId("chart").onkeydown = moveCursor;

  const most = steps.reduce((most, step) => Math.max(most, step.bytes), 1);
  steps.forEach((step, index) => {
    const [needed, wasted] = [element("i", ""), element("i", "waste")];
    needed.style.height = `${(90 * Math.max(0, step.bytes - step.wasted)) / most}%`;
    wasted.style.height = `${(90 * step.wasted) / most}%`;
    const bar = Object.assign(element("div", "", wasted, needed), { title: `${step.name}: ${bytes(step.bytes)}` });
    bar.onclick = () => slideTo(index - Math.floor(view.count / 2));
    byId("strip").append(bar);
  });
  window.addEventListener("resize", drawFrame);
}

/** @param {number} first */
function slideTo(first) {
  view.first = first;
  drawFrame();
}

/** Slides no further than it must. @param {Step} step */
function revealStep(step) {
  const index = steps.indexOf(step);
  cursor = step;
  slideTo(Math.min(index, Math.max(view.first, index - view.count + 1)));
  buttons.get(step)?.focus();
}

/** @param {KeyboardEvent} event */
function moveCursor(event) {
  if (event.altKey || event.ctrlKey || event.metaKey) return;
  const rows = lanes.filter((lane) => buttons.has(lane));
  const [row, at] = [rows.findIndex((lane) => lane === cursor), steps.findIndex((step) => step === cursor)];
  const column = at < 0 ? view.first : at;
  const columns = new Map([
    ["ArrowLeft", column - 1], ["ArrowRight", at < 0 ? column : column + 1], ["Home", 0], ["End", steps.length],
    ["PageUp", column - view.count], ["PageDown", column + view.count],
  ]);
  const wanted = event.key === "ArrowUp" && row <= 0 ? column : columns.get(event.key);
  if (wanted !== undefined) {
    revealStep(steps[Math.max(0, Math.min(wanted, steps.length - 1))]);
  } else if (event.key === "ArrowUp" || event.key === "ArrowDown") {
    cursor = rows[row + (event.key === "ArrowUp" ? -1 : 1)] ?? cursor;
    drawFrame();
  } else {
    return;
  }
  event.preventDefault();
}

function drawFrame() {
  const chart = byId("chart");
  const [hadFocus, scrolled] = [chart.contains(document.activeElement), chart.scrollTop];
  view.margin = Math.min(216, chart.clientWidth * 0.35);
  const room = chart.clientWidth - view.margin;
  view.count = Math.max(1, Math.min(steps.length, Math.floor(room / LEAST_COLUMN)));
  view.column = Math.min(MOST_COLUMN, room / view.count);
  view.first = Math.max(0, Math.min(view.first, steps.length - view.count));
  const shown = steps.slice(view.first, view.first + view.count);
  const rows = lanes.filter((lane) => shown.some((_, index) => lane.uses.has(view.first + index)));

  buttons.clear();
  const heads = element("div", "steps", ...shown.map(stepButton));
  const names = element("div", "images", ...rows.map(laneButton));
  heads.style.paddingLeft = names.style.width = `${view.margin}px`;
  chart.replaceChildren(heads, names, picture(shown, rows, room));
  chart.scrollTop = scrolled;
  if (!cursor || !buttons.has(cursor)) cursor = shown[0];
  const stop = buttons.get(cursor);
  if (stop) stop.tabIndex = 0;
  if (hadFocus) stop?.focus();

  const isWhole = shown.length === steps.length;
  const whole = `${counted(report.passes.length, "pass", "passes")} and ${counted(lanes.length, "image")}`;
  const part = `showing steps ${view.first + 1}–${view.first + shown.length} of ${steps.length}`;
  byId("range").textContent = isWhole ? whole : `${whole}; ${part}`;
  ["strip", "earlier", "later"].forEach((id) => (byId(id).hidden = isWhole));
  byId("earlier").disabled = view.first === 0;
  byId("later").disabled = view.first + view.count >= steps.length;
  [...byId("strip").children].forEach((bar, index) => bar.classList.toggle("shown", shown.includes(steps[index])));
}

/** @param {Choice} choice @param {string} className @param {(Node | string)[]} lines */
function choiceButton(choice, className, ...lines) {
  const name = element("span", "named", element("b", "clip", choice.name));
  const count = choice.findings.size;
  if (count) name.append(element("span", `badge ${graveness(choice.findings)}`, String(count)));
  const button = element("button", className, name, ...lines.map((line) => element("small", "clip", line)));
  button.title = [choice.name, ...choice.facts, counted(count, "finding")].join("\n");
  button.tabIndex = -1;
  button.setAttribute("aria-pressed", String(choice === chosen));
  button.onfocus = () => (cursor = choice);
  button.onclick = () => choose(choice === chosen ? null : choice);
  buttons.set(choice, button);
  return button;
}

/** @param {Step} step */
function stepButton(step) {
  const traffic = element("span", "", step.bytes || step.pass ? bytes(step.bytes) : "");
  const wasted = step.wasted < step.bytes ? bytes(step.wasted) : "all";
  if (step.wasted) traffic.append(", ", element("b", "warning", `${wasted} wasted`));
  const lines = [step.facts[0], traffic];
  if (step.pass) {
    const bins = step.pass.bins[byId("bins").value];
    const subpasses = step.pass.subpasses > 1 ? `, ${step.pass.subpasses} subpasses` : "";
    lines.splice(0, 1, step.facts[0] + (bins ? `, ${counted(bins, "bin")}` : ""), step.facts[1] + subpasses);
  }
  const button = choiceButton(step, step.pass ? "step" : "step command", ...lines);
  button.style.width = `${view.column - 8}px`;
  return button;
}

/** @param {Lane} lane */
function laneButton(lane) {
  const button = choiceButton(lane, "image", lane.facts[0]);
  button.style.height = `${ROW}px`;
  return button;
}

/** @param {number} index of a step */
function centre(index) {
  return (index - view.first + 0.5) * view.column;
}

/** @param {number} from @param {number} to @param {number} y @param {number} amount @param {string} kind */
function flow(from, to, y, amount, kind) {
  const weight = Math.max(2, MOST_WEIGHT * Math.min(1, amount / heaviest));
  return shape("line", { x1: from, x2: to, y1: y, y2: y, class: `flow ${kind}`, "stroke-width": weight });
}

/** @param {Step[]} shown @param {Lane[]} rows @param {number} width */
function picture(shown, rows, width) {
  const height = rows.length * ROW + 4;
  const svg = shape("svg", { width, height, "aria-hidden": "true" });
  svg.style.marginLeft = `${view.margin}px`;
  shown.forEach((step, index) => {
    const place = { x: index * view.column + 4, width: view.column - 8, y: 3, height: height - 3, rx: 6 };
    svg.append(shape("rect", { ...place, class: step === chosen ? "band chosen" : "band" }));
  });
  const [left, right] = [0, shown.length * view.column];
  rows.forEach((lane, row) => {
    const y = (row + 0.5) * ROW + 2;
    if (lane === chosen) svg.append(shape("rect", { y: row * ROW, width: right, height: ROW, class: "band chosen" }));
    svg.append(shape("line", { x1: left, x2: right, y1: y, y2: y, class: "rule" }));
    for (const { from, to, bytes } of stretches.get(lane) ?? []) {
      const [start, end] = [Math.max(left, centre(from)), Math.min(right, centre(to))];
      if (start < end) svg.append(flow(start, end, y, bytes, "held"));
    }
    shown.forEach((step, index) => {
      const use = lane.uses.get(view.first + index);
      if (use) svg.append(drawUse(step, lane, use, centre(view.first + index), y));
    });
  });
  return svg;
}

/**
 * What is read comes in from the left, and what is written leaves to the right.
 * @param {Step} step @param {Lane} lane @param {Use} use @param {number} x @param {number} y
 */
function drawUse(step, lane, use, x, y) {
  const group = shape("g", {}, shape("title", {}, `${lane.name} in ${step.name}\n${use.description}`));
  const reach = view.column / 2 - 4;
  for (const [direction, amount, side] of /** @type {const} */ ([["load", use.read, -1], ["store", use.written, 1]])) {
    if (amount === null) continue;
    const blamed = use.blamed.filter((it) => it.direction === direction && !it.is_implied);
    const wasted = blamed.filter(isWaste).reduce((total, it) => total + it.bytes, 0);
    const kind = wasted ? "waste" : blamed.length ? "tradeoff" : "";
    const [start, end] = [x + (side * NODE) / 2, x + side * reach];
    if (wasted && wasted < amount) group.append(flow(start, end, y, amount, ""));
    group.append(flow(start, end, y, wasted || amount, amount ? kind : "free"));
    const text = `${wasted ? "✕ " : ""}${bytes(wasted || amount)}`;
    if (amount) group.append(shape("text", { x: (start + end) / 2, y: y - 12, class: kind || "quiet" }, text));
  }
  const node = shape("rect", { x: x - NODE / 2, y: y - 9, width: NODE, height: 18, rx: 5, class: "node" });
  group.onclick = () => choose(lane);
  group.append(node, shape("text", { x, y: y + 4 }, use.label));
  if (use.spilled) group.append(shape("text", { x, y: y + 20, class: "waste" }, `✕ ${bytes(use.spilled)} mid-pass`));
  return group;
}
