use vk::ImageUsageFlags as Usage;

use crate::rules::prelude::*;
use crate::track::{Image, Uses};

pub static RULE: Rule = Rule {
    name: "not-transient",
    code: "TILEWARN214",
    level: Level::Warning,
    vendors: Vendors::Both,
    summary: "An attachment that never leaves the tile takes real memory.",
    what: "An image's usage allows nothing but attachments, and no pass loads or stores it. Yet it lacks \
        `VK_IMAGE_USAGE_TRANSIENT_ATTACHMENT_BIT`, or has it and is not bound to the lazily allocated memory that the \
        device offers for it. Images that share their memory are exempt.",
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
    checks: &[Check::Image(check)],
};

const LAZY: &str = "memory with VK_MEMORY_PROPERTY_LAZILY_ALLOCATED_BIT";

fn check(image: &Image, findings: &mut Findings) {
    let Image { info, evidence, subject, .. } = image;
    let attachments = Usage::COLOR_ATTACHMENT | Usage::DEPTH_STENCIL_ATTACHMENT | Usage::INPUT_ATTACHMENT;
    if !(attachments | Usage::TRANSIENT_ATTACHMENT).contains(info.usage) {
        return findings.pass_over("its usage allows more than attachments");
    }
    findings.report(Case::of(subject).evidence(evidence.version()), |targets| {
        let is_sparse = info.flags.contains(vk::ImageCreateFlags::SPARSE_BINDING);
        if !evidence.uses.contains(Uses::ATTACHMENT) {
            return no_finding("it has not been an attachment");
        }
        if evidence.uses.contains(Uses::LEFT_TILE) {
            return no_finding("a pass loads or stores it");
        }
        if evidence.uses.contains(Uses::UNKNOWN) || image.shares_memory() || is_sparse {
            return no_finding("its memory is shared or sparse, or it may be used in a way that tilelint cannot see");
        }
        let (fault, fix) = if !info.usage.contains(Usage::TRANSIENT_ATTACHMENT) {
            let fix =
                format!("add VK_IMAGE_USAGE_TRANSIENT_ATTACHMENT_BIT to usage, and bind {LAZY} where there is any");
            ("it is not transient", fix)
        } else if evidence.uses.contains(Uses::LAZY_MEMORY_MISSED) {
            ("its memory is not lazily allocated", format!("bind {LAZY}"))
        } else {
            return no_finding("it is transient, and has lazily allocated memory if the device offers any");
        };
        let message = format!("$image is never loaded or stored, yet it takes real memory, since {fault}.");
        Ok(Finding::new(Level::Warning, targets, message)
            .about("image", subject)
            .at_creation()
            .variant(fault)
            .fix(fix)
            .said(Timing::Settled))
    });
}
