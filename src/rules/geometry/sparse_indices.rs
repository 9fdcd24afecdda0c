use crate::rules::drawing;
use crate::rules::prelude::*;
use crate::track::IndexedDraw;

pub static RULE: Rule = Rule {
    name: "sparse-indices",
    code: "TILEWARN802",
    level: Level::Warning,
    vendors: Vendors::Mali,
    summary: "A draw uses a small share of the vertices that its indices span.",
    what: "Many of the vertices between a draw's lowest and highest index are not used by it. It is a warning before \
        Valhall, and advice from then on.",
    why: "Before Valhall, memory for varyings is set aside for the whole span, out of a fixed 180 MB. Later GPUs \
        still shade vertices in groups and fetch whole cache lines.",
    fix: "Give each mesh and each level of detail a contiguous range of vertices of its own, and keep other data out \
        of the indices' bits.",
    example: Example::c(
        "
        // The low level of detail uses a few vertices from all over the full mesh.
        uint16_t lowDetail[] = {0, 4000, 8000, 8000, 4000, 12000};
        vkCmdDrawIndexed(cmd, 6, 1, firstIndex, 0, 0);",
        "
        // It has its own copy of those vertices, next to each other.
        uint16_t lowDetail[] = {0, 1, 2, 2, 1, 3};
        vkCmdDrawIndexed(cmd, 6, 1, firstIndex, lowDetailFirstVertex, 0);",
    ),
    sources: &[arm::INDEX_DRAW_CALLS, arm::INDEX_SPARSITY],
    thresholds: &[&PERCENT, &super::VERTICES, &RECURRENCE],
    checks: &[Check::Indices(check)],
};

static PERCENT: Threshold = Threshold {
    name: "sparse-indices-percent",
    meaning: "The largest share of the span in use that is reported.",
    default: 25,
    range: 1..=99,
};

fn check(draw: &IndexedDraw, findings: &mut Findings) {
    let (used, span) = (u64::from(draw.facts.distinct), draw.facts.span);
    if span - used < findings.threshold(&super::VERTICES) {
        return findings.pass_over("the draw skips fewer vertices than the threshold");
    }
    let percent = findings.threshold(&PERCENT);
    if 100 * used > span * percent {
        return findings.pass_over(format_args!("the draw uses more than {percent}% of the vertices that it spans"));
    }
    drawing::report_index_buffer(findings, &draw.buffer.subject, |targets| {
        let older = drawing::before_valhall(targets);
        let (level, targets, cost) = if older.is_empty() {
            (Level::Advice, targets, "wastes vertex fetches and shading")
        } else {
            (Level::Warning, older, "takes geometry memory for them all")
        };
        let message = format!(
            "A draw from $buffer uses {used} of the {span} vertices that its indices span, which {cost} on {targets}."
        );
        Ok(Finding::new(level, targets, message)
            .fix("pack the vertices of each draw together, and renumber its indices"))
    });
}
