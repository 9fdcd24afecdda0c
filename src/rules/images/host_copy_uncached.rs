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
    example: None,
    sources: &[arm::STAGING_BUFFERS],
    thresholds: &[],
    checks: &[Check::Image(check)],
};

fn check(image: &Image, findings: &mut Findings) {
    if image.evidence.uses.contains(Uses::HOST_COPY | Uses::UNCACHED) {
        findings.judge(&image.subject, (), |targets| {
            let finding =
                textures::advice(image, targets, "The host copies to or from $0, whose memory is not cached.");
            Some(finding.said(Timing::Now).fix("bind it to a memory type with VK_MEMORY_PROPERTY_HOST_CACHED_BIT"))
        });
    }
}
