//! What the rules about textures share.

use crate::rules::prelude::*;
use crate::track::{Image, Uses};

pub static LARGE: Threshold = Threshold {
    name: "images-texels",
    meaning: "Texels from which an image is large. One setting serves the whole family.",
    default: 512 * 512,
    range: 1..=1 << 40,
};

pub fn is_large(image: &Image, findings: &Findings) -> bool {
    image.info.texels() >= findings.threshold(&LARGE)
}

/// It is content that ships with the application, rather than a video frame, a glyph cache or a render target.
pub fn is_asset(image: &Image) -> bool {
    let changes = Uses::REWRITTEN | Uses::SHORT_LIVED | Uses::ATTACHMENT | Uses::STORAGE | Uses::HIDDEN | Uses::UNKNOWN;
    let uses = image.evidence.uses;
    uses.contains(Uses::UPLOADED | Uses::SAMPLED) && !uses.intersects(changes) && image.shared_memory().is_none()
}

/// One finding for all such images, which later evidence may yet shrink.
pub fn advice(image: &Image, targets: Targets, message: impl Into<String>) -> Finding {
    Finding::new(Level::Advice, targets, message).also_about([&image.subject]).one_of_many(true).said(Timing::AtEnd)
}
