use super::wording;
use crate::rules::prelude::*;
use crate::track::PassRun;

pub static RULE: Rule = Rule {
    name: "per-tile-direct-draw",
    code: "TILEWARN228",
    level: Level::Advice,
    vendors: Vendors::Adreno,
    summary: "A draw in a per-tile block is not indirect.",
    what: "A draw whose arguments come from the CPU is recorded between `vkCmdBeginPerTileExecutionQCOM` and \
        `vkCmdEndPerTileExecutionQCOM`.",
    why: "A per-tile draw skips the visibility pass, so all its geometry is processed for every tile. That pays only \
        where the GPU has chosen each tile's primitives.",
    fix: "Move the draw out of the block, or draw indirectly from a buffer that a per-tile dispatch fills.",
    example: Example::c(
        "
        vkCmdBeginPerTileExecutionQCOM(commands, &begin);
        vkCmdDraw(commands, vertexCount, 1, 0, 0);",
        "
        vkCmdDraw(commands, vertexCount, 1, 0, 0);
        vkCmdBeginPerTileExecutionQCOM(commands, &begin);",
    ),
    sources: &[qualcomm::TILE_SHADING],
    thresholds: &[],
    checks: &[Check::Pass(check)],
};

fn check(run: &PassRun, findings: &mut Findings) {
    if run.activity.iter().any(|activity| activity.direct_per_tile_draws > 0) {
        findings.report(Case::of(&run.identity), |targets| {
            let message =
                format!("$pass has a direct draw in a per-tile block, which runs in full for every tile on {targets}.");
            let fix = "move it out of the block, or use vkCmdDrawIndirect with arguments from a per-tile dispatch";
            Ok(wording::of_pass(run, Level::Advice, targets, message).fix(fix))
        });
    }
}
