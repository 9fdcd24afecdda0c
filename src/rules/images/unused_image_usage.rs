use vk::ImageUsageFlags as Usage;

use super::textures::{self, LARGE};
use crate::rules::prelude::*;
use crate::track::{Image, Uses};

pub static RULE: Rule = Rule {
    name: "unused-image-usage",
    code: "TILEWARN403",
    level: Level::Advice,
    vendors: Vendors::Both,
    summary: "An image has usage bits that it never uses.",
    what: "A large image that is used frame after frame has sampled, storage, input or attachment usage that \
        nothing made use of by the end. Transfer usage is left alone, since a screenshot may need it. Where a bit \
        costs a render target its compression, `compression-disabled` reports it instead.",
    why: "The driver chooses a layout that supports every usage that was asked for, which may be slower for the ones \
        that matter.",
    fix: "Ask for the usages that you need and no others.",
    example: Example::c(
        "
        // No shader samples this depth buffer.
        info.usage = VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT | VK_IMAGE_USAGE_SAMPLED_BIT;",
        "
        info.usage = VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT;",
    ),
    sources: &[qualcomm::IMAGES, arm::AFBC_TEXTURES],
    thresholds: &[&LARGE, &RECURRENCE],
    checks: &[Check::Image(check)],
};

fn check(image: &Image, findings: &mut Findings) {
    let uses = image.evidence.uses;
    let usages = [
        (Usage::SAMPLED, Uses::SAMPLED | Uses::DESCRIPTOR),
        (Usage::STORAGE, Uses::STORAGE | Uses::STORAGE_DESCRIPTOR | Uses::LEFT_TILE),
        (Usage::INPUT_ATTACHMENT, Uses::INPUT | Uses::NAMED_AS_INPUT),
        (Usage::COLOR_ATTACHMENT | Usage::DEPTH_STENCIL_ATTACHMENT, Uses::ATTACHMENT),
    ];
    let mut unused = Usage::empty();
    for (usage, signs_of_use) in usages {
        if !uses.intersects(signs_of_use) {
            unused |= usage & image.info.usage;
        }
    }
    if !image.is_followed() {
        return findings.pass_over("it can be neither an attachment nor a storage image");
    }
    if !textures::is_large(image, findings) {
        return findings.pass_over("it has fewer texels than the threshold");
    }
    findings.report(Case::of(&image.subject).evidence(image.evidence.version()), |targets| {
        if uses.intersects(Uses::HIDDEN | Uses::UNKNOWN | Uses::SHORT_LIVED) || image.shares_memory() {
            return no_finding("it is short-lived, or may be used in ways that tilelint cannot see");
        }
        if !uses.intersects(Uses::ATTACHMENT | Uses::SAMPLED | Uses::STORAGE) {
            return no_finding("no pass or shader has used it yet");
        }
        if image.stays_on_tile() {
            return no_finding("it never leaves the tile, which is for not-transient to judge");
        }
        if unused.is_empty() {
            return no_finding("all of its usage bits are used");
        }
        let message = format!("$image has {unused:?} in usage, and is never used that way.");
        Ok(textures::advice(image, targets, message)
            .variant(format!("{:x}", unused.as_raw()))
            .fix(format!("take {unused:?} out of VkImageCreateInfo::usage")))
    });
}
