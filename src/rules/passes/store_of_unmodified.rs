use super::{blame, wording};
use crate::rules::prelude::*;
use crate::track::{AttachmentHistory, Waste};

pub static RULE: Rule = Rule {
    name: "store-of-unmodified",
    code: "TILEWARN203",
    level: Level::Warning,
    vendors: Vendors::Both,
    summary: "A pass stores contents that it loaded and never writes.",
    what: "An attachment is loaded, tested or read, and stored, and no draw or clear of that pass writes it in any \
        frame.",
    why: "The same bytes are written back to where they came from.",
    fix: "Use `VK_ATTACHMENT_STORE_OP_NONE`, which keeps the contents without writing them.",
    example: Example::c(
        "
        // The pass tests depth and does not write it.
        depth.loadOp  = VK_ATTACHMENT_LOAD_OP_LOAD;
        depth.storeOp = VK_ATTACHMENT_STORE_OP_STORE;",
        "
        depth.loadOp  = VK_ATTACHMENT_LOAD_OP_LOAD;
        depth.storeOp = VK_ATTACHMENT_STORE_OP_NONE;",
    ),
    sources: &[arm::RENDER_PASSES],
    thresholds: &[&RECURRENCE],
    checks: &[Check::Attachment(check)],
};

fn check(history: &AttachmentHistory, findings: &mut Findings) {
    if !history.loaded().intersects(history.stored()) {
        return findings.pass_over("the pass does not both load and store it");
    }
    if history.is_transient() {
        return findings.pass_over("it is transient, which is for lazy-memory-stored to judge");
    }
    findings.report(Case::of(&history.identity).evidence(history.version()), |targets| {
        let share = history.share(Waste::Unmodified);
        let unmodified = share.aspects;
        if unmodified.is_empty() {
            return no_finding("the pass writes it in at least one frame, or does not touch it at all");
        }
        let message = format!("$pass only reads {}, yet stores it again.", wording::part(history, unmodified));
        let fix = wording::set_store(history, unmodified, "NONE");
        blame::finding(history, share, targets, message, fix)
    });
}
