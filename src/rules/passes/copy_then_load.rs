use super::wording;
use crate::model::TransferKind;
use crate::rules::prelude::*;
use crate::track::{Direction, Load, Source, SubjectKind};

pub static RULE: Rule = Rule {
    name: "copy-then-load",
    code: "TILEWARN236",
    level: Level::Advice,
    vendors: Vendors::Both,
    summary: "A picture is copied to the swapchain, and a pass then loads it.",
    what: "A copy or a blit from another image writes a swapchain image, and the first thing to read the result is \
        the load of a pass that draws on top. For a blit that enlarges, `upscale-blit-then-load` reports it \
        instead.",
    why: "The whole picture is written to memory only to be read back.",
    fix: "Render to the swapchain image in the first place. Otherwise bring the picture in with a textured draw at \
        the start of that pass, and load with `DONT_CARE`.",
    example: Example::c(
        "
        vkCmdCopyImage(commands, scene, srcLayout, swapchainImage, dstLayout, 1, &region);
        beginPass(swapchainImage, LOAD); drawHud(); endPass();",
        "
        beginPass(swapchainImage, DONT_CARE); drawFullScreen(scene); drawHud(); endPass();",
    ),
    sources: &[arm::RENDER_PASSES],
    thresholds: &[&RECURRENCE],
    checks: &[Check::Load(check)],
};

fn check(&Load { history, source, covers_write, .. }: &Load, findings: &mut Findings) {
    let Source::Transfer(copy) = source else { return findings.pass_over("no transfer wrote what it loads") };
    let is_copy = matches!(copy.kind, TransferKind::Copy | TransferKind::Blit) && !copy.enlarges && covers_write;
    let is_swapchain = matches!(copy.image.kind, SubjectKind::SwapchainImage { .. });
    let Some(original) = copy.source.as_ref().filter(|_| is_copy && is_swapchain) else {
        return findings.pass_over("it is not a swapchain image that holds just a copy of another image");
    };
    findings.report(Case::of(&history.identity).evidence(history.version()), |targets| {
        if history.usage.written.is_empty() || !history.usage.overwritten.is_empty() {
            return no_finding("the pass draws over all of it or none of it, which is for other rules to judge");
        }
        let message = format!("$pass loads $image to draw over what {} wrote into it from $original.", copy.command);
        let set_load = wording::set_load(history, history.loaded(), "DONT_CARE");
        let fix = format!("drop the transfer, sample $original with the pass's first draw, and {set_load}");
        let wasted = history.remaining(Direction::Load, history.loaded()).chain([copy.write]);
        Ok(wording::finding(history, Level::Advice, targets, message)
            .about("original", original)
            .wastes(wasted)
            .fix(fix))
    });
}
