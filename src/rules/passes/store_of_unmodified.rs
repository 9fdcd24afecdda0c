use super::{blame, wording};
use crate::rules::prelude::*;
use crate::track::Role;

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
    sources: &[super::ARM_PASSES],
    thresholds: &[&RECURRENCE],
    checks: &[Check::Attachment(check)],
};

fn check(role: &Role, findings: &mut Findings) {
    if !role.loaded().intersects(role.stored()) || blame::is_transient(role) {
        return;
    }
    findings.rejudge(&role.site, (), role.version(), |targets| {
        let unmodified = blame::nonempty(blame::unmodified(role))?;
        let message = format!("$1 only reads {}, yet stores it again.", wording::part(role, unmodified));
        let fix = wording::set_store(role, unmodified, "NONE");
        Some(wording::waste(role, targets, message, role.store_of(unmodified)).fix(fix))
    });
}
