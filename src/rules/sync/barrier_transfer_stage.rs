use super::stall;
use crate::model::stages;
use crate::rules::prelude::*;
use crate::track::{BarrierStall, NarrowestMasks};

pub static RULE: Rule = Rule {
    name: "barrier-transfer-stage",
    code: "TILEWARN515",
    level: Level::Advice,
    vendors: Vendors::Both,
    summary: "A barrier between two passes names the transfer stage, and orders no transfer.",
    what: "Between two passes of a frame, a barrier or an external dependency has a transfer stage in a mask, though \
        in no frame does a transfer on either side depend on it. If it also makes vertex work wait for fragment \
        work, `broad-barrier` or `pipeline-drain` reports it instead.",
    why: "Mali runs transfers on the same hardware as vertex or fragment work, so the stage can make one pass wait \
        for more of the other than it has to.",
    fix: "Name only the stages that write and those that read.",
    example: Example::c(
        "
        barrier.srcStageMask = VK_PIPELINE_STAGE_2_COLOR_ATTACHMENT_OUTPUT_BIT | VK_PIPELINE_STAGE_2_TRANSFER_BIT;
        barrier.dstStageMask = VK_PIPELINE_STAGE_2_FRAGMENT_SHADER_BIT | VK_PIPELINE_STAGE_2_TRANSFER_BIT;",
        "
        barrier.srcStageMask = VK_PIPELINE_STAGE_2_COLOR_ATTACHMENT_OUTPUT_BIT;
        barrier.dstStageMask = VK_PIPELINE_STAGE_2_FRAGMENT_SHADER_BIT;",
    ),
    sources: &[arm::PIPELINE_SYNCHRONIZATION],
    thresholds: &[&RECURRENCE],
    checks: &[Check::BarrierStall(check)],
};

fn check(stall: &BarrierStall, findings: &mut Findings) {
    if stall::points_backward(stall) {
        return findings.pass_over("it makes vertex work wait for fragment work, which is for other rules to judge");
    }
    let orders_transfer =
        |needs: NarrowestMasks| (needs.together().source | needs.together().destination).intersects(stages::TRANSFER);
    stall::report(stall, findings, orders_transfer, |targets, fault| {
        Finding::new(Level::Advice, targets, format!("{fault}, though it orders no transfer.")).one_of_many(true)
    });
}
