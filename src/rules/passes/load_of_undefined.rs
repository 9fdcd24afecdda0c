use super::{blame, wording};
use crate::rules::prelude::*;
use crate::track::AttachmentHistory;

pub static RULE: Rule = Rule {
    name: "load-of-undefined",
    code: "TILEWARN202",
    level: Level::Warning,
    vendors: Vendors::Both,
    summary: "A pass loads contents that are undefined.",
    what: "An attachment has `VK_ATTACHMENT_LOAD_OP_LOAD`, and in every frame it was never written, or was discarded \
        by `STORE_OP_DONT_CARE` or a transition from `UNDEFINED`. Contents from start-up do not excuse a pass \
        that itself discards them. It is advice for one aspect of a packed format \
        whose other aspect must be loaded anyway.",
    why: "The GPU reads the whole attachment from memory to fill its tiles with nothing of use.",
    fix: "Use `VK_ATTACHMENT_LOAD_OP_CLEAR`, or `DONT_CARE` if the pass covers every pixel. If the old contents were \
        meant to be there, keep them: this is then a bug.",
    example: None,
    sources: &[qualcomm::DEVELOPER_GUIDE_GRAPHICS_MEMORY_LOADS, arm::RENDER_PASSES],
    thresholds: &[&RECURRENCE],
    checks: &[Check::Attachment(check)],
};

fn check(history: &AttachmentHistory, findings: &mut Findings) {
    if history.loaded().is_empty() {
        return;
    }
    findings.rejudge(&history.identity, (), history.version(), |targets| {
        let others_speak = blame::half_cleared(history) | blame::unused(history) | history.usage.cleared_first;
        let undefined = blame::nonempty(history.loaded() & !history.usage.loaded_defined & !others_speak)?;
        let message = format!(
            "$1 loads {}, which is undefined by then: it was discarded or never written.",
            wording::part(history, undefined)
        );
        let fix = wording::set_load(history, undefined, "CLEAR") + ", or to DONT_CARE if the pass covers every pixel";
        Some(wording::waste(history, targets, message, history.load_of(undefined)).fix(fix))
    });
}
