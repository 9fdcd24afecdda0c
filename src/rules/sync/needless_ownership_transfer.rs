use crate::rules::prelude::*;
use crate::track::OwnershipTransfer;

pub static RULE: Rule = Rule {
    name: "needless-ownership-transfer",
    code: "TILEWARN516",
    level: Level::Advice,
    vendors: Vendors::Both,
    summary: "An image goes to another queue family, which then discards it.",
    what: "Frame after frame, barriers transfer the ownership of an image to another queue family, and its contents \
        are then cleared, overwritten or discarded unread. One read at any time withdraws the finding.",
    why: "The transfer exists only to keep the contents. It takes a barrier on each queue, and may make the driver \
        flush caches or decompress the image.",
    fix: "Drop the release barrier. On the other queue, transition from `VK_IMAGE_LAYOUT_UNDEFINED` with \
        `VK_QUEUE_FAMILY_IGNORED`, and keep the semaphore.",
    example: Example::c(
        "
        barrier.srcQueueFamilyIndex = computeFamily;
        barrier.dstQueueFamilyIndex = graphicsFamily; // The next pass clears the image.",
        "
        barrier.oldLayout           = VK_IMAGE_LAYOUT_UNDEFINED;
        barrier.srcQueueFamilyIndex = VK_QUEUE_FAMILY_IGNORED;
        barrier.dstQueueFamilyIndex = VK_QUEUE_FAMILY_IGNORED;",
    ),
    sources: &[arm::PIPELINE_SYNCHRONIZATION],
    thresholds: &[&RECURRENCE],
    checks: &[Check::OwnershipTransfer(check)],
};

fn check(transfer: &OwnershipTransfer, findings: &mut Findings) {
    let case = Case::of(&transfer.identity);
    if transfer.is_needed {
        return findings.rule_out(case, "in at least one frame, its contents are read after the transfer");
    }
    findings.report(case, |targets| {
        let (from, to) = transfer.families;
        let message =
            format!("$image is handed from queue family {from} to {to}, and is then overwritten or discarded unread.");
        let fix = "drop the release barrier; in the acquire barrier, set oldLayout to VK_IMAGE_LAYOUT_UNDEFINED and \
                   both queue family indices to VK_QUEUE_FAMILY_IGNORED; keep the semaphore";
        Ok(Finding::new(Level::Advice, targets, message).about("image", &transfer.image).fix(fix).after_first_frame())
    });
}
