use super::{blame, wording};
use crate::rules::prelude::*;
use crate::track::AttachmentHistory;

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
    example: None,
    sources: &[arm::RENDER_PASSES],
    thresholds: &[&RECURRENCE],
    checks: &[Check::Attachment(check)],
};

fn check(history: &AttachmentHistory, findings: &mut Findings) {
    if !history.loaded().intersects(history.stored()) || blame::is_transient(history) {
        return;
    }
    findings.rejudge(&history.identity, (), history.version(), |targets| {
        let unmodified = blame::nonempty(blame::unmodified(history))?;
        let message = format!("$1 only reads {}, yet stores it again.", wording::part(history, unmodified));
        let fix = wording::set_store(history, unmodified, "NONE");
        Some(wording::waste(history, targets, message, history.store_of(unmodified)).fix(fix))
    });
}
