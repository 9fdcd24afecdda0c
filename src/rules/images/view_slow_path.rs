use vk::Format;

use super::textures;
use crate::rules::prelude::*;
use crate::track::{Image, Uses};

pub static RULE: Rule = Rule {
    name: "view-slow-path",
    code: "TILEWARN416",
    level: Level::Advice,
    vendors: Vendors::Mali,
    summary: "A texture's view needs Mali's larger texture descriptor.",
    what: "A texture that is uploaded once has contents in level 0, and no view that begins there. Or it has four \
        8-bit channels, and every view only swaps red and blue. Other swizzles also need the larger descriptor, but \
        are taken to be deliberate, as are the levels of render targets and of textures that are streamed.",
    why: "Mali has a compact descriptor for common settings and a larger one for the rest. Fewer of the larger ones \
        fit in the GPU's cache, which lowers texture throughput.",
    fix: "Create the image without the levels that are skipped. Choose between the RGBA and BGRA formats rather than \
        swizzling.",
    example: Example::c(
        "
        view.format       = VK_FORMAT_R8G8B8A8_UNORM;
        view.components.r = VK_COMPONENT_SWIZZLE_B;
        view.components.b = VK_COMPONENT_SWIZZLE_R;",
        "
        view.format     = VK_FORMAT_B8G8R8A8_UNORM; // Create the image in this format too.
        view.components = (VkComponentMapping){0};  // The identity swizzle.",
    ),
    sources: &[arm::TEXTURE_AND_SAMPLER_DESCRIPTORS],
    thresholds: &[],
    checks: &[Check::Image(check)],
};

fn check(image: &Image, findings: &mut Findings) {
    let uses = image.evidence.uses;
    // Nearly every texture has such views, so this avoids opening a case for each.
    if uses.contains(Uses::TOP_LEVEL_VIEW | Uses::UNSWAPPED_VIEW) {
        return findings
            .withdraw(Case::of(&image.subject), "it has views that start at level 0 and do not swap red and blue");
    }
    findings.report(Case::of(&image.subject).evidence(image.evidence.version()), |targets| {
        if !textures::is_asset(image) {
            return no_finding(textures::NOT_AN_ASSET);
        }
        let has_swapped_format = matches!(
            image.info.format,
            Format::R8G8B8A8_UNORM | Format::R8G8B8A8_SRGB | Format::B8G8R8A8_UNORM | Format::B8G8R8A8_SRGB
        );
        // If level 0 has not been written, the texture is being streamed and its views are meant to skip that level.
        let (cause, fix) = if uses.contains(Uses::TOP_LEVEL_WRITTEN) && !uses.contains(Uses::TOP_LEVEL_VIEW) {
            ("skips its first levels", "create the image without those levels, and set baseMipLevel to 0")
        } else if has_swapped_format && !uses.contains(Uses::UNSWAPPED_VIEW) {
            ("swaps red and blue", "use the format with the other order of channels, and no swizzle")
        } else {
            return no_finding("the levels and swizzles of its views look deliberate");
        };
        let message = format!("A view of $image {cause}, so it needs the larger texture descriptor on {targets}.");
        Ok(textures::advice(image, targets, message).variant(cause).fix(fix))
    });
}
