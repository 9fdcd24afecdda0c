use super::{blame, wording};
use crate::rules::prelude::*;
use crate::track::{Readers, Role};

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
    sources: &["Arm, *Arm GPU Best Practices Developer Guide* 3.4, 4.5 Vulkan CPU memory-mapping", super::ARM_PASSES],
    thresholds: &[&RECURRENCE],
    checks: &[Check::Attachment(check)],
};

fn check(role: &Role, findings: &mut Findings) {
    if !blame::is_transient(role) || role.stored().is_empty() {
        return;
    }
    findings.rejudge(&role.site, (), role.version(), |targets| {
        let stored = blame::nonempty(role.stored() & !blame::unused(role))?;
        let message =
            "$1 stores $0, which has VK_IMAGE_USAGE_TRANSIENT_ATTACHMENT_BIT, so its memory must be committed.";
        let fix = wording::set_store(role, stored, "DONT_CARE");
        let finding = wording::finding(role, Level::Warning, targets, message);
        match role.history.readers {
            readers if readers.contains(Readers::RESOLVE) => None,
            readers if readers.is_empty() => Some(finding.wastes(role.store_of(stored)).fix(fix)),
            _ => {
                Some(finding.fix(format!("join it with the pass that loads it and {fix}, or drop the transient usage")))
            }
        }
    });
}
