//! Which aspects of an attachment belong to which rule, so that one mistake gives one finding.

use ash::vk::{self, ImageAspectFlags as Aspects};

use crate::model::format;
use crate::track::{AttachmentHistory, Readers, Uses};

pub fn is_transient(history: &AttachmentHistory) -> bool {
    history.info.usage.contains(vk::ImageUsageFlags::TRANSIENT_ATTACHMENT)
}

/// Depth or stencil that nothing anywhere has tested, written, sampled or copied.
pub fn never_used(history: &AttachmentHistory) -> Aspects {
    let usage = &history.usage;
    let may_be_used = |aspect| {
        usage.uses.intersects(Uses::of_aspects(aspect) | Uses::HIDDEN) || usage.readers.contains(Readers::HIDDEN)
    };
    let unused = [Aspects::DEPTH, Aspects::STENCIL].into_iter().filter(|&aspect| !may_be_used(aspect));
    unused.fold(Aspects::empty(), |all, aspect| all | aspect) & format::aspects(history.attachment().format)
}

/// Loaded and never used, while the other aspect is cleared.
pub fn half_cleared(history: &AttachmentHistory) -> Aspects {
    if history.cleared().is_empty() { Aspects::empty() } else { history.loaded() & never_used(history) }
}

/// What the pass does not merely pass through.
pub fn changed(history: &AttachmentHistory) -> Aspects {
    !history.loaded() | history.usage.written
}

/// Loaded and stored as it was, by a pass that reads some of that.
pub fn unmodified(history: &AttachmentHistory) -> Aspects {
    let passed_through = history.stored() & !changed(history);
    if passed_through.intersects(history.usage.touched) { passed_through } else { Aspects::empty() }
}

/// Loaded and stored by a pass that does not touch it.
pub fn unused(history: &AttachmentHistory) -> Aspects {
    history.stored() & !changed(history) & !unmodified(history) & !half_cleared(history)
}

/// Changed and stored, and never read.
pub fn unread(history: &AttachmentHistory) -> Aspects {
    history.stored() & changed(history) & !history.usage.read
}
