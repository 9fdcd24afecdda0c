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
        loaded or sampled later. Where a command resolves them, `resolve-command` reports it instead.",
    why: "Multisampling is nearly free while the samples stay on tile. Stored, they cost that many times the \
        traffic, with little or no compression.",
    fix: "Resolve in the pass, and store the multisampled attachment with `DONT_CARE`.",
    example: Example::c(
        "
        color.imageView        = multisampledView;
        color.resolveImageView = outputView;
        color.storeOp          = VK_ATTACHMENT_STORE_OP_STORE;",
        "
        color.imageView        = multisampledView;
        color.resolveImageView = outputView; // The resolved image is written all the same.
        color.storeOp          = VK_ATTACHMENT_STORE_OP_DONT_CARE;",
    ),
    sources: &[arm::MULTISAMPLING],
    thresholds: &[&RECURRENCE],
    checks: &[Check::StoreGone(check)],
};

fn check(history: &AttachmentHistory, findings: &mut Findings) {
    let samples = history.attachment().samples;
    if samples == 1 {
        return findings.pass_over("it is not multisampled");
    }
    if blame::is_transient(history) {
        return findings.pass_over("it is transient, which is for lazy-memory-stored to judge");
    }
    findings.report(Case::of(&history.identity).evidence(history.version()), |targets| {
        if history.usage.readers.contains(Readers::RESOLVE) {
            return no_finding("a command resolves it, which is for resolve-command to judge");
        }
        if history.usage.readers.contains(Readers::HIDDEN) {
            return no_finding("it may be read in a way that tilelint cannot see");
        }
        let unread = blame::unread(history);
        if !unread.is_empty() {
            let message = format!(
                "$pass stores all {samples} samples of {}, and nothing reads them.",
                wording::part(history, unread)
            );
            let fix = wording::set_store(history, unread, "DONT_CARE");
            return Ok(wording::waste(history, targets, message, history.store_of(unread)).fix(fix));
        }
        let needed = history.stored() & blame::changed(history);
        if needed.is_empty() {
            return no_finding("the pass stores it as it was loaded, which is for other rules to judge");
        }
        let message =
            format!("$pass stores all {samples} samples of {} for later work.", wording::part(history, needed));
        let fix = format!(
            "if you can, do that work in this pass or on a resolved image, and {}",
            wording::set_store(history, needed, "DONT_CARE")
        );
        Ok(wording::finding(history, Level::Advice, targets, message).wastes(history.store_of(needed)).fix(fix))
    });
}
