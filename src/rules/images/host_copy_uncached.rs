use super::textures;
use crate::rules::prelude::*;
use crate::track::{Image, Uses};

pub static RULE: Rule = Rule {
    name: "host-copy-uncached",
    code: "TILEWARN415",
    level: Level::Advice,
    vendors: Vendors::Mali,
    summary: "A host image copy touches memory that is not cached.",
    what: "An image whose memory is not `HOST_CACHED` is copied to or from by the host.",
    why: "The CPU does such a copy itself, in an order that suits the image's tiling rather than uncached memory.",
    fix: "Bind the image to a memory type with `VK_MEMORY_PROPERTY_HOST_CACHED_BIT`.",
    example: Example::c(
        "allocation.memoryTypeIndex = findMemoryType(typeBits, VK_MEMORY_PROPERTY_HOST_COHERENT_BIT);",
        "allocation.memoryTypeIndex = findMemoryType(typeBits, VK_MEMORY_PROPERTY_HOST_CACHED_BIT);",
    ),
    sources: &[arm::STAGING_BUFFERS],
    thresholds: &[],
    checks: &[Check::Image(check)],
};

fn check(image: &Image, findings: &mut Findings) {
    if !image.evidence.uses.contains(Uses::HOST_COPY | Uses::UNCACHED) {
        return findings.pass_over("the host does not copy to or from it, or its memory is cached");
    }
    findings.report(Case::of(&image.subject), |targets| {
        let finding =
            textures::advice(image, targets, "The host copies to or from $image, whose memory is not cached.");
        Ok(finding.said(Timing::Now).fix("bind it to a memory type with VK_MEMORY_PROPERTY_HOST_CACHED_BIT"))
    });
}
