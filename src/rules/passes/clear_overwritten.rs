use super::wording;
use crate::rules::prelude::*;
use crate::track::AttachmentHistory;

pub static RULE: Rule = Rule {
    name: "clear-overwritten",
    code: "TILEWARN231",
    level: Level::Advice,
    vendors: Vendors::Adreno,
    summary: "A pass clears a colour attachment, and a draw overwrites all of it.",
    what: "The attachment has `VK_ATTACHMENT_LOAD_OP_CLEAR`, and in every frame an opaque draw covers the whole \
        render area, as for `load-overwritten`.",
    why: "Adreno fills each bin with the clear colour first, or the whole image where it renders directly to memory, \
        as it tends to for a pass with a single full-screen draw. On Mali the clear is free.",
    fix: "Use `VK_ATTACHMENT_LOAD_OP_DONT_CARE`.",
    example: Example::c(
        "
        color.loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR;
        vkCmdDraw(commands, 3, 1, 0, 0); // An opaque full-screen triangle.",
        "
        color.loadOp = VK_ATTACHMENT_LOAD_OP_DONT_CARE;
        vkCmdDraw(commands, 3, 1, 0, 0);",
    ),
    sources: &[qualcomm::RENDER_PASS, qualcomm::FLEXRENDER_TECHNOLOGY],
    thresholds: &[&RECURRENCE],
    checks: &[Check::Attachment(check)],
};

fn check(history: &AttachmentHistory, findings: &mut Findings) {
    let color = vk::ImageAspectFlags::COLOR;
    if history.cleared() != color || history.run.pass.is_resolve_target(history.index) {
        return findings.pass_over("it is not a colour attachment that the pass clears and draws to");
    }
    findings.report(Case::of(&history.identity).evidence(history.version()), |targets| {
        if !history.usage.overwritten.contains(color) {
            return no_finding("in at least one frame, no opaque draw is certain to cover all of it");
        }
        if history.usage.filled_first {
            return no_finding("that draw is itself a clear, which is for shader-clear to judge");
        }
        let message = format!(
            "$pass clears $image, and an opaque draw then overwrites all of it. On {targets} the clear takes time."
        );
        let fix = wording::set_load(history, color, "DONT_CARE");
        Ok(wording::finding(history, Level::Advice, targets, message).fix(fix))
    });
}
