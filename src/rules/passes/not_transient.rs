use vk::ImageUsageFlags as Usage;

use crate::rules::prelude::*;
use crate::track::{Image, Uses};

pub static RULE: Rule = Rule {
    name: "not-transient",
    code: "TILEWARN214",
    level: Level::Warning,
    vendors: Vendors::Both,
    summary: "An attachment that never leaves the tile takes real memory.",
    what: "An image is an attachment that no pass loads or stores, and nothing samples or copies it, whatever its \
        usage allows. Yet it lacks `VK_IMAGE_USAGE_TRANSIENT_ATTACHMENT_BIT`, or has it and is not bound to the \
        lazily allocated memory that the device offers for it. Images that are made anew in every frame count too. \
        Those that share their memory, or that a descriptor holds for sampling, are exempt.",
    why: "Its contents only ever live in tile memory. Lazily allocated memory is then never committed.",
    fix: "Add the transient usage, and choose a memory type with `VK_MEMORY_PROPERTY_LAZILY_ALLOCATED_BIT` where the \
        image's `memoryTypeBits` offer one.",
    example: Example::c(
        "
        imageInfo.usage = VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT;
        memoryFlags     = VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT;",
        "
        imageInfo.usage = VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT | VK_IMAGE_USAGE_TRANSIENT_ATTACHMENT_BIT;
        memoryFlags     = VK_MEMORY_PROPERTY_LAZILY_ALLOCATED_BIT; // Or DEVICE_LOCAL where there is none.",
    ),
    sources: &[qualcomm::BUFFER_BEST_PRACTICES, arm::RENDER_PASSES],
    thresholds: &[&RECURRENCE],
    checks: &[Check::Image(check), Check::ShortLivedImage(check_short_lived)],
};

const LAZY: &str = "memory with VK_MEMORY_PROPERTY_LAZILY_ALLOCATED_BIT";

fn check(image: &Image, findings: &mut Findings) {
    if !image.info.can_be_attachment() {
        return findings.pass_over("it cannot be an attachment");
    }
    findings.report(Case::of(&image.subject).evidence(image.evidence.version()), |targets| verdict(image, targets));
}

/// No one such image lives long enough to count, so those that are alike count together.
fn check_short_lived(image: &Image, findings: &mut Findings) {
    if image.stays_on_tile() && findings.frames().is_looping {
        let case = Case::of(&Application).variant(image.similarity()).evidence(image.evidence.version());
        findings.report(case, |targets| verdict(image, targets));
    }
}

fn verdict(image: &Image, targets: Targets) -> Verdict {
    let Image { info, evidence, subject, .. } = image;
    if !evidence.uses.contains(Uses::ATTACHMENT) {
        return no_finding("it has not been an attachment");
    }
    if evidence.uses.contains(Uses::LEFT_TILE) {
        return no_finding("a pass loads or stores it");
    }
    if !image.stays_on_tile() {
        return no_finding("its memory is shared or sparse, or something other than a pass may use it");
    }
    let attachments = Usage::COLOR_ATTACHMENT | Usage::DEPTH_STENCIL_ATTACHMENT | Usage::INPUT_ATTACHMENT;
    let other_usage = info.usage & !(attachments | Usage::TRANSIENT_ATTACHMENT);
    let (fault, fix) = if !info.usage.contains(Usage::TRANSIENT_ATTACHMENT) {
        let first = if other_usage.is_empty() {
            String::new()
        } else {
            format!("take {other_usage:?} out of usage, which nothing needs; ")
        };
        let fix =
            format!("{first}add VK_IMAGE_USAGE_TRANSIENT_ATTACHMENT_BIT to usage, and bind {LAZY} where there is any");
        ("it is not transient", fix)
    } else if evidence.uses.contains(Uses::LAZY_MEMORY_MISSED) {
        ("its memory is not lazily allocated", format!("bind {LAZY}"))
    } else {
        return no_finding("it is transient, and has lazily allocated memory if the device offers any");
    };
    let message = format!("$image is never loaded or stored, yet it takes real memory, since {fault}.");
    // The other usage may be for something rare, such as a screenshot.
    let timing = if other_usage.is_empty() { Timing::Settled } else { Timing::AtEnd };
    Ok(Finding::new(Level::Warning, targets, message)
        .about("image", subject)
        .at_creation()
        .variant(fault)
        .fix(fix)
        .said(timing))
}
