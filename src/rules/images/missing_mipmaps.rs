use super::textures::{self, LARGE};
use crate::rules::prelude::*;
use crate::track::{Image, Uses};

pub static RULE: Rule = Rule {
    name: "missing-mipmaps",
    code: "TILEWARN406",
    level: Level::Advice,
    vendors: Vendors::Both,
    summary: "A large texture in a 3D scene has no mipmaps.",
    what: "A large 2D image with one level is uploaded, then only sampled, and the first draw to use it has a depth \
        test. A sky box or a look-up table may not need any.",
    why: "A distant surface then reads texels that lie far apart, and misses the texture cache at nearly every \
        pixel.",
    fix: "Give it a full chain of levels.",
    example: Example::c(
        "
        info.extent    = (VkExtent3D){2048, 2048, 1};
        info.mipLevels = 1;",
        "
        info.extent    = (VkExtent3D){2048, 2048, 1};
        info.mipLevels = 12; // Upload or generate every level.",
    ),
    sources: &[arm::TEXTURE_SAMPLING_PERFORMANCE, qualcomm::TEXTURE_FETCH_BOTTLENECK_OPTIMIZATION],
    thresholds: &[&LARGE],
    checks: &[Check::Image(check)],
};

fn check(image: &Image, findings: &mut Findings) {
    if image.info.levels != 1 || image.info.image_type != vk::ImageType::TYPE_2D {
        return findings.pass_over("it has mipmaps, or is not 2D");
    }
    if !image.evidence.uses.contains(Uses::UPLOADED | Uses::DEPTH_TESTED) {
        return findings.pass_over("it is not an uploaded texture that a depth-tested draw samples");
    }
    if !textures::is_large(image, findings) {
        return findings.pass_over("it has fewer texels than the threshold");
    }
    findings.report(Case::of(&image.subject).evidence(image.evidence.version()), |targets| {
        if !textures::is_asset(image) {
            return no_finding(textures::NOT_AN_ASSET);
        }
        let message = "$image has one mip level, and is sampled by draws with a depth test.";
        Ok(textures::advice(image, targets, message).fix("raise mipLevels, and fill the levels"))
    });
}
