use super::{blame, wording};
use crate::rules::prelude::*;
use crate::track::{AttachmentHistory, Waste};

pub static RULE: Rule = Rule {
    name: "store-read-in-vain",
    code: "TILEWARN234",
    level: Level::Warning,
    vendors: Vendors::Both,
    summary: "An attachment is stored only for reads that are of no use.",
    what: "Frame after frame, what a pass stores is read only by loads that are overwritten or untouched, and by \
        transfers whose results are unused. `load-overwritten`, `unused-attachment` and `unused-transfer` report \
        those reads. One useful read at any time withdraws the finding.",
    why: "The store looks needed, but once those reads are gone nothing reads it.",
    fix: "Use `VK_ATTACHMENT_STORE_OP_DONT_CARE`. If the pass has no other result, drop it.",
    example: Example::c(
        "
        scene.storeOp = VK_ATTACHMENT_STORE_OP_STORE;
        vkCmdCopyImage(commands, sceneImage, srcLayout, unusedCopy, dstLayout, 1, &region);",
        "
        scene.storeOp = VK_ATTACHMENT_STORE_OP_DONT_CARE;",
    ),
    sources: &[qualcomm::RENDER_PASS, arm::RENDER_PASSES],
    thresholds: &[&RECURRENCE],
    checks: &[Check::StoreGone(check)],
};

fn check(history: &AttachmentHistory, findings: &mut Findings) {
    findings.report(Case::of(&history.identity).evidence(history.version()), |targets| {
        let share = history.share(Waste::ReadInVain);
        let Some(read) = &history.first_read else {
            return no_finding("nothing reads it at all, which is for other rules to judge");
        };
        if share.aspects.is_empty() {
            return no_finding(format!("{read}, and the result may be needed"));
        }
        if share.items.is_empty() && share.rival.is_none() {
            return no_finding("its other aspect has to be stored anyway");
        }
        let message = format!(
            "$pass stores {}, which only needless loads and transfers read.",
            wording::part(history, share.aspects)
        );
        let fix = wording::drop_store(history, share.aspects) + ", and drop those reads";
        blame::finding(history, share, targets, message, fix)
    });
}
