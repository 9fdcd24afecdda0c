use super::{blame, wording};
use crate::rules::prelude::*;
use crate::track::{AttachmentHistory, Readers};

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
    example: None,
    sources: &[arm::CPU_MEMORY_MAPPING, arm::RENDER_PASSES],
    thresholds: &[&RECURRENCE],
    checks: &[Check::Attachment(check)],
};

fn check(history: &AttachmentHistory, findings: &mut Findings) {
    if !blame::is_transient(history) || history.stored().is_empty() {
        return;
    }
    findings.rejudge(&history.identity, (), history.version(), |targets| {
        let stored = blame::nonempty(history.stored() & !blame::unused(history))?;
        let message =
            "$1 stores $0, which has VK_IMAGE_USAGE_TRANSIENT_ATTACHMENT_BIT, so its memory must be committed.";
        let fix = wording::set_store(history, stored, "DONT_CARE");
        let finding = wording::finding(history, Level::Warning, targets, message);
        match history.usage.readers {
            readers if readers.contains(Readers::RESOLVE) => None,
            readers if readers.is_empty() => Some(finding.wastes(history.store_of(stored)).fix(fix)),
            _ => {
                Some(finding.fix(format!("join it with the pass that loads it and {fix}, or drop the transient usage")))
            }
        }
    });
}
