use vk::ImageLayout as Layout;

use super::{blame, wording};
use crate::rules::prelude::*;
use crate::track::{Role, Uses};

pub static RULE: Rule = Rule {
    name: "transaction-elimination-lost",
    code: "TILEWARN223",
    level: Level::Advice,
    vendors: Vendors::Mali,
    summary: "A stored colour target passes through an unsafe layout in the frame loop.",
    what: "Between two passes that store it, a single-sampled colour image with one mip level is in a layout other \
        than a colour attachment, read-only, transfer source or present layout. `UNDEFINED` counts. Storage images \
        and passes with local read are exempt, since they need such a layout, and so is a store that nothing reads. \
        With `VK_KHR_unified_image_layouts`, `GENERAL` does not count.",
    why: "Mali skips writing a tile that is the same as last time, which saves much on static parts of the picture. \
        An unsafe layout makes it forget what was there.",
    fix: "Once the image has been written, transition it from the layout that it is really in. `LOAD_OP_DONT_CARE` \
        or `CLEAR` is enough to drop its contents.",
    sources: &["Arm, *Arm GPU Best Practices Developer Guide* 3.4, 7.10 Transaction elimination"],
    thresholds: &[&RECURRENCE],
    checks: &[Check::Attachment(check)],
};

const SAFE: [Layout; 6] = [
    Layout::COLOR_ATTACHMENT_OPTIMAL,
    Layout::ATTACHMENT_OPTIMAL,
    Layout::SHADER_READ_ONLY_OPTIMAL,
    Layout::READ_ONLY_OPTIMAL,
    Layout::TRANSFER_SRC_OPTIMAL,
    Layout::PRESENT_SRC_KHR,
];

fn check(role: &Role, findings: &mut Findings) {
    let is_safe =
        |layout: &Layout| SAFE.contains(layout) || *layout == Layout::GENERAL && findings.has_unified_layouts();
    let Some(&layout) = role.layouts.iter().find(|layout| !is_safe(layout)) else { return };
    let qualifies =
        role.attachment().is_color() && role.info.samples == 1 && role.info.levels == 1 && !blame::is_transient(role);
    if !qualifies || !findings.frames().is_looping {
        return;
    }
    findings.rejudge(&role.site, (), role.version(), |targets| {
        // A store that nothing reads should go, not get cheaper.
        if role.history.read.is_empty() || role.run.reads_locally || role.history.uses.contains(Uses::STORAGE) {
            return None;
        }
        let message = format!(
            "$0 passes through VK_IMAGE_LAYOUT_{layout:?} between its stores, so on {targets} tiles that have not changed are written again."
        );
        let fix = match layout {
            Layout::UNDEFINED => "after its first frame, give the layout that it is really in as initialLayout or oldLayout",
            _ => "keep it in colour attachment, read-only, transfer source and present layouts",
        };
        Some(wording::of_image(role, targets, message).variant(format!("{}", layout.as_raw())).one_of_many(true).fix(fix).after_first_frame())
    });
}
