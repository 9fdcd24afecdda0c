use vk::ImageLayout as Layout;

use super::wording;
use crate::rules::prelude::*;
use crate::track::{AttachmentHistory, Uses};

pub static RULE: Rule = Rule {
    name: "transaction-elimination-lost",
    code: "TILEWARN223",
    level: Level::Advice,
    vendors: Vendors::Mali,
    summary: "A stored colour target passes through an unsafe layout in the frame loop.",
    what: "Between two passes that store it, a single-sampled colour image with one mip level is in a layout other \
        than a colour attachment, read-only, transfer source or present layout. `UNDEFINED` counts. Storage images, \
        aliased images and passes with local read are exempt, since they need such a layout, and so is a store that nothing reads. \
        With `VK_KHR_unified_image_layouts`, `GENERAL` does not count.",
    why: "Mali skips writing a tile that is the same as last time, which saves much on static parts of the picture. \
        An unsafe layout makes it forget what was there.",
    fix: "Once the image has been written, transition it from the layout that it is really in. `LOAD_OP_DONT_CARE` \
        or `CLEAR` is enough to drop its contents.",
    example: Example::c(
        "
        barrier.oldLayout = VK_IMAGE_LAYOUT_UNDEFINED; // In every frame.
        barrier.newLayout = VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL;",
        "
        barrier.oldLayout = isFirstUse ? VK_IMAGE_LAYOUT_UNDEFINED : VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL;
        barrier.newLayout = VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL;",
    ),
    sources: &[arm::TRANSACTION_ELIMINATION],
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

fn check(history: &AttachmentHistory, findings: &mut Findings) {
    let is_safe =
        |layout: &Layout| SAFE.contains(layout) || *layout == Layout::GENERAL && findings.has_unified_layouts();
    let Some(&layout) = history.layouts.iter().find(|layout| !is_safe(layout)) else { return };
    let qualifies = history.attachment().is_color()
        && history.info.samples == 1
        && history.info.levels == 1
        && !history.is_transient();
    if !qualifies || !findings.frames().is_looping {
        return;
    }
    findings.report(Case::of(&history.identity).evidence(history.version()), |targets| {
        if history.usage.read.is_empty() {
            return no_finding("nothing reads the store, which is for store-never-read to judge");
        }
        if history.run.reads_locally || history.usage.uses.contains(Uses::STORAGE) {
            return no_finding("it is a storage image or is read locally, which needs such a layout");
        }
        if history.usage.uses.intersects(Uses::SHARES_MEMORY | Uses::SHORT_LIVED) {
            return no_finding("its memory is aliased, so it has to start from VK_IMAGE_LAYOUT_UNDEFINED");
        }
        let message = format!(
            "$image passes through VK_IMAGE_LAYOUT_{layout:?} between its stores, so on {targets} tiles that have \
             not changed are written again."
        );
        let fix = match layout {
            Layout::UNDEFINED => {
                "after its first frame, give the layout that it is really in as initialLayout or oldLayout"
            }
            _ => "keep it in colour attachment, read-only, transfer source and present layouts",
        };
        let finding = wording::of_image(history, targets, message).variant(layout.as_raw().to_string());
        Ok(finding.one_of_many(true).fix(fix).after_first_frame())
    });
}
