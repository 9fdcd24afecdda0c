use super::{blame, wording};
use crate::rules::prelude::*;
use crate::track::{AttachmentHistory, Waste};

pub static RULE: Rule = Rule {
    name: "load-overwritten",
    code: "TILEWARN230",
    level: Level::Warning,
    vendors: Vendors::Both,
    summary: "A pass loads an attachment, and a draw overwrites all of it.",
    what: "In every frame, one draw covers the whole render area and replaces the attachment: it has no blending, \
        write mask, `discard` or test that could keep a pixel. Its vertex shader is evaluated, with vertices and \
        indices from buffers where tilelint can read them. A draw whose coverage is not certain does not count.",
    why: "The old contents are read from memory into every tile, and none of them survives.",
    fix: "Use `VK_ATTACHMENT_LOAD_OP_DONT_CARE`.",
    example: Example::c(
        "
        color.loadOp = VK_ATTACHMENT_LOAD_OP_LOAD;
        vkCmdDraw(commands, 3, 1, 0, 0); // An opaque full-screen triangle.",
        "
        color.loadOp = VK_ATTACHMENT_LOAD_OP_DONT_CARE;
        vkCmdDraw(commands, 3, 1, 0, 0);",
    ),
    sources: &[qualcomm::DEVELOPER_GUIDE_GRAPHICS_MEMORY_LOADS, arm::RENDER_PASSES],
    thresholds: &[&RECURRENCE],
    checks: &[Check::Attachment(check)],
};

fn check(history: &AttachmentHistory, findings: &mut Findings) {
    if history.loaded().is_empty() {
        return findings.pass_over("the pass does not load it");
    }
    findings.report(Case::of(&history.identity).evidence(history.version()), |targets| {
        let share = history.share(Waste::Overwritten);
        if share.aspects.is_empty() {
            return no_finding("in at least one frame, no opaque draw is certain to cover all of it");
        }
        if share.items.is_empty() && share.rival.is_none() {
            return no_finding("its other aspect has to be loaded anyway");
        }
        let message = format!(
            "$pass loads {}, and an opaque draw then overwrites all of it.",
            wording::part(history, share.aspects)
        );
        let fix = wording::set_load(history, share.aspects, "DONT_CARE");
        blame::finding(history, share, targets, message, fix)
    });
}
