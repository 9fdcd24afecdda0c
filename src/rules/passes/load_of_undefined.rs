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
    example: Example::c(
        "
        color.initialLayout = VK_IMAGE_LAYOUT_UNDEFINED; // This discards the contents.
        color.loadOp        = VK_ATTACHMENT_LOAD_OP_LOAD;",
        "
        color.initialLayout = VK_IMAGE_LAYOUT_UNDEFINED;
        color.loadOp        = VK_ATTACHMENT_LOAD_OP_CLEAR;",
    ),
    sources: &[qualcomm::DEVELOPER_GUIDE_GRAPHICS_MEMORY_LOADS, arm::RENDER_PASSES],
    thresholds: &[&RECURRENCE],
    checks: &[Check::Attachment(check)],
};

fn check(history: &AttachmentHistory, findings: &mut Findings) {
    if history.loaded().is_empty() {
        return findings.pass_over("the pass does not load it");
    }
    findings.report(Case::of(&history.identity).evidence(history.version()), |targets| {
        let for_other_rules = blame::half_cleared(history) | blame::unused(history) | history.usage.cleared_first;
        let undefined = history.loaded() & !history.usage.loaded_defined & !for_other_rules;
        if undefined.is_empty() {
            return no_finding(
                "what it loads may be defined, or is unused or cleared, which is for other rules to judge",
            );
        }
        let message = format!(
            "$pass loads {}, which is undefined by then: it was discarded or never written.",
            wording::part(history, undefined)
        );
        let fix = wording::set_load(history, undefined, "CLEAR") + ", or to DONT_CARE if the pass covers every pixel";
        Ok(wording::waste(history, targets, message, history.load_of(undefined)).fix(fix))
    });
}
