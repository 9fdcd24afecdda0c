use super::stall;
use crate::rules::prelude::*;
use crate::track::BarrierStall;

pub static RULE: Rule = Rule {
    name: "broad-barrier",
    code: "TILEWARN502",
    level: Level::Advice,
    vendors: Vendors::Both,
    summary: "A barrier holds back vertex work that does not depend on it.",
    what: "Between two passes of a frame, a barrier or an external dependency makes vertex work wait for fragment \
        work, though no vertex work after it needs fragment work before it. If it drains the GPU, `pipeline-drain` reports \
        it instead.",
    why: "The later pass cannot be binned until the earlier one has been shaded.",
    fix: "Take the stages before `EARLY_FRAGMENT_TESTS` out of `dstStageMask`.",
    example: Example::c(
        "
        barrier.srcStageMask = VK_PIPELINE_STAGE_2_COLOR_ATTACHMENT_OUTPUT_BIT;
        barrier.dstStageMask = VK_PIPELINE_STAGE_2_VERTEX_SHADER_BIT | VK_PIPELINE_STAGE_2_FRAGMENT_SHADER_BIT;",
        "
        barrier.srcStageMask = VK_PIPELINE_STAGE_2_COLOR_ATTACHMENT_OUTPUT_BIT;
        barrier.dstStageMask = VK_PIPELINE_STAGE_2_FRAGMENT_SHADER_BIT;",
    ),
    sources: &[arm::PIPELINE_SYNCHRONIZATION],
    thresholds: &[&RECURRENCE],
    checks: &[Check::BarrierStall(check)],
};

fn check(stall: &BarrierStall, findings: &mut Findings) {
    if stall::points_backward(stall) && !stall::drains(stall) {
        stall::report(stall, findings, stall::vertex_work_needs_fragment_work, |targets, fault| {
            let message =
                format!("{fault}. On {targets} that holds back vertex work, which needs no earlier fragment work.");
            Finding::new(Level::Advice, targets, message).one_of_many(true)
        });
    }
}
