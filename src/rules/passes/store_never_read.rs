use super::{blame, wording};
use crate::rules::prelude::*;
use crate::track::{AttachmentHistory, Waste};

pub static RULE: Rule = Rule {
    name: "store-never-read",
    code: "TILEWARN201",
    level: Level::Warning,
    vendors: Vendors::Both,
    summary: "An attachment is stored and nothing reads it.",
    what: "What a pass stores is overwritten or discarded unread, frame after frame. A read is a load, a descriptor \
        that a bound shader uses, the source of a copy, blit or resolve, a present or an export. One read of that \
        pass's store, at any time, withdraws the finding. It is advice for one aspect of a packed format whose other \
        aspect must be stored anyway.",
    why: "A tiler writes an attachment to memory only because the pass asks it to. A depth buffer at 1080p and 60 \
        frames a second is half a gigabyte a second.",
    fix: "Use `VK_ATTACHMENT_STORE_OP_DONT_CARE`, or drop a resolve target that nothing needs.",
    example: Example::c(
        "
        depth.loadOp  = VK_ATTACHMENT_LOAD_OP_CLEAR;
        depth.storeOp = VK_ATTACHMENT_STORE_OP_STORE; // No later pass reads depth.",
        "
        depth.loadOp  = VK_ATTACHMENT_LOAD_OP_CLEAR;
        depth.storeOp = VK_ATTACHMENT_STORE_OP_DONT_CARE;",
    ),
    sources: &[qualcomm::RENDER_PASS, arm::RENDER_PASSES],
    thresholds: &[&RECURRENCE],
    checks: &[Check::StoreGone(check)],
};

fn check(history: &AttachmentHistory, findings: &mut Findings) {
    if history.attachment().samples > 1 {
        return findings.pass_over("it is multisampled, which is for msaa-stored to judge");
    }
    if history.is_transient() {
        return findings.pass_over("it is transient, which is for lazy-memory-stored to judge");
    }
    findings.report(Case::of(&history.identity).evidence(history.version()), |targets| {
        let share = history.share(Waste::Unread);
        let unread = share.aspects;
        if unread.is_empty() {
            return match &history.first_read {
                Some(read) => no_finding(read.to_string()),
                None => no_finding("the pass stores it as it was loaded, which is for other rules to judge"),
            };
        }
        let message = format!(
            "$pass stores {}, and nothing reads it before it is overwritten or discarded.",
            wording::part(history, unread)
        );
        let fix = wording::drop_store(history, unread);
        blame::finding(history, share, targets, message, fix)
    });
}
