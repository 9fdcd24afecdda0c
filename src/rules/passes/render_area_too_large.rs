use super::wording;
use crate::rules::prelude::*;
use crate::track::AttachmentHistory;

pub static RULE: Rule = Rule {
    name: "render-area-too-large",
    code: "TILEWARN232",
    level: Level::Warning,
    vendors: Vendors::Both,
    summary: "A pass's render area is larger than its draws can reach.",
    what: "In every frame, the scissors and viewports of a pass's draws, and the rectangles of its clear commands, \
        fit in a box that leaves out a good part of the render area. Passes that clear or resolve into a stored \
        attachment need the whole area, and are exempt. So are multiview, transformed passes and those with a \
        density map.",
    why: "A tiler loads and stores every tile of the render area, whether or not a draw reaches it.",
    fix: "Set `renderArea` to the bounding box of the scissors, rounded outwards to `vkGetRenderAreaGranularity`.",
    example: Example::c(
        "
        rendering.renderArea = wholeScreen;
        vkCmdBeginRendering(commands, &rendering);
        vkCmdSetScissor(commands, 0, 1, &minimap);",
        "
        rendering.renderArea = minimap;
        vkCmdBeginRendering(commands, &rendering);
        vkCmdSetScissor(commands, 0, 1, &minimap);",
    ),
    sources: &[arm::RENDER_PASSES],
    thresholds: &[&UNUSED, &RECURRENCE],
    checks: &[Check::Attachment(check)],
};

static UNUSED: Threshold = Threshold {
    name: "render-area-too-large-percent",
    meaning: "The least part of the render area, in percent, that no draw reaches.",
    default: 10,
    range: 1..=100,
};

fn check(history: &AttachmentHistory, findings: &mut Findings) {
    let (case, (needed, all)) = (Case::of(&history.identity), history.usage.needed_pixels);
    let percent = (u128::from(all - needed) * 100 / u128::from(all)) as u64;
    if percent < findings.threshold(&UNUSED) {
        return findings
            .withdraw(case, "in at least one frame, its draws and clears reach nearly all of the render area");
    }
    findings.report(case.evidence(history.version()), |targets| {
        let wasted: Vec<_> = history.outside_draws().collect();
        if wasted.is_empty() {
            return no_finding("it is neither loaded nor stored, or other rules have a fix for that");
        }
        let (run, vk::Rect2D { offset, extent }) = (&history.run, history.run.needed_area());
        let message = format!(
            "$pass has a render area of {}×{}, and no draw reaches {percent}% of it, which is loaded or stored all the same.",
            run.area.extent.width, run.area.extent.height
        );
        let fix = format!(
            "set renderArea to the bounding box of the scissors and viewports, which was {}×{} at ({}, {})",
            extent.width, extent.height, offset.x, offset.y
        );
        let finding = Finding::new(Level::Warning, targets, message).about("pass", &run.subject);
        Ok(finding.also_about([history.image()]).identified_by(wording::place(run)).wastes(wasted).fix(fix))
    });
}
