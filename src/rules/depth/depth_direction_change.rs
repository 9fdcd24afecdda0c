use crate::rules::drawing;
use crate::rules::prelude::*;
use crate::track::{EarlyDepthLoss, LossKind};

pub static RULE: Rule = Rule {
    name: "depth-direction-change",
    code: "TILEWARN701",
    level: Level::Warning,
    vendors: Vendors::Adreno,
    summary: "Depth is written with a compare operation of the opposite direction.",
    what: "Since depth was last cleared, one draw wrote it with `LESS` or `LESS_OR_EQUAL` and a later one writes it \
        with `GREATER` or `GREATER_OR_EQUAL`, or the reverse. Depth that a pass loads keeps its direction within the \
        frame. A draw that only tests may use any compare operation. It is advice if no depth-tested draw follows.",
    why: "LRZ, Adreno's low-resolution depth test, keeps one bound for each block of pixels, which is valid for only \
        one direction. After the change it rejects nothing until the next clear, so hidden fragments reach the \
        per-pixel test.",
    fix: "Keep one direction, turn depth writes off for the draw, or move it to the end of the pass.",
    example: Example::c(
        "
        scene.depthCompareOp        = VK_COMPARE_OP_LESS;
        silhouette.depthCompareOp   = VK_COMPARE_OP_GREATER;
        silhouette.depthWriteEnable = VK_TRUE;",
        "
        scene.depthCompareOp        = VK_COMPARE_OP_LESS;
        silhouette.depthCompareOp   = VK_COMPARE_OP_GREATER;
        silhouette.depthWriteEnable = VK_FALSE;",
    ),
    sources: &[qualcomm::LRZ],
    thresholds: &[&RECURRENCE],
    checks: &[Check::EarlyDepthLoss(check)],
};

fn check(loss: &EarlyDepthLoss, findings: &mut Findings) {
    let LossKind::DirectionChanged(earlier) = loss.kind else {
        return findings.pass_over("only a depth write that reverses the compare direction counts for this rule");
    };
    let (level, variant) = if loss.later_draws > 0 { (Level::Warning, "") } else { (Level::Advice, "last") };
    drawing::report_loss(findings, loss, variant, |targets, draw| {
        let message = format!(
            "{draw} writes depth with {:?} after {earlier:?}, which turns LRZ off on {targets} for it and {}.",
            loss.config.state.depth_compare(),
            text::counted(loss.later_draws, "later draw")
        );
        Ok(Finding::new(level, targets, message)
            .fix("keep one direction until the next clear, or turn depthWriteEnable off for that draw"))
    });
}
