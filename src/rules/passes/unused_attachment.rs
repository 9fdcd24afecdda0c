use super::{blame, wording};
use crate::rules::prelude::*;
use crate::track::AttachmentHistory;

pub static RULE: Rule = Rule {
    name: "unused-attachment",
    code: "TILEWARN204",
    level: Level::Warning,
    vendors: Vendors::Both,
    summary: "An attachment is loaded and stored, though nothing in the pass touches it.",
    what: "An attachment, or one aspect of it, is loaded and stored, and no draw, clear, input attachment or resolve \
        of that pass touches it in any frame. One that no subpass references is left alone, since Vulkan ignores its \
        operations. It is advice for one aspect of a packed format whose other aspect moves anyway.",
    why: "It makes a round trip through tile memory for nothing, and takes room there.",
    fix: "Take it out of the pass, or use `VK_ATTACHMENT_LOAD_OP_NONE` and `VK_ATTACHMENT_STORE_OP_NONE`.",
    example: Example::c(
        "
        // No draw of the pass tests or writes depth.
        rendering.pDepthAttachment = &loadedAndStoredDepth;",
        "
        rendering.pDepthAttachment = NULL;",
    ),
    sources: &[arm::RENDER_PASSES],
    thresholds: &[&RECURRENCE],
    checks: &[Check::Attachment(check)],
};

fn check(history: &AttachmentHistory, findings: &mut Findings) {
    if !history.loaded().intersects(history.stored()) {
        return findings.pass_over("the pass does not both load and store it");
    }
    findings.report(Case::of(&history.identity).evidence(history.version()), |targets| {
        let unused = blame::unused(history);
        if unused.is_empty() {
            return no_finding("a draw, clear, input attachment or resolve of the pass touches it");
        }
        let message = format!(
            "$pass loads and stores {}, though nothing in the pass touches it.",
            wording::part(history, unused)
        );
        let (load, store) = (wording::set_load(history, unused, "NONE"), wording::set_store(history, unused, "NONE"));
        let fix = format!("leave it out of the pass, or {load} and {store}");
        // Storing one aspect of a packed format and keeping the other takes a load, whatever the operations say.
        let can_stay_in_memory = history.store_of(unused).next().is_some();
        let wasted = history.load_of(unused).filter(|_| can_stay_in_memory).chain(history.store_of(unused));
        Ok(wording::waste(history, targets, message, wasted).fix(fix))
    });
}
