use super::textures::{self, LARGE};
use crate::gpu::Gpu;
use crate::model::format;
use crate::rules::prelude::*;
use crate::track::{Image, Uses};

pub static RULE: Rule = Rule {
    name: "format-not-compressible",
    code: "TILEWARN404",
    level: Level::Advice,
    vendors: Vendors::Both,
    summary: "A render target's format has no framebuffer compression.",
    what: "A pass loads or stores a large single-sampled image whose format the target does not compress. Qualcomm \
        lists formats only up to the 6xx series, so later ones are not judged. For formats of 64 bits and more, \
        `wide-color-format` reports it instead.",
    why: "Lossless compression roughly halves a render target's memory traffic.",
    fix: "Choose a format that compresses, such as RGBA8, RGB10A2 or D24S8.",
    example: None,
    sources: &[qualcomm::DEVELOPER_GUIDE_SPEC_SHEETS, arm::AFBC_TEXTURES],
    thresholds: &[&LARGE],
    checks: &[Check::Image(check)],
};

fn check(image: &Image, findings: &mut Findings) {
    let info = &image.info;
    let is_plain = info.samples == 1 && info.image_type == vk::ImageType::TYPE_2D && !image.shares_memory();
    let is_narrow = format::bytes(info.format).is_some_and(|bytes| bytes <= 4);
    if !image.evidence.uses.contains(Uses::LEFT_TILE) {
        return findings.pass_over("no pass loads or stores it");
    }
    if !is_plain {
        return findings.pass_over("it is multisampled, is not 2D, or may share its memory");
    }
    if !is_narrow {
        return findings.pass_over("its format has more than 32 bits, which wide-color-format reports instead");
    }
    if !textures::is_large(image, findings) {
        return findings.pass_over("it has fewer texels than the threshold");
    }
    findings.report(Case::of(&image.subject), |targets| {
        let is_listed = |gpu: &Gpu| gpu.adreno().is_none_or(|adreno| adreno.model < 700);
        let affected = targets.filter(|gpu| is_listed(gpu) && !gpu.compresses_format(info.format));
        let message = format!(
            "$image is loaded or stored uncompressed on {affected}, where {:?} has no compression.",
            info.format
        );
        let finding = textures::advice(image, affected, message).variant(info.format.as_raw().to_string());
        Ok(finding.said(Timing::Now).fix("if its range allows, use a UNORM format such as R8G8B8A8 or A2B10G10R10"))
    });
}
