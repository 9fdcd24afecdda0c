use crate::rules::images::compression::{self, Compression};
use crate::rules::prelude::*;
use crate::track::Present;

pub static RULE: Rule = Rule {
    name: "swapchain-uncompressed",
    code: "TILEWARN306",
    level: Level::Warning,
    vendors: Vendors::Both,
    summary: "A swapchain's usage, flags or compression control cost its images their compression.",
    what: "A swapchain has storage usage, `VK_IMAGE_COMPRESSION_DISABLED_EXT`, or a mutable format with a list that \
        does not keep compression. The conditions for each target are those of `compression-disabled` and \
        `mutable-format`. It is advice if the application really needs that usage or flag.",
    why: "Every frame is then written by the GPU and read by the display at full size.",
    fix: "Ask only for the usage and flags that the swapchain needs, not for all that the surface supports.",
    example: Example::c(
        "info.imageUsage = caps.supportedUsageFlags; // This includes storage usage.",
        "info.imageUsage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT;",
    ),
    sources: &[qualcomm::UBWC, arm::AFBC_TEXTURES, arm::AFRC],
    thresholds: &[],
    checks: &[Check::Present(check)],
};

fn check(present: &Present, findings: &mut Findings) {
    findings.report(Case::of(present.subject).evidence(present.evidence.version()), |targets| {
        let compression =
            Compression { info: &present.info.image, evidence: &present.evidence, fields: &compression::SWAPCHAIN };
        // The message is shared with the rules about images, so it calls the swapchain `$image`.
        Ok(compression.verdict(targets, |_| true)?.about("image", present.subject))
    });
}
