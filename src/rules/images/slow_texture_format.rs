use vk::Format;

use super::textures;
use crate::rules::prelude::*;
use crate::track::Sampling;

pub static RULE: Rule = Rule {
    name: "slow-texture-format",
    code: "TILEWARN407",
    level: Level::Advice,
    vendors: Vendors::Both,
    summary: "A 32-bit float or 3D texture is filtered.",
    what: "A shader uses such an image through a combined descriptor whose sampler filters.",
    why: "Filtering it takes twice the cycles of a 2D texture of up to 16 bits a channel, and the two factors \
        multiply.",
    fix: "Use a 16-bit or packed format, a nearest filter, or a 2D texture.",
    example: Example::c(
        "
        image.format      = VK_FORMAT_R32G32B32A32_SFLOAT;
        sampler.magFilter = VK_FILTER_LINEAR;",
        "
        image.format      = VK_FORMAT_R16G16B16A16_SFLOAT;
        sampler.magFilter = VK_FILTER_LINEAR;",
    ),
    sources: &[arm::TEXTURE_SAMPLING_PERFORMANCE, qualcomm::TEXTURE_FETCH_BOTTLENECK_OPTIMIZATION],
    thresholds: &[],
    checks: &[Check::Sampling(check)],
};

fn check(sampling: &Sampling, findings: &mut Findings) {
    let (Some(image), Some(sampler)) = (sampling.image, sampling.sampler) else {
        return findings.pass_over("only combined image samplers are checked");
    };
    if !sampler.info.is_filtered {
        return findings.pass_over("the sampler does not filter");
    }
    let is_wide = matches!(
        image.info.format,
        Format::R32_SFLOAT | Format::R32G32_SFLOAT | Format::R32G32B32_SFLOAT | Format::R32G32B32A32_SFLOAT
    );
    let (fault, factor, fix) = match (is_wide, image.info.image_type == vk::ImageType::TYPE_3D) {
        (true, true) => ("is 3D and has 32-bit floats", 4, "use 16-bit floats"),
        (true, false) => ("has 32-bit floats", 2, "use 16-bit floats or a packed format, or VK_FILTER_NEAREST"),
        (false, true) => ("is 3D", 2, "if it is sampled for most pixels, see whether a 2D texture would do"),
        (false, false) => return findings.pass_over("it is not 3D and has no 32-bit floats"),
    };
    findings.report(Case::of(&image.subject), |targets| {
        let message = format!("$image {fault}, so filtering it takes about {factor} times as long.");
        Ok(textures::advice(image, targets, message).said(Timing::Now).variant(fault).fix(fix))
    });
}
