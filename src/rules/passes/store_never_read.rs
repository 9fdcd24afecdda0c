use super::{blame, wording};
use crate::rules::prelude::*;
use crate::track::Role;

pub static RULE: Rule = Rule {
    name: "store-never-read",
    code: "TILEWARN201",
    level: Level::Warning,
    vendors: Vendors::Both,
    summary: "An attachment is stored and nothing reads it.",
    what: "What a pass stores is overwritten or discarded unread, frame after frame. A read is a load, a descriptor \
        that a bound shader uses, the source of a copy, blit or resolve, a present or an export. One read of that \
        pass's store, at any time, withdraws the finding. It is advice for one aspect of a packed format whose other \
        aspect must be stored anyway.",
    why: "A tiler writes an attachment to memory only because the pass asks it to. A depth buffer at 1080p and 60 \
        frames a second is half a gigabyte a second.",
    fix: "Use `VK_ATTACHMENT_STORE_OP_DONT_CARE`, or drop a resolve target that nothing needs.",
    sources: &[super::QUALCOMM_PASS, super::ARM_PASSES],
    thresholds: &[&RECURRENCE],
    checks: &[Check::StoreGone(check)],
};

fn check(role: &Role, findings: &mut Findings) {
    if role.attachment().samples > 1 || blame::is_transient(role) {
        return;
    }
    findings.rejudge(&role.site, (), role.version(), |targets| {
        let unread = blame::nonempty(blame::unread(role))?;
        let message = format!(
            "$1 stores {}, and nothing reads it before it is overwritten or discarded.",
            wording::part(role, unread)
        );
        let fix = match role.run.pass.is_resolve_target(role.index) {
            true => format!("do not resolve to $0: drop that resolve target from {}", role.attachment().field),
            false => wording::set_store(role, unread, "DONT_CARE"),
        };
        Some(wording::waste(role, targets, message, role.store_of(unread)).fix(fix))
    });
}
