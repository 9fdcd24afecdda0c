// The top and the foot of the page, and what belongs to all of it.

const COSTLIEST = 3;

function showHeading() {
  const { name, engine, device } = report.application;
  byId("title").textContent = name || "Report";
  document.title = `tilelint: ${name || "report"}`;
  const targets = report.targets.length ? `judged for ${report.targets.join(", ")}` : "";
  byId("subtitle").textContent = [report.words.tally, targets].filter(Boolean).join(" · ");
  byId("failure").hidden = report.failure === null;
  byId("failure").textContent = `Analysis stopped early, so findings are missing: ${report.failure}`;
  byId("not-judged").hidden = report.words.not_judged === null;
  byId("not-judged").append(element("b", "warning", "Not judged: "), report.words.not_judged ?? "");
  byId("remarks").hidden = report.words.remarks.length === 0;
  for (const [kind, text] of report.words.remarks) {
    byId("remarks").append(element("p", "", element("b", "", `${kind}: `), text));
  }
  const model = "Bytes are worked out from the API calls, for attachments and transfers, before compression.";
  byId("footer").textContent =
    [`tilelint ${report.tool.version}`, engine, device && `ran on ${device}`, model].filter(Boolean).join(" · ");
}

function showTraffic() {
  const { traffic, words } = report;
  const { load_bytes_per_frame: loads, store_bytes_per_frame: stores, copy_bytes_per_frame: copies } = traffic;
  const [total, wasted] = [loads + stores + copies, traffic.wasted_bytes_per_frame];
  const waste = element("i", "");
  waste.style.width = `${(100 * wasted) / Math.max(total, 1)}%`;
  byId("traffic").append(
    element("div", "figures",
      element("p", "", element("b", "", bytes(total)), "traffic a frame"),
      element("p", "", element("b", wasted ? "warning" : "", words.share),
        wasted || words.is_clean ? `wasted: ${bytes(wasted)}` : "blamed by a warning")),
    Object.assign(element("div", "meter", waste), { hidden: total === 0 }),
    ...(words.least ? [element("p", "", `${words.least.replace("the", "The")}.`)] : []),
    element("p", "quiet", `${bytes(loads)} loaded, ${bytes(stores)} stored, ${bytes(copies)} copied`),
    element("p", "quiet", [`${words.rate}, before compression`, words.shader_reads].filter(Boolean).join("; ")));
}

function showFixes() {
  // Certain waste comes before a trade-off, whatever their sizes.
  const isAdvice = (/** @type {Finding} */ finding) => Number(finding.level === "advice");
  const ranked = [...report.findings].sort((a, b) => isAdvice(a) - isAdvice(b));
  for (const finding of ranked.slice(0, COSTLIEST)) {
    const cost = finding.wasted_bytes_per_frame;
    const fix = element("span", "fix", finding.fix.charAt(0).toUpperCase() + finding.fix.slice(1) || finding.rule);
    const button = element("button", "",
      element("b", finding.level, cost ? bytes(cost) : finding.level),
      element("span", "", fix, element("span", "clip quiet", finding.message)));
    button.onclick = () => revealFinding(finding);
    byId("fixes").append(element("li", "", button));
  }
  const nothing = report.words.is_clean ? "Nothing to fix was found." : "No findings, but not everything was judged.";
  if (ranked.length === 0) byId("fixes").append(element("li", "quiet", nothing));
}

function followTheme() {
  const [dark, root] = [window.matchMedia("(prefers-color-scheme: dark)"), document.documentElement.classList];
  root.toggle("dark", dark.matches);
  dark.onchange = () => root.toggle("dark", dark.matches);
  byId("theme").onclick = () => root.toggle("dark");
}

document.addEventListener("keydown", (event) => {
  if (event.target === byId("search")) return;
  if (event.key === "Escape") choose(null);
  if (event.key === "/" && !event.ctrlKey && !event.metaKey) {
    event.preventDefault();
    byId("search").focus();
  }
});

followTheme();
showHeading();
showTraffic();
showFixes();
setUpFindings();
setUpFrame();
drawFrame();
