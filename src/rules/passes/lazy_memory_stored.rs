use super::{blame, wording};
use crate::rules::prelude::*;
use crate::track::{AttachmentHistory, Direction, Readers, Waste};

pub static RULE: Rule = Rule {
    name: "lazy-memory-stored",
    code: "TILEWARN215",
    level: Level::Warning,
    vendors: Vendors::Both,
    summary: "A transient attachment is stored.",
    what: "A pass stores an image that has `VK_IMAGE_USAGE_TRANSIENT_ATTACHMENT_BIT`.",
    why: "Lazily allocated memory must then be committed after all. Before Valhall, Mali also writes such an image \
        uncompressed.",
    fix: "Use `VK_ATTACHMENT_STORE_OP_DONT_CARE`. If a later pass needs the contents, the image is not transient.",
    example: Example::c(
        "
        imageInfo.usage |= VK_IMAGE_USAGE_TRANSIENT_ATTACHMENT_BIT;
        depth.storeOp = VK_ATTACHMENT_STORE_OP_STORE;",
        "
        imageInfo.usage |= VK_IMAGE_USAGE_TRANSIENT_ATTACHMENT_BIT;
        depth.storeOp = VK_ATTACHMENT_STORE_OP_DONT_CARE;",
    ),
    sources: &[arm::CPU_MEMORY_MAPPING, arm::RENDER_PASSES],
    thresholds: &[&RECURRENCE],
    checks: &[Check::Attachment(check)],
};

fn check(history: &AttachmentHistory, findings: &mut Findings) {
    if !history.is_transient() {
        return findings.pass_over("it lacks VK_IMAGE_USAGE_TRANSIENT_ATTACHMENT_BIT");
    }
    if history.stored().is_empty() {
        return findings.pass_over("the pass does not store it");
    }
    findings.report(Case::of(&history.identity).evidence(history.version()), |targets| {
        let stored = history.stored() & !history.aspects_with(Waste::Untouched, Direction::Store);
        if stored.is_empty() {
            return no_finding("nothing in the pass touches it, which is for unused-attachment to judge");
        }
        let message =
            "$pass stores $image, which has VK_IMAGE_USAGE_TRANSIENT_ATTACHMENT_BIT, so its memory must be committed.";
        let fix = wording::set_store(history, stored, "DONT_CARE");
        let finding = wording::finding(history, Level::Warning, targets, message);
        match history.usage.readers {
            readers if readers.contains(Readers::RESOLVE) => {
                no_finding("a command resolves it, which is for resolve-command to judge")
            }
            readers if readers.is_empty() => {
                Ok(finding.wastes(blame::items(history, Waste::Unread, Direction::Store)).fix(fix))
            }
            _ => Ok(finding.fix(format!("join it with the pass that loads it and {fix}, or drop the transient usage"))),
        }
    });
}
