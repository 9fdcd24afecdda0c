use crate::rules::drawing;
use crate::rules::prelude::*;
use crate::track::IndexedDraw;

pub static RULE: Rule = Rule {
    name: "needless-indexing",
    code: "TILEWARN805",
    level: Level::Advice,
    vendors: Vendors::Mali,
    summary: "A large indexed draw uses no vertex twice.",
    what: "A large draw uses each vertex between its lowest and highest index exactly once. Indices that restart, or \
        that change as those of sorted particles do, are fine.",
    why: "The indices cost bandwidth and save no shading.",
    fix: "Merge the vertices that are equal, or draw without indices.",
    example: Example::c(
        "
        // The indices are 0, 1, 2, 3 and so on.
        vkCmdDrawIndexed(cmd, vertexCount, 1, 0, 0, 0);",
        "
        vkCmdDraw(cmd, vertexCount, 1, 0, 0);",
    ),
    sources: &[arm::INDEX_DRAW_CALLS],
    thresholds: &[&super::VERTICES, &RECURRENCE],
    checks: &[Check::Indices(check)],
};

fn check(draw: &IndexedDraw, findings: &mut Findings) {
    let (facts, count) = (draw.facts, u64::from(draw.facts.count));
    if facts.distinct != facts.count || facts.span != count {
        return findings.pass_over("the indices repeat or skip vertices");
    }
    if facts.restarts > 0 {
        return findings.pass_over("the indices use primitive restart");
    }
    if count < findings.threshold(&super::VERTICES) {
        return findings.pass_over("the draw has fewer indices than the threshold");
    }
    if draw.has_changed {
        return findings
            .rule_out(Case::of(&draw.buffer.subject), "its indices change, as those of sorted particles do");
    }
    drawing::report_index_buffer(findings, &draw.buffer.subject, |targets| {
        Ok(drawing::advice(targets, format!("A draw of {count} indices from $buffer uses no vertex twice."))
            .fix("merge the vertices that are equal, or use vkCmdDraw"))
    });
}
