use super::wording;
use crate::rules::prelude::*;
use crate::track::PassRun;

pub static RULE: Rule = Rule {
    name: "mid-pass-depth-clear",
    code: "TILEWARN212",
    level: Level::Advice,
    vendors: Vendors::Mali,
    summary: "Depth is cleared between draws.",
    what: "`vkCmdClearAttachments` clears depth over the whole render area, with draws before it and after it.",
    why: "Hidden-surface removal cannot see across the clear, so what is drawn before it is shaded even where later \
        draws cover it.",
    fix: "Give the later draws a depth range of their own with the viewport's `minDepth` and `maxDepth`.",
    example: Example::c(
        "
        drawWorld();
        vkCmdClearAttachments(commands, 1, &depthClear, 1, &wholeArea);
        drawWeapon();",
        "
        viewport.minDepth = 0.0f; viewport.maxDepth = 0.1f;
        vkCmdSetViewport(commands, 0, 1, &viewport);
        drawWeapon();
        viewport.minDepth = 0.1f; viewport.maxDepth = 1.0f;
        vkCmdSetViewport(commands, 0, 1, &viewport);
        drawWorld();",
    ),
    sources: &[arm::DRAW_ORDER],
    thresholds: &[&RECURRENCE],
    checks: &[Check::Pass(check)],
};

fn check(run: &PassRun, findings: &mut Findings) {
    let Some(before) = run.depth_cleared_after.filter(|&before| before < run.draws()) else { return };
    findings.report(Case::of(&run.identity), |targets| {
        let message = format!(
            "$pass clears depth with vkCmdClearAttachments after draw {before} of {}, which hinders \
             hidden-surface removal on {targets}.",
            run.draws()
        );
        let fix = "give the later draws their own depth range with the viewport's minDepth and maxDepth, and drop \
                   the clear";
        Ok(wording::of_pass(run, Level::Advice, targets, message).fix(fix))
    });
}
