use super::{blame, wording};
use crate::rules::prelude::*;
use crate::track::Role;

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
    sources: &[super::QUALCOMM_LOADS],
    thresholds: &[&RECURRENCE],
    checks: &[Check::Attachment(check)],
};

fn check(role: &Role, findings: &mut Findings) {
    if role.loaded().is_empty() || role.cleared().is_empty() {
        return;
    }
    findings.rejudge(&role.site, (), role.version(), |targets| {
        let loaded = blame::nonempty(blame::half_cleared(role))?;
        let (cleared, kept) = (wording::aspect(role.cleared()), wording::aspect(loaded));
        let message = format!("$1 clears the {cleared} of $0 and loads its {kept}, which nothing ever uses.");
        let mut fix = wording::set_load(role, loaded, "CLEAR");
        if role.stored().contains(loaded) {
            fix += &format!(", and {}", wording::set_store(role, loaded, "DONT_CARE"));
        }
        Some(wording::waste(role, targets, message, role.load_of(loaded).chain(role.store_of(loaded))).fix(fix))
    });
}
