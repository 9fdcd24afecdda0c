use vk::Format;

use super::textures::{self, LARGE};
use crate::model::format;
use crate::rules::prelude::*;
use crate::track::{Image, Uses};

pub static RULE: Rule = Rule {
    name: "uncompressed-texture",
    code: "TILEWARN405",
    level: Level::Advice,
    vendors: Vendors::Both,
    summary: "A large texture is not block-compressed.",
    what: "A large 2D image of 8-bit colour is uploaded, then only sampled, for several frames at least. Desktop \
        formats such as BC pass, since their owner has a way to compress.",
    why: "ASTC or ETC2 takes a quarter of the memory and of the bandwidth, or less.",
    fix: "Compress it to ASTC when the application is built.",
    example: Example::c(
        "info.format = VK_FORMAT_R8G8B8A8_SRGB; // Decoded from a PNG file.",
        "info.format = VK_FORMAT_ASTC_6x6_SRGB_BLOCK; // Compressed when the application is built.",
    ),
    sources: &[arm::TEXTURE_SAMPLING_PERFORMANCE, arm::RUNTIME_COMPRESSION, qualcomm::TEXTURE_COMPRESSION],
    thresholds: &[&LARGE],
    checks: &[Check::Image(check)],
};

fn check(image: &Image, findings: &mut Findings) {
    let info = &image.info;
    let is_color = matches!(
        format::without_srgb(format::unpacked(info.format)),
        Format::R8G8B8A8_UNORM | Format::B8G8R8A8_UNORM | Format::R8G8B8_UNORM | Format::B8G8R8_UNORM
    );
    if !is_color || info.image_type != vk::ImageType::TYPE_2D {
        return findings.pass_over("it is not a 2D image of uncompressed 8-bit colour");
    }
    if !image.evidence.uses.contains(Uses::UPLOADED) {
        return findings.pass_over("nothing is uploaded to it");
    }
    if !textures::is_large(image, findings) {
        return findings.pass_over("it has fewer texels than the threshold");
    }
    findings.report(Case::of(&image.subject).evidence(image.evidence.version()), |targets| {
        if !textures::is_asset(image) {
            return no_finding(textures::NOT_AN_ASSET);
        }
        let Some(texel) = format::bytes(info.format) else {
            return no_finding("the size of its texels is not known");
        };
        let size = text::bytes(info.texels().saturating_mul(texel.into()));
        let message = format!("$image is uploaded once and then only sampled, yet is not compressed: it takes {size}.");
        let fix =
            format!("compress it when the application is built; as ASTC 4×4 it takes {}", text::bytes(info.texels()));
        Ok(textures::advice(image, targets, message).fix(fix))
    });
}
