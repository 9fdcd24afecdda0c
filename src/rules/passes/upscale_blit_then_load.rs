use super::wording;
use crate::model::TransferKind;
use crate::rules::prelude::*;
use crate::track::{Direction, Load, Source};

pub static RULE: Rule = Rule {
    name: "upscale-blit-then-load",
    code: "TILEWARN219",
    level: Level::Advice,
    vendors: Vendors::Mali,
    summary: "An upscaling blit's destination is then loaded to draw over.",
    what: "`vkCmdBlitImage` enlarges an image, and the first thing to read the result is the load of a pass that \
        draws on top.",
    why: "The full-size picture is written to memory only to be read back.",
    fix: "Upscale with a textured draw at the start of that pass, and load with `DONT_CARE`.",
    example: Example::c(
        "
        vkCmdBlitImage(commands, scene, srcLayout, output, dstLayout, 1, &region, VK_FILTER_LINEAR);
        beginPass(output, LOAD); drawHud(); endPass();",
        "
        beginPass(output, DONT_CARE); drawFullScreen(scene); drawHud(); endPass();",
    ),
    sources: &[arm::RENDER_PASSES],
    thresholds: &[&RECURRENCE],
    checks: &[Check::Load(check)],
};

fn check(&Load { history, source, covers_write, .. }: &Load, findings: &mut Findings) {
    let Source::Transfer(blit) = source else { return };
    if blit.kind == TransferKind::Blit && blit.enlarges && covers_write && !history.usage.written.is_empty() {
        findings.report(Case::of(&history.identity).evidence(history.version()), |targets| {
            if !history.usage.overwritten.is_empty() {
                return no_finding("a draw overwrites what it loads, which is for load-overwritten to judge");
            }
            let message = format!(
                "$pass loads $image to draw over what vkCmdBlitImage upscaled into it: a round trip on {targets}."
            );
            let fix = format!(
                "upscale with the pass's first draw, and {}",
                wording::set_load(history, history.loaded(), "DONT_CARE")
            );
            let wasted = history.remaining(Direction::Load, history.loaded()).chain([blit.write]);
            Ok(wording::finding(history, Level::Advice, targets, message).wastes(wasted).fix(fix))
        });
    }
}
