use vk::Format;

use super::textures::{self, LARGE};
use crate::model::format;
use crate::rules::prelude::*;
use crate::text;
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
    example: None,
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
    let is_candidate =
        is_color && info.image_type == vk::ImageType::TYPE_2D && image.evidence.uses.contains(Uses::UPLOADED);
    if is_candidate && textures::is_large(image, findings) {
        findings.rejudge(&image.subject, (), image.evidence.version(), |targets| {
            let size = text::bytes(info.texels().saturating_mul(format::bytes(info.format)?.into()));
            let message = format!("$0 is uploaded once and then only sampled, yet is not compressed: it takes {size}.");
            let fix = format!(
                "compress it when the application is built; as ASTC 4×4 it takes {}",
                text::bytes(info.texels())
            );
            textures::is_asset(image).then(|| textures::advice(image, targets, message).fix(fix))
        });
    }
}
