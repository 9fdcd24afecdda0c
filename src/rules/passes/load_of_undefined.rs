use super::{blame, wording};
use crate::rules::prelude::*;
use crate::track::{AttachmentHistory, Waste};

pub static RULE: Rule = Rule {
    name: "load-of-undefined",
    code: "TILEWARN202",
    level: Level::Warning,
    vendors: Vendors::Both,
    summary: "A pass loads contents that are undefined.",
    what: "An attachment has `VK_ATTACHMENT_LOAD_OP_LOAD`, and in every frame it was never written, or was discarded \
        by `STORE_OP_DONT_CARE` or a transition from `UNDEFINED`. Contents from start-up do not excuse a pass \
        that itself discards them. It is advice for one aspect of a packed format whose other aspect must be loaded \
        anyway. Where an earlier pass of the frame drew the contents and discarded them, and this pass uses them, the \
        finding names that `DONT_CARE` as the likely bug.",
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
        let missed = history.usage.discarded_earlier & !history.usage.loaded_defined;
        if let Some((discarder, index)) = history.discarder.as_ref().filter(|_| !missed.is_empty()) {
            let fields = text::list(discarder.pass.attachments[*index].operation_fields(missed, "storeOp"));
            let message = format!(
                "$pass loads and uses {}, which $earlier drew to and then discarded with VK_ATTACHMENT_STORE_OP_DONT_CARE. \
                 That is likely a bug, which a desktop GPU hides: on {targets} the contents are lost.",
                wording::part(history, missed)
            );
            let fix = format!("in $earlier, set {fields} to VK_ATTACHMENT_STORE_OP_STORE, or join the two passes");
            return Ok(wording::finding(history, Level::Warning, targets, message).about("earlier", &discarder.subject).fix(fix));
        }
        let share = history.share(Waste::Undefined);
        if share.aspects.is_empty() {
            return no_finding("what it loads may be defined, or is unused or cleared, which is for other rules to judge");
        }
        let part = wording::part(history, share.aspects);
        let message = format!("$pass loads {part}, which is undefined by then: it was discarded or never written.");
        let fix = wording::set_load(history, share.aspects, "CLEAR") + ", or to DONT_CARE if the pass covers every pixel";
        blame::finding(history, share, targets, message, fix)
    });
}
