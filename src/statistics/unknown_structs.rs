//! The types of chained structs that are newer than tilelint, for the whole process.
//!
//! They are met while commands are recorded, so noting one takes no lock.

use std::sync::atomic::{AtomicI32, Ordering::Relaxed};

use ash::vk::StructureType;

use crate::model::registry;

/// Zero, which is a known type, marks a free place. Types beyond these are not listed.
static SEEN: [AtomicI32; 64] = [const { AtomicI32::new(0) }; 64];

pub fn note(structure_type: StructureType) {
    if !registry::has_structure(structure_type) {
        let raw = structure_type.as_raw();
        SEEN.iter().any(|place| match place.load(Relaxed) {
            0 => place.compare_exchange(0, raw, Relaxed, Relaxed).err().is_none_or(|other| other == raw),
            other => other == raw,
        });
    }
}

pub fn blind_spots() -> impl Iterator<Item = String> {
    let seen = SEEN.iter().map(|place| place.load(Relaxed)).take_while(|&raw| raw != 0);
    seen.map(|raw| {
        format!("A pNext chain holds a struct of type {raw}, which tilelint does not know and has passed on unread.")
    })
}
