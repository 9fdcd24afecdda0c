use super::wording;
use crate::rules::prelude::*;
use crate::track::AttachmentHistory;

pub static RULE: Rule = Rule {
    name: "depth-recleared",
    code: "TILEWARN213",
    level: Level::Advice,
    vendors: Vendors::Adreno,
    summary: "One depth image is cleared for several passes of a frame.",
    what: "A pass clears the same depth image, level and layers as an earlier pass of the frame. Disjoint areas, and \
        the faces or layers of one colour image, need a clear each and do not count. It concerns Adreno from the 7xx \
        series on.",
    why: "The later pass cannot be binned while the earlier one still renders.",
    fix: "Keep the depth image uncleared from pass to pass, or give each pass its own, which costs memory.",
    example: None,
    sources: &[qualcomm::CONCURRENT_BINNING],
    thresholds: &[&RECURRENCE],
    checks: &[Check::Attachment(check)],
};

fn check(history: &AttachmentHistory, findings: &mut Findings) {
    if history.depth_was_cleared && history.usage.touched.contains(vk::ImageAspectFlags::DEPTH) {
        findings.report(Case::of(&history.identity), |targets| {
            let targets = targets.filter(|gpu| gpu.adreno().is_some_and(|adreno| adreno.model >= 700));
            let fields = text::list(history.attachment().operation_fields(vk::ImageAspectFlags::DEPTH, "loadOp"));
            let message = format!(
                "$pass clears $image ({fields}), as an earlier pass of the frame did. That stops concurrent \
                 binning on {targets}."
            );
            let fix = "give each pass its own depth image, or share it without clearing";
            Ok(wording::of_image(history, targets, message).fix(fix))
        });
    }
}
