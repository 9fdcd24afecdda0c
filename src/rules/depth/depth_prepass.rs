use crate::rules::drawing;
use crate::rules::prelude::*;
use crate::track::PassDraws;

pub static RULE: Rule = Rule {
    name: "depth-prepass",
    code: "TILEWARN708",
    level: Level::Advice,
    vendors: Vendors::Mali,
    summary: "The same geometry is drawn for depth, then again for colour.",
    what: "Colour draws repeat the indices and counts of depth-only draws onto the same depth attachment, with no \
        clear between, in one pass or in a later one of the frame. A shadow map is another attachment, and so is \
        fine.",
    why: "Mali removes hidden fragments by itself, so a prepass mostly doubles the draws and the vertex work. \
        Qualcomm has a fast path for a prepass and does not advise against one.",
    fix: "Measure without the prepass on Mali, with opaque draws sorted from front to back.",
    example: Example::c(
        "
        drawOpaque(cmd, depthOnlyPipeline);
        drawOpaque(cmd, depthEqualPipeline);",
        "
        sortFrontToBack(opaque);
        drawOpaque(cmd, depthLessPipeline);",
    ),
    sources: &[arm::AVOID_USING_DEPTH_PREPASSES],
    thresholds: &[&VERTICES, &RECURRENCE],
    checks: &[Check::Draws(check)],
};

static VERTICES: Threshold = Threshold {
    name: "depth-prepass-vertices",
    meaning: "The fewest vertices drawn twice that are reported.",
    default: 1000,
    range: 1..=1_000_000_000,
};

fn check(draws: &PassDraws, findings: &mut Findings) {
    let redrawn = draws.redrawn;
    if !redrawn.has_indirect && redrawn.vertices < findings.threshold(&VERTICES) {
        return findings.pass_over("it repeats fewer vertices of depth-only draws than the threshold");
    }
    drawing::report_pass(findings, draws.run, |targets| {
        let count = text::counted(redrawn.draws, "draw");
        let message = format!(
            "$pass has {count} of geometry that a depth prepass has drawn, which seldom pays off on {targets}."
        );
        Ok(drawing::advice(targets, message).fix("measure without the prepass there; Adreno has a fast path for one"))
    });
}
