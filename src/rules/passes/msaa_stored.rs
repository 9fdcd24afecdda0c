use super::{blame, wording};
use crate::rules::prelude::*;
use crate::track::{AttachmentHistory, Direction, Readers, Waste};

pub static RULE: Rule = Rule {
    name: "msaa-stored",
    code: "TILEWARN217",
    level: Level::Warning,
    vendors: Vendors::Both,
    summary: "Multisampled data is stored.",
    what: "A pass stores a multisampled attachment, and nothing reads it. It is advice if the samples are really \
        loaded or sampled later, and is then priced with that reload. Where a command resolves them, \
        `resolve-command` reports it instead.",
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
    if history.is_transient() {
        return findings.pass_over("it is transient, which is for lazy-memory-stored to judge");
    }
    findings.report(Case::of(&history.identity).evidence(history.version()), |targets| {
        if history.usage.readers.contains(Readers::RESOLVE) {
            return no_finding("a command resolves it, which is for resolve-command to judge");
        }
        if history.usage.readers.contains(Readers::HIDDEN) {
            return no_finding("it may be read in a way that tilelint cannot see");
        }
        let unread = history.share(Waste::Unread);
        if !unread.aspects.is_empty() {
            let part = wording::part(history, unread.aspects);
            let message = format!("$pass stores all {samples} samples of {part}, and nothing reads them.");
            let fix = wording::set_store(history, unread.aspects, "DONT_CARE");
            return blame::finding(history, unread, targets, message, fix);
        }
        let needed = history.changed();
        let stores: Vec<_> = history.remaining(Direction::Store, history.stored()).collect();
        if needed.is_empty() || stores.is_empty() {
            return no_finding("another rule has a certain fix for that store");
        }
        let message = format!(
            "$pass stores all {samples} samples of {}, and later work reads them back.",
            wording::part(history, needed)
        );
        let fix = format!(
            "if you can, do that work in this pass or on a resolved image, and {}",
            wording::set_store(history, needed, "DONT_CARE")
        );
        let reload = history.run.spill(history.index, Direction::Load, usize::MAX);
        Ok(wording::finding(history, Level::Advice, targets, message)
            .wastes(stores)
            .wastes(reload)
            .may_change_picture()
            .fix(fix))
    });
}
