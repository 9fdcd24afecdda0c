use super::{blame, wording};
use crate::rules::prelude::*;
use crate::track::{Readers, Role};

pub static RULE: Rule = Rule {
    name: "msaa-stored",
    code: "TILEWARN217",
    level: Level::Warning,
    vendors: Vendors::Both,
    summary: "Multisampled data is stored.",
    what: "A pass stores a multisampled attachment, and nothing reads it. It is advice if the samples are really \
        loaded or sampled later. Where a command resolves them, `resolve-command` speaks instead.",
    why: "Multisampling is nearly free while the samples stay on tile. Stored, they cost that many times the \
        traffic, with little or no compression.",
    fix: "Resolve in the pass, and store the multisampled attachment with `DONT_CARE`.",
    sources: &[super::ARM_MULTISAMPLING],
    thresholds: &[&RECURRENCE],
    checks: &[Check::StoreGone(check)],
};

fn check(role: &Role, findings: &mut Findings) {
    let samples = role.attachment().samples;
    if samples == 1 || blame::is_transient(role) {
        return;
    }
    findings.rejudge(&role.site, (), role.version(), |targets| {
        if role.history.readers.intersects(Readers::RESOLVE | Readers::HIDDEN) {
            return None;
        }
        if let Some(unread) = blame::nonempty(blame::unread(role)) {
            let message =
                format!("$1 stores all {samples} samples of {}, and nothing reads them.", wording::part(role, unread));
            let fix = wording::set_store(role, unread, "DONT_CARE");
            return Some(wording::waste(role, targets, message, role.store_of(unread)).fix(fix));
        }
        let needed = blame::nonempty(role.stored() & blame::changed(role))?;
        let message = format!("$1 stores all {samples} samples of {} for later work.", wording::part(role, needed));
        let fix = format!(
            "if you can, do that work in this pass or on a resolved image, and {}",
            wording::set_store(role, needed, "DONT_CARE")
        );
        Some(wording::finding(role, Level::Advice, targets, message).wastes(role.store_of(needed)).fix(fix))
    });
}
