use super::{blame, wording};
use crate::rules::prelude::*;
use crate::track::{AttachmentHistory, Waste};

pub static RULE: Rule = Rule {
    name: "partial-depth-stencil-clear",
    code: "TILEWARN211",
    level: Level::Warning,
    vendors: Vendors::Both,
    summary: "One aspect of a depth-stencil image is cleared, and the other is loaded for nothing.",
    what: "A pass clears depth and loads stencil, or the other way round, and nothing ever tests, writes, samples or \
        copies the loaded aspect.",
    why: "In a packed format the two share their bytes, so keeping one means reading both from memory.",
    fix: "Clear both, and do not store the unused one.",
    example: Example::c(
        "
        depth.loadOp        = VK_ATTACHMENT_LOAD_OP_CLEAR;
        depth.stencilLoadOp = VK_ATTACHMENT_LOAD_OP_LOAD; // This is what a zeroed struct says.",
        "
        depth.loadOp         = VK_ATTACHMENT_LOAD_OP_CLEAR;
        depth.stencilLoadOp  = VK_ATTACHMENT_LOAD_OP_CLEAR;
        depth.stencilStoreOp = VK_ATTACHMENT_STORE_OP_DONT_CARE;",
    ),
    sources: &[qualcomm::DEVELOPER_GUIDE_GRAPHICS_MEMORY_LOADS],
    thresholds: &[&RECURRENCE],
    checks: &[Check::Attachment(check)],
};

fn check(history: &AttachmentHistory, findings: &mut Findings) {
    if history.loaded().is_empty() || history.cleared().is_empty() {
        return findings.pass_over("the pass does not clear one aspect and load the other");
    }
    findings.report(Case::of(&history.identity).evidence(history.version()), |targets| {
        let share = history.share(Waste::OtherAspectCleared);
        let loaded = share.aspects;
        if loaded.is_empty() {
            return no_finding("something tests, writes, samples or copies the aspect that is loaded");
        }
        let (cleared, kept) = (wording::aspect(history.cleared()), wording::aspect(loaded));
        let message = format!("$pass clears the {cleared} of $image and loads its {kept}, which nothing ever uses.");
        blame::finding(history, share, targets, message, blame::clear_too(history, loaded))
    });
}
