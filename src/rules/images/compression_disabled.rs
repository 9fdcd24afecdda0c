use super::compression::{self, Compression};
use crate::gpu::Obstacle;
use crate::rules::prelude::*;
use crate::track::{Image, Uses};

pub static RULE: Rule = Rule {
    name: "compression-disabled",
    code: "TILEWARN402",
    level: Level::Warning,
    vendors: Vendors::Both,
    summary: "A render target loses framebuffer compression to a flag, a usage or its tiling.",
    what: "A pass loads or stores a single-sampled image that would be compressed but for one of these.\n\n\
        - Linear tiling, aliasing, host transfer or shading-rate usage, or `VK_IMAGE_COMPRESSION_DISABLED_EXT`.\n\
        - Storage usage. On Adreno 7xx compression is lost only once a shader uses it as a storage image; that is \
        inferred from Mesa's driver.\n\
        - Adreno: sparse binding or density-map usage.\n\n\
        It is advice if the application really needs that flag, usage or tiling. Images shared with another API are \
        left alone.",
    why: "UBWC on Adreno and AFBC on Mali are lossless, and roughly halve the memory traffic of a render target.",
    fix: "Create each image with only the flags and usages that it needs.",
    example: Example::c(
        "
        info.usage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_SAMPLED_BIT
                   | VK_IMAGE_USAGE_STORAGE_BIT; // No shader uses it as a storage image.",
        "
        info.usage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_SAMPLED_BIT;",
    ),
    sources: &[qualcomm::UBWC, arm::AFBC_TEXTURES],
    thresholds: &[],
    checks: &[Check::Image(check)],
};

fn check(image: &Image, findings: &mut Findings) {
    // The mutable-format rule reports that flag.
    let is_checked = |obstacle| obstacle != Obstacle::MutableFormat;
    if !image.info.can_be_attachment() {
        return findings.pass_over("it is not a render target");
    }
    if !Obstacle::all_of(&image.info).any(is_checked) {
        return findings.pass_over("it has none of the flags, usages or tilings that this rule checks");
    }
    findings.report(Case::of(&image.subject).evidence(image.evidence.version()), |targets| {
        if !image.evidence.uses.contains(Uses::LEFT_TILE) {
            return no_finding("no pass loads or stores it");
        }
        let compression = Compression { info: &image.info, evidence: &image.evidence, fields: &compression::IMAGE };
        Ok(compression.verdict(targets, is_checked)?.about("image", &image.subject))
    });
}
