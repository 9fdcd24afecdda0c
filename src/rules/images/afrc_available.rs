use vk::Format;

use crate::gpu::Obstacle;
use crate::model::format;
use crate::rules::prelude::*;
use crate::track::Present;

pub static RULE: Rule = Rule {
    name: "afrc-available",
    code: "TILEWARN412",
    level: Level::Advice,
    vendors: Vendors::Mali,
    summary: "The swapchain could use fixed-rate compression.",
    what: "A large swapchain of 8-bit colour presents without fixed-rate compression, on a Mali that has it: the \
        G715 and later. None of its flags or usages rules that compression out.",
    why: "Fixed-rate compression at least halves the bytes that each frame writes and the display reads. It is \
        lossy, which matters least for the final picture.",
    fix: "Enable `VK_EXT_image_compression_control_swapchain`, ask the surface which rates it supports, and chain \
        `VkImageCompressionControlEXT`.",
    example: Example::c(
        "
        swapchainInfo.pNext = NULL;",
        "
        VkImageCompressionControlEXT control = {
            .sType = VK_STRUCTURE_TYPE_IMAGE_COMPRESSION_CONTROL_EXT,
            .flags = VK_IMAGE_COMPRESSION_FIXED_RATE_DEFAULT_EXT,
        };
        swapchainInfo.pNext = &control;",
    ),
    sources: &[arm::AFRC],
    thresholds: &[&PIXELS],
    checks: &[Check::Present(check)],
};

static PIXELS: Threshold = Threshold {
    name: "afrc-available-pixels",
    meaning: "Pixels from which a swapchain is large.",
    default: 2560 * 1080,
    range: 1..=1 << 40,
};

fn check(present: &Present, findings: &mut Findings) {
    let image = &present.info.image;
    let is_8_bit =
        matches!(format::without_srgb(format::unpacked(image.format)), Format::R8G8B8A8_UNORM | Format::B8G8R8A8_UNORM);
    if !is_8_bit {
        return findings.pass_over("its format is not 8-bit RGBA or BGRA");
    }
    if Obstacle::all_of(image).next().is_some() {
        return findings.pass_over("its usage or flags rule out compression");
    }
    if image.has_fixed_rate {
        return findings.pass_over("it uses fixed-rate compression already");
    }
    if image.texels() < findings.threshold(&PIXELS) {
        return findings.pass_over("it has fewer pixels than the threshold");
    }
    findings.report(Case::of(present.subject), |targets| {
        let newer = targets.filter(|gpu| gpu.mali().is_some_and(|mali| mali.model >= 715));
        let message = format!(
            "$swapchain does not use the fixed-rate compression of {newer}, which is lossy and at least halves its \
             size."
        );
        let fix = "chain VkImageCompressionControlEXT with VK_IMAGE_COMPRESSION_FIXED_RATE_DEFAULT_EXT";
        Ok(Finding::new(Level::Advice, newer, message).about("swapchain", present.subject).fix(fix))
    });
}
