use super::stall;
use crate::rules::prelude::*;
use crate::track::BarrierStall;

pub static RULE: Rule = Rule {
    name: "pipeline-drain",
    code: "TILEWARN501",
    level: Level::Warning,
    vendors: Vendors::Both,
    summary: "A barrier between two passes of a frame drains the GPU.",
    what: "A barrier or an external dependency waits for `BOTTOM_OF_PIPE`, `ALL_GRAPHICS` or `ALL_COMMANDS` and holds \
        back `TOP_OF_PIPE`, `ALL_GRAPHICS` or `ALL_COMMANDS`, though no vertex work after it needs fragment work \
        before it. The finding gives the masks that the images and buffers on both sides need.",
    why: "A tiler bins the next pass while it shades the last. With such a barrier each of the two halves of the \
        GPU idles while the other works.",
    fix: "Name the stages that write and those that read, such as `COLOR_ATTACHMENT_OUTPUT` and `FRAGMENT_SHADER`.",
    example: Example::c(
        "
        barrier.srcStageMask = VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT;
        barrier.dstStageMask = VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT;",
        "
        barrier.srcStageMask = VK_PIPELINE_STAGE_2_COLOR_ATTACHMENT_OUTPUT_BIT;
        barrier.dstStageMask = VK_PIPELINE_STAGE_2_FRAGMENT_SHADER_BIT;",
    ),
    sources: &[arm::PIPELINE_SYNCHRONIZATION],
    thresholds: &[&RECURRENCE],
    checks: &[Check::BarrierStall(check)],
};

fn check(stall: &BarrierStall, findings: &mut Findings) {
    if !stall::drains(stall) {
        return findings.pass_over("its masks do not drain the GPU, which leaves it for broad-barrier to judge");
    }
    stall::report(stall, findings, stall::vertex_work_needs_fragment_work, |targets, fault| {
        let message = format!("{fault}. On {targets} the later pass's vertex work then waits for all earlier work.");
        Finding::new(Level::Warning, targets, message)
    });
}
