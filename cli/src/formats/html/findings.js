// The list of findings, its filters, and the pass or image that narrows it.

const PAGE = 50;
const FILTERS = ["level", "family", "target", "search"];
const rules = new Map(Object.entries(report.rules));

/** @type {Choice | null} */
let chosen = null;
let limit = PAGE;
/** Kept, so that an open finding stays open through a change of filter. @type {Map<Finding, HTMLElement>} */
const entries = new Map();

/** @param {Finding} finding */
function familyOf(finding) {
  return rules.get(finding.rule)?.family ?? "other";
}

function setUpFindings() {
  offer("level", ["", ...LEVELS.filter((level) => report.findings.some((finding) => finding.level === level))]);
  offer("family", ["", ...report.findings.map(familyOf).sort()]);
  offer("target", ["", ...report.targets]);
  FILTERS.forEach((id) => (byId(id).oninput = () => listFindings(PAGE)));
  byId("target").onchange = () => {
    if (!report.passes.some((pass) => Object.hasOwn(pass.bins, byId("target").value))) return;
    byId("bins").value = byId("target").value;
    drawFrame();
  };
  byId("more").onclick = () => {
    const next = limit;
    listFindings(limit + 4 * PAGE);
    byId("list").children[next]?.querySelector("summary")?.focus();
  };
  listFindings(PAGE);
}

/** @param {Finding} finding */
function passesFilters(finding) {
  const [level, family, target, search] = FILTERS.map((id) => byId(id).value);
  const words = [finding.rule, finding.code, finding.message, finding.fix, finding.labels, finding.source].flat(2);
  return (!chosen || chosen.findings.has(finding.fingerprint)) &&
    (!level || finding.level === level) &&
    (!family || familyOf(finding) === family) &&
    (!target || finding.targets.includes(target)) &&
    words.join("\n").toLowerCase().includes(search.trim().toLowerCase());
}

/** @param {number} most */
function listFindings(most) {
  limit = most;
  const [found, all] = [report.findings.filter(passesFilters), report.findings.length];
  byId("list").replaceChildren(...found.slice(0, limit).map(entry));
  if (found.length === 0) byId("list").append(element("p", "quiet", all ? "No finding matches." : "No findings."));
  byId("count").textContent = found.length === all ? counted(all, "finding") : `${found.length} of ${all}`;
  byId("more").hidden = found.length <= limit;
  byId("more").textContent = `Show more (${found.length - limit} left)`;
}

/** @param {Choice | null} choice */
function choose(choice) {
  chosen = choice;
  const box = byId("choice");
  box.hidden = !choice;
  if (choice) {
    const clear = Object.assign(element("button", "", "Show all (Esc)"), { onclick: () => choose(null) });
    box.replaceChildren(clear, element("b", "", choice.name), ` · ${choice.facts.join(" · ")}`);
    const index = steps.findIndex((step) => step === choice);
    for (const { name, uses } of lanes) {
      const use = uses.get(index);
      if (use) box.append(element("p", "quiet", `${name}: ${use.description}`));
    }
  }
  drawFrame();
  listFindings(PAGE);
  if (choice) byId("list").firstElementChild?.scrollIntoView({ block: "nearest" });
}

/** @param {Finding} finding */
function revealFinding(finding) {
  FILTERS.forEach((id) => (byId(id).value = ""));
  choose(null);
  listFindings(Math.max(PAGE, report.findings.indexOf(finding) + 1));
  entry(finding).toggleAttribute("open", true);
  entry(finding).querySelector("summary")?.focus();
  entry(finding).scrollIntoView({ block: "start" });
}

/** @param {Finding} finding */
function entry(finding) {
  const known = entries.get(finding);
  if (known) return known;
  const cost = finding.wasted_bytes_per_frame;
  const summary = element("summary", "",
    element("b", finding.level, finding.level),
    element("code", "", finding.rule),
    element("span", "", finding.message),
    element("b", "", cost ? bytes(cost) : ""));
  const made = element("details", "", summary, element("div", "detail", facts(finding), explanation(finding)));
  entries.set(finding, made);
  return made;
}

/** @param {Finding} finding */
function facts(finding) {
  const places = steps.filter((step) => step.findings.has(finding.fingerprint)).map((step) =>
    Object.assign(element("button", "", step.name), { onclick: () => revealStep(step) }));
  /** @type {[string, (Node | string)[]][]} */
  const rows = [
    ["Fix", finding.fix ? [element("b", "", finding.fix)] : []],
    ["Extent", [`${finding.extent}, from frame\u00a0${finding.first_frame}`]],
    ["Steps", places],
    ["Labels", finding.labels.length ? [finding.labels.join(" › ")] : []],
    ["Objects", finding.objects.map((it) => element("p", "", `${it.type} ${it.name ? `"${it.name}"` : it.handle}`))],
    ["Targets", [finding.targets.join(", ")]],
    ["Identity", [element("code", "", `${finding.code} ${finding.fingerprint}`)]],
    ["Source", finding.source.map(([place, name]) => Object.assign(
      element("code", "frame", element("span", "", place), element("span", "clip quiet", name)), { title: name }))],
  ];
  const filled = rows.filter(([, content]) => content.length);
  const terms = filled.flatMap(([term, content]) => [element("dt", "", term), element("dd", "", ...content)]);
  return element("dl", "", ...terms);
}

/** @param {Finding} finding */
function explanation(finding) {
  const rule = rules.get(finding.rule);
  if (!rule) return element("p", "quiet", "This version of tilelint does not know the rule.");
  const section = (/** @type {string} */ title, /** @type {string} */ body) =>
    body ? [element("h3", "", title), ...blocks(body)] : [];
  return element("div", "explanation", element("p", "", ...inline(rule.summary)),
    ...section("When it fires", rule.what), ...section("Why it matters", rule.why),
    ...section("What to change", rule.fix),
    ...rule.example.flatMap(([title, code]) =>
      [element("h3", "", title), element("pre", "", element("code", "", code))]),
    ...section("Sources", rule.sources.map((source) => `- ${source}`).join("\n")));
}

/** The paragraphs and lists of a rule's own Markdown. @param {string} markdown */
function blocks(markdown) {
  return markdown.trim().split("\n\n").map((block) => block.startsWith("- ")
    ? element("ul", "", ...block.slice(2).split("\n- ").map((item) => element("li", "", ...inline(item))))
    : element("p", "", ...inline(block)));
}

/** @param {string} markdown */
function inline(markdown) {
  return markdown.split(/(`[^`]+`|\*[^*]+\*)/).map((piece, index) =>
    index % 2 ? element(piece.startsWith("`") ? "code" : "i", "", piece.slice(1, -1)) : piece);
}
