use super::{blame, wording};
use crate::rules::prelude::*;
use crate::track::{AttachmentHistory, Readers};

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
    example: None,
    sources: &[arm::MULTISAMPLING],
    thresholds: &[&RECURRENCE],
    checks: &[Check::StoreGone(check)],
};

fn check(history: &AttachmentHistory, findings: &mut Findings) {
    let samples = history.attachment().samples;
    if samples == 1 || blame::is_transient(history) {
        return;
    }
    findings.rejudge(&history.identity, (), history.version(), |targets| {
        if history.usage.readers.intersects(Readers::RESOLVE | Readers::HIDDEN) {
            return None;
        }
        if let Some(unread) = blame::nonempty(blame::unread(history)) {
            let message = format!(
                "$1 stores all {samples} samples of {}, and nothing reads them.",
                wording::part(history, unread)
            );
            let fix = wording::set_store(history, unread, "DONT_CARE");
            return Some(wording::waste(history, targets, message, history.store_of(unread)).fix(fix));
        }
        let needed = blame::nonempty(history.stored() & blame::changed(history))?;
        let message = format!("$1 stores all {samples} samples of {} for later work.", wording::part(history, needed));
        let fix = format!(
            "if you can, do that work in this pass or on a resolved image, and {}",
            wording::set_store(history, needed, "DONT_CARE")
        );
        Some(wording::finding(history, Level::Advice, targets, message).wastes(history.store_of(needed)).fix(fix))
    });
}
