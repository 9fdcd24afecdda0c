use super::textures;
use crate::rules::prelude::*;
use crate::track::{Image, Uses};

pub static RULE: Rule = Rule {
    name: "astc-decode-mode",
    code: "TILEWARN408",
    level: Level::Advice,
    vendors: Vendors::Mali,
    summary: "An ASTC texture is decoded to 16-bit floats.",
    what: "A sampled image has a view in a UNORM ASTC format with no `VkImageViewASTCDecodeModeEXT`. sRGB formats \
        are always decoded to 8 bits.",
    why: "Decoded to 8 bits, it takes half the room in the texture cache and less energy to filter.",
    fix: "Enable `VK_EXT_astc_decode_mode`, and ask for `VK_FORMAT_R8G8B8A8_UNORM`.",
    example: Example::c(
        "
        viewInfo.format = VK_FORMAT_ASTC_6x6_UNORM_BLOCK;
        viewInfo.pNext  = NULL;",
        "
        VkImageViewASTCDecodeModeEXT mode = {
            .sType      = VK_STRUCTURE_TYPE_IMAGE_VIEW_ASTC_DECODE_MODE_EXT,
            .decodeMode = VK_FORMAT_R8G8B8A8_UNORM,
        };
        viewInfo.format = VK_FORMAT_ASTC_6x6_UNORM_BLOCK;
        viewInfo.pNext  = &mode;",
    ),
    sources: &[arm::TEXTURE_SAMPLING_PERFORMANCE],
    thresholds: &[],
    checks: &[Check::Image(check)],
};

fn check(image: &Image, findings: &mut Findings) {
    if !image.evidence.uses.contains(Uses::WIDE_DECODING | Uses::SAMPLED) {
        return findings.pass_over("it is not sampled through an ASTC view that decodes to 16-bit floats");
    }
    findings.report(Case::of(&image.subject), |targets| {
        let message =
            format!("A view of $image sets no ASTC decode mode, so on {targets} it is decoded to 16-bit floats.");
        let fix = "chain VkImageViewASTCDecodeModeEXT with decodeMode = VK_FORMAT_R8G8B8A8_UNORM";
        Ok(textures::advice(image, targets, message).said(Timing::Now).fix(fix))
    });
}
