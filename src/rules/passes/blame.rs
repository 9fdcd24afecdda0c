//! Which aspects of an attachment belong to which rule, so that one mistake gives one finding.

use ash::vk::{self, ImageAspectFlags as Aspects};

use crate::model::format;
use crate::track::{Readers, Role, Uses};

pub fn nonempty(aspects: Aspects) -> Option<Aspects> {
    (!aspects.is_empty()).then_some(aspects)
}

pub fn is_transient(role: &Role) -> bool {
    role.info.usage.contains(vk::ImageUsageFlags::TRANSIENT_ATTACHMENT)
}

/// Depth or stencil that nothing anywhere has tested, written, sampled or copied.
pub fn never_used(role: &Role) -> Aspects {
    let history = &role.history;
    let may_be_used = |aspect| {
        history.uses.intersects(Uses::of_aspects(aspect) | Uses::HIDDEN) || history.readers.contains(Readers::HIDDEN)
    };
    let unused = [Aspects::DEPTH, Aspects::STENCIL].into_iter().filter(|&aspect| !may_be_used(aspect));
    unused.fold(Aspects::empty(), |all, aspect| all | aspect) & format::aspects(role.attachment().format)
}

/// Loaded and never used, while the other aspect is cleared.
pub fn half_cleared(role: &Role) -> Aspects {
    if role.cleared().is_empty() { Aspects::empty() } else { role.loaded() & never_used(role) }
}

/// What the pass does not merely pass through.
pub fn changed(role: &Role) -> Aspects {
    !role.loaded() | role.history.written
}

/// Loaded and stored as it was, by a pass that reads some of that.
pub fn unmodified(role: &Role) -> Aspects {
    let passed_through = role.stored() & !changed(role);
    if passed_through.intersects(role.history.touched) { passed_through } else { Aspects::empty() }
}

/// Loaded and stored by a pass that does not touch it.
pub fn unused(role: &Role) -> Aspects {
    role.stored() & !changed(role) & !unmodified(role) & !half_cleared(role)
}

/// Changed and stored, and never read.
pub fn unread(role: &Role) -> Aspects {
    role.stored() & changed(role) & !role.history.read
}
