use super::{blame, wording};
use crate::rules::prelude::*;
use crate::track::AttachmentHistory;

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
    example: None,
    sources: &[qualcomm::DEVELOPER_GUIDE_GRAPHICS_MEMORY_LOADS],
    thresholds: &[&RECURRENCE],
    checks: &[Check::Attachment(check)],
};

fn check(history: &AttachmentHistory, findings: &mut Findings) {
    if history.loaded().is_empty() || history.cleared().is_empty() {
        return;
    }
    findings.rejudge(&history.identity, (), history.version(), |targets| {
        let loaded = blame::nonempty(blame::half_cleared(history))?;
        let (cleared, kept) = (wording::aspect(history.cleared()), wording::aspect(loaded));
        let message = format!("$1 clears the {cleared} of $0 and loads its {kept}, which nothing ever uses.");
        let mut fix = wording::set_load(history, loaded, "CLEAR");
        if history.stored().contains(loaded) {
            fix += &format!(", and {}", wording::set_store(history, loaded, "DONT_CARE"));
        }
        Some(
            wording::waste(history, targets, message, history.load_of(loaded).chain(history.store_of(loaded))).fix(fix),
        )
    });
}
