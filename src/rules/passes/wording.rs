//! How this family's findings name things. In those about an attachment, `$0` is its image and `$1` its pass.

use ash::vk::ImageAspectFlags as Aspects;

use crate::model::format;
use crate::rules::prelude::*;
use crate::track::{Movement, PassRun, Role, stem};

/// Tells a pass from others in a fingerprint.
pub fn place(run: &PassRun) -> String {
    format!("{}/{}", run.labels.stems(), stem(&run.subject.name()))
}

pub fn of_pass(run: &PassRun, level: Level, targets: Targets, message: String) -> Finding {
    Finding::new(level, targets, message).about(run.subjects()).role(run.labels.stems())
}

/// Advice about the image itself: one finding, however many passes use it.
pub fn of_image(role: &Role, targets: Targets, message: String) -> Finding {
    Finding::new(Level::Advice, targets, message).about([role.image(), &role.run.subject]).at_creation()
}

pub fn finding(role: &Role, level: Level, targets: Targets, message: impl Into<String>) -> Finding {
    let place = format!("{}/{}", place(&role.run), role.attachment().field);
    Finding::new(level, targets, message).about([role.image(), &role.run.subject]).role(place)
}

/// A warning, or only advice if the fix saves no bytes: the other aspect of a packed format moves them anyway.
pub fn waste(role: &Role, targets: Targets, message: String, wasted: impl Iterator<Item = Movement>) -> Finding {
    let mut wasted = wasted.peekable();
    match wasted.peek() {
        Some(_) => finding(role, Level::Warning, targets, message).wastes(wasted),
        None => finding(role, Level::Advice, targets, message + " That costs little while its other aspect moves too."),
    }
}

pub fn aspect(aspects: Aspects) -> &'static str {
    if aspects == Aspects::STENCIL { "stencil" } else { "depth" }
}

/// The image, or one aspect of it.
pub fn part(role: &Role, aspects: Aspects) -> String {
    if aspects.contains(format::aspects(role.attachment().format)) {
        "$0".into()
    } else {
        format!("the {} of $0", aspect(aspects))
    }
}

pub fn clear_command(is_color: bool) -> &'static str {
    if is_color { "vkCmdClearColorImage" } else { "vkCmdClearDepthStencilImage" }
}

pub fn set_load(role: &Role, aspects: Aspects, operation: &str) -> String {
    format!(
        "set {} to VK_ATTACHMENT_LOAD_OP_{operation}",
        words::list(role.attachment().operation_fields(aspects, "loadOp"))
    )
}

pub fn set_store(role: &Role, aspects: Aspects, operation: &str) -> String {
    format!(
        "set {} to VK_ATTACHMENT_STORE_OP_{operation}",
        words::list(role.attachment().operation_fields(aspects, "storeOp"))
    )
}
