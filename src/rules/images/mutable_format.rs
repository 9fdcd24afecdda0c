use super::compression::{self, Compression};
use crate::gpu::{Gpu, Obstacle};
use crate::model::format;
use crate::rules::prelude::*;
use crate::track::{Image, Uses};

pub static RULE: Rule = Rule {
    name: "mutable-format",
    code: "TILEWARN401",
    level: Level::Warning,
    vendors: Vendors::Both,
    summary: "`VK_IMAGE_CREATE_MUTABLE_FORMAT_BIT` costs an image its compression.",
    what: "The GPU reads or writes the memory of an image that would be compressed but for this flag. The message \
        gives the formats of its views, and so whether to drop the flag or which format list to pass.\n\n\
        - Adreno keeps compression with a list of one UNORM and sRGB pair, and from the 740 on with UNORM and UINT. \
        That is inferred from Mesa's driver.\n\
        - Mali loses it before Valhall whatever the list, and never from Valhall on.\n\n\
        It is advice from Adreno 750 on, and where the views are needed and no list would help. It is quiet where \
        something else that the image needs costs it compression anyway.",
    why: "A driver that must allow for any view format cannot choose a compressed layout, which roughly doubles the \
        image's memory traffic.",
    fix: "Drop the flag. If views need it, pass their formats in a `VkImageFormatListCreateInfo`.",
    example: Example::c(
        "
        info.format = VK_FORMAT_R8G8B8A8_UNORM;
        info.flags  = VK_IMAGE_CREATE_MUTABLE_FORMAT_BIT; // For an sRGB view.",
        "
        VkFormat formats[] = {VK_FORMAT_R8G8B8A8_UNORM, VK_FORMAT_R8G8B8A8_SRGB};
        VkImageFormatListCreateInfo list = {
            .sType           = VK_STRUCTURE_TYPE_IMAGE_FORMAT_LIST_CREATE_INFO,
            .viewFormatCount = 2,
            .pViewFormats    = formats,
        };
        info.format = VK_FORMAT_R8G8B8A8_UNORM;
        info.flags  = VK_IMAGE_CREATE_MUTABLE_FORMAT_BIT;
        info.pNext  = &list;",
    ),
    sources: &[qualcomm::FEATURES_TO_AVOID, arm::AFBC_TEXTURES],
    thresholds: &[],
    checks: &[Check::Image(check)],
};

fn check(image: &Image, findings: &mut Findings) {
    if !image.info.flags.contains(vk::ImageCreateFlags::MUTABLE_FORMAT) {
        return findings.pass_over("it does not have VK_IMAGE_CREATE_MUTABLE_FORMAT_BIT");
    }
    findings.report(Case::of(&image.subject).evidence(image.evidence.version()), |targets| verdict(image, targets));
}

fn verdict(image: &Image, targets: Targets) -> Verdict {
    let uses = image.evidence.uses;
    if !uses.intersects(Uses::LEFT_TILE | Uses::SAMPLED | Uses::STORAGE | Uses::TRANSFER) {
        return no_finding("the GPU never reads or writes its memory");
    }
    let compression = Compression { info: &image.info, evidence: &image.evidence, fields: &compression::IMAGE };
    // On a render target, `compression-disabled` asks for the other needless obstacles to go too.
    let is_lost_anyway = |gpu: &Gpu| {
        let mut others = compression.obstacles(gpu).filter(|&other| other != Obstacle::MutableFormat);
        others.any(|other| compression.needs(other, gpu) || !uses.contains(Uses::LEFT_TILE))
    };
    let losing = targets.filter(|gpu| compression.costs(Obstacle::MutableFormat, gpu));
    if losing.is_empty() {
        return no_finding(compression.why_nothing_is_lost(targets));
    }
    let targets = losing.filter(|gpu| !is_lost_anyway(gpu));
    if targets.is_empty() {
        return no_finding("another of its flags or usages costs it compression anyway");
    }
    let fixable = targets.filter(|gpu| !compression.needs(Obstacle::MutableFormat, gpu));
    let is_waste = fixable
        .iter()
        .any(|gpu| compression.is_recoverable(gpu) && gpu.adreno().is_none_or(|adreno| adreno.model < 750));

    let formats = text::list(compression.formats().into_iter().map(format::short_name));
    let (evidence, fix) = if !compression.has_other_views() {
        (format!("It is only ever used as {formats}."), "take VK_IMAGE_CREATE_MUTABLE_FORMAT_BIT out of flags".into())
    } else if fixable.is_empty() {
        let fix = compression::alternative(Obstacle::MutableFormat).into();
        (format!("It is used as {formats}, and no format list would help there."), fix)
    } else {
        (
            format!("It is used as {formats}; a list of just those keeps compression on {fixable}."),
            compression.list_fix(),
        )
    };
    let message = format!(
        "$image loses compression on {targets} because of VK_IMAGE_CREATE_MUTABLE_FORMAT_BIT in flags. {evidence}"
    );
    let level = if is_waste { Level::Warning } else { Level::Advice };
    let is_texture = !uses.intersects(Uses::ATTACHMENT | Uses::STORAGE);
    let finding = Finding::new(level, targets, message).about("image", &image.subject).fix(fix).variant(formats);
    Ok(finding
        .identified_by(if is_texture { "texture" } else { "" })
        .one_of_many(is_texture)
        .said(compression.timing()))
}
