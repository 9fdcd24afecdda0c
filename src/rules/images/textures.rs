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

/// The reason to give for an image that fails [`is_asset`].
pub const NOT_AN_ASSET: &str = "it is not a texture that is uploaded once and then only sampled";

/// Whether the image is content that ships with the application, rather than a video frame, a glyph cache or a render
/// target.
pub fn is_asset(image: &Image) -> bool {
    let changes = Uses::REWRITTEN | Uses::SHORT_LIVED | Uses::ATTACHMENT | Uses::STORAGE | Uses::HIDDEN | Uses::UNKNOWN;
    let uses = image.evidence.uses;
    uses.contains(Uses::UPLOADED | Uses::SAMPLED) && !uses.intersects(changes) && !image.shares_memory()
}

/// Advice about `$image`. All images with the same problem are folded into one finding, which is printed at the end
/// because a later use of an image may withdraw it.
pub fn advice(image: &Image, targets: Targets, message: impl Into<String>) -> Finding {
    Finding::new(Level::Advice, targets, message).about("image", &image.subject).one_of_many(true).said(Timing::AtEnd)
}
