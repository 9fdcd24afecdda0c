//! How this family's findings name things. In those about an attachment, `$image` is its image and `$pass` its pass.

use ash::vk::ImageAspectFlags as Aspects;

use crate::model::format;
use crate::rules::prelude::*;
use crate::track::{AttachmentHistory, PassRun, stem};

/// Tells a pass from others in a fingerprint.
pub fn place(run: &PassRun) -> String {
    format!("{}/{}", run.labels.stems(), stem(&run.subject.name()))
}

pub fn of_pass(run: &PassRun, level: Level, targets: Targets, message: String) -> Finding {
    Finding::new(level, targets, message).about_pass(run).identified_by(run.labels.stems())
}

/// Advice about the image itself: one finding, however many passes use it.
pub fn of_image(history: &AttachmentHistory, targets: Targets, message: String) -> Finding {
    Finding::new(Level::Advice, targets, message)
        .about("image", history.image())
        .about("pass", &history.run.subject)
        .at_creation()
}

pub fn finding(history: &AttachmentHistory, level: Level, targets: Targets, message: impl Into<String>) -> Finding {
    let place = format!("{}/{}", place(&history.run), history.attachment().field);
    Finding::new(level, targets, message)
        .about("image", history.image())
        .about("pass", &history.run.subject)
        .identified_by(place)
}

pub fn aspect(aspects: Aspects) -> &'static str {
    if aspects == Aspects::STENCIL { "stencil" } else { "depth" }
}

/// The image, or one aspect of it.
pub fn part(history: &AttachmentHistory, aspects: Aspects) -> String {
    if aspects.contains(format::aspects(history.attachment().format)) {
        "$image".into()
    } else {
        format!("the {} of $image", aspect(aspects))
    }
}

pub fn set_load(history: &AttachmentHistory, aspects: Aspects, operation: &str) -> String {
    format!(
        "set {} to VK_ATTACHMENT_LOAD_OP_{operation}",
        text::list(history.attachment().operation_fields(aspects, "loadOp"))
    )
}

pub fn set_store(history: &AttachmentHistory, aspects: Aspects, operation: &str) -> String {
    format!(
        "set {} to VK_ATTACHMENT_STORE_OP_{operation}",
        text::list(history.attachment().operation_fields(aspects, "storeOp"))
    )
}

/// The fix for a store that nothing needs.
pub fn drop_store(history: &AttachmentHistory, aspects: Aspects) -> String {
    if history.run.pass.is_resolve_target(history.index) {
        format!("do not resolve to $image: drop that resolve target from {}", history.attachment().field)
    } else {
        set_store(history, aspects, "DONT_CARE")
    }
}
