// The frame as steps in order, and as a lane for each image that they use.

/** @type {Step[]} */
const steps = [
  ...report.commands.map((command) => ({ place: command.after_passes, step: commandStep(command) })),
  ...report.passes.map((pass, index) => ({ place: index + 0.5, step: passStep(pass, index) })),
].sort((a, b) => a.place - b.place).map(({ step }) => step);

const lanes = lanesOf(steps);

/** Advice is a trade-off, and not waste. @param {Blamed} blamed */
function isWaste(blamed) {
  return (graveness(blamed.findings) ?? "advice") !== "advice";
}

/** @param {Pass} pass @param {number} index */
function passStep(pass, index) {
  const uses = [...pass.sampled.map((image) => imageUse(image, "sample")), ...pass.attachments.map(attachmentUse)];
  const size = `${pass.width}×${pass.height}${pass.layers > 1 ? `×${pass.layers}` : ""}`;
  const facts = [pass.samples > 1 ? `${size}, ${pass.samples}×AA` : size, counted(pass.draws, "draw")];
  if (pass.subpasses > 1) facts.push(`${pass.subpasses} subpasses`);
  if (pass.labels.length) facts.push(`in ${pass.labels.join(" › ")}`);
  return step(pass.name || `Pass ${index + 1}`, facts, pass.findings, uses, pass);
}

/** @param {Command} command */
function commandStep({ kind, images, findings }) {
  const name = kind === "dispatch" ? "Compute" : kind.charAt(0).toUpperCase() + kind.slice(1);
  const uses = images.map((image) => imageUse(image, kind === "dispatch" ? "sample" : kind));
  return step(name, [kind === "present" ? "to the display" : "outside a pass"], findings, uses, null);
}

/**
 * @param {string} name
 * @param {string[]} facts
 * @param {string[]} findings
 * @param {Use[]} uses
 * @param {Pass | null} pass
 * @returns {Step}
 */
function step(name, facts, findings, uses, pass) {
  const moved = sum(uses.map((use) => (use.read ?? 0) + (use.written ?? 0) + use.spilled));
  const wasted = sum(uses.flatMap((use) => use.blamed).filter(isWaste).map((blamed) => blamed.bytes));
  return { name, facts, findings: new Set(findings), uses, pass, bytes: moved, wasted };
}

/** @param {Attachment} image @returns {Use} */
function attachmentUse(image) {
  const loads = [image.load_op, image.stencil_load_op].filter((operation) => operation !== null);
  const stores = [image.store_op, image.stencil_store_op].filter((operation) => operation !== null);
  const start = image.load_bytes ? "load" : loads.includes("CLEAR") ? "clear" : "draw";
  const spilled = sum(image.blamed.filter((it) => it.is_implied && isWaste(it)).map((it) => it.bytes));
  const traffic = `${bytes(image.load_bytes)} loaded, ${bytes(image.store_bytes)} stored`;
  return {
    image,
    label: image.is_resolve_target ? "resolve" : start,
    description: `${loads.join("/")} → ${stores.join("/")}: ${traffic}` +
      (spilled ? `, ${bytes(spilled)} through memory inside the pass` : ""),
    read: image.load_bytes || null,
    written: image.store_bytes || null,
    spilled,
    blamed: image.blamed,
    part: stores.every((operation) => operation.startsWith("NONE")) ? null : `${image.level}/${image.first_layer}`,
  };
}

/** @param {ImageUse} image @param {string} operation @returns {Use} */
function imageUse(image, operation) {
  const isStorage = image.is_written && operation === "sample";
  const label = isStorage ? "storage" : operation;
  const way = image.is_written ? "written" : "read";
  return {
    image,
    label,
    description: image.bytes ? `${label}: ${bytes(image.bytes)} ${way}` : label,
    read: image.is_written && !isStorage ? null : image.bytes,
    written: image.is_written ? image.bytes : null,
    spilled: 0,
    blamed: image.blamed.map((blamed) => ({ ...blamed, direction: image.is_written ? "store" : "load" })),
    part: null,
  };
}

/**
 * One step may use an image twice, as when it reads one mip level and writes the next.
 * @param {Use} a @param {Use} b
 */
function joined(a, b) {
  /** @param {number | null} first @param {number | null} second */
  const add = (first, second) => (first === null ? second : first + (second ?? 0));
  return {
    ...b,
    description: `${a.description}; ${b.description}`,
    read: add(a.read, b.read),
    written: add(a.written, b.written),
    spilled: a.spilled + b.spilled,
    blamed: [...a.blamed, ...b.blamed],
  };
}

/** In the order of first use. @param {Step[]} steps */
function lanesOf(steps) {
  /** @type {Map<string, Lane>} */
  const byHandle = new Map();
  steps.forEach(({ uses }, index) => uses.forEach((use) => {
    const { name, handle, format, size, findings } = use.image;
    const lane = byHandle.get(handle) ?? {
      name: name || `Image ${byHandle.size + 1}`,
      facts: [size ? `${size.join("×")} ${format}` : format, handle],
      findings: new Set(),
      uses: new Map(),
    };
    if (!name && use.label === "present") lane.name = "Swapchain image";
    const other = lane.uses.get(index);
    lane.uses.set(index, other ? joined(other, use) : use);
    [...findings, ...use.blamed.flatMap((blamed) => blamed.findings)].forEach((it) => lane.findings.add(it));
    byHandle.set(handle, lane);
  }));
  return [...byHandle.values()];
}

/**
 * The stretches for which an image holds something that a later step reads. From -1 is from an earlier frame.
 * @param {Lane} lane
 */
function holdings(lane) {
  /** @type {Map<string | null, {from: number, to: number, bytes: number}>} */
  const held = new Map();
  const all = [];
  for (const [index, use] of lane.uses) {
    if (use.read !== null && all.length === 0) {
      const carried = { from: -1, to: index, bytes: use.read };
      held.set(null, carried);
      all.push(carried);
    }
    if (use.read !== null) held.forEach((stretch) => (stretch.to = index));
    if (use.part !== null) [use.part, null].forEach((part) => held.delete(part));
    if (use.written !== null) {
      const stretch = { from: index, to: index, bytes: use.written };
      held.set(use.part, stretch);
      all.push(stretch);
    }
  }
  return all.filter(({ from, to }) => to > from);
}
