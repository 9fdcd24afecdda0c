//! The writes that images still hold when a short run ends.
//!
//! A longer run would have overwritten them, and so shown that they are unread. The end of the run shows the same,
//! unless there is a sign that the next frame would have read them, as it does a history buffer.

use std::collections::BTreeMap;

use ash::vk;
use rustc_hash::FxHashSet;

use super::{ContentsUpdate, Origin, Write};
use crate::model::{ImageInfo, TransferKind};
use crate::track::analysis::WorkIdentity;
use crate::track::frames::{Frames, RecentFrames};
use crate::track::objects::{ImageId, Uses};

/// What the first frames have shown about contents that last from one frame into the next.
#[derive(Default)]
pub(super) struct CarriedOver {
    /// The kinds of image of which one was read before any pass had stored it.
    read_first: FxHashSet<ImageKind>,
    /// The passes and transfers of which a write was seen to its end.
    overwritten: FxHashSet<WorkIdentity>,
}

/// Images that take turns have this in common, whatever their names.
type ImageKind = (vk::Format, vk::ImageUsageFlags, [u32; 2]);

fn kind_of(info: &ImageInfo) -> ImageKind {
    (info.format, info.usage, [info.extent.width, info.extent.height])
}

fn may_be_short(frames: &Frames) -> bool {
    frames.judged_before(frames.number) < RecentFrames::WINDOW
}

impl CarriedOver {
    pub fn note_overwritten(&mut self, identity: WorkIdentity, frames: &Frames) {
        if may_be_short(frames) {
            self.overwritten.insert(identity);
        }
    }
}

impl ContentsUpdate<'_> {
    pub(super) fn note_read_before_store(&mut self, id: ImageId) {
        if may_be_short(self.frames)
            && self.contents.cells.get(id).is_none_or(|cells| cells.layouts.is_none())
            && let Some(image) = self.images.get(id).filter(|image| image.info.can_be_attachment())
        {
            self.contents.carried_over.read_first.insert(kind_of(&image.info));
        }
    }

    pub fn release_last_writes(&mut self) {
        let images: Vec<_> = self.contents.cells.keys().collect();
        let mut held = BTreeMap::new();
        for image in images {
            self.assume_hidden_reads(image);
            let uses = self.images.get(image).map_or(Uses::empty(), |image| image.evidence.uses);
            held.extend(self.contents.cells[image].writes().map(|id| (id, (self.contents.writes[id].clone(), uses))));
        }
        let orphans = std::mem::take(&mut self.contents.orphans).into_iter().map(|it| (it.write, it.uses));
        for (write, uses) in orphans.chain(held.into_values()) {
            if !self.may_be_read_next_frame(&write, uses) {
                self.emit_overwritten(&write);
            } else if !write.was_read && self.would_be_judged(&write) {
                let sentence = "The run ended before it showed whether the next frame reads all that the last one \
                    stored, so those stores were not judged.";
                self.blind_spots.insert(sentence.into());
            }
        }
    }

    /// Clears, and transfers before the last frame, prepare images for later, and are not expected to recur.
    fn would_be_judged(&self, write: &Write) -> bool {
        let Origin::Transfer(identity) = write.origin else { return true };
        let is_clear = self.contents.transfers.get(&identity).is_none_or(|it| it.kind == TransferKind::Clear);
        !is_clear && write.tick + 1 >= self.frames.tick
    }

    /// `uses` are those of the image that holds the write.
    fn may_be_read_next_frame(&self, write: &Write, uses: Uses) -> bool {
        let CarriedOver { read_first, overwritten } = &self.contents.carried_over;
        if overwritten.contains(&write.origin.identity()) {
            return false;
        }
        // A clear is how an application prepares an image that it will use later.
        let Origin::Store(run, index) = &write.origin else { return true };
        let Some(history) =
            self.contents.history(run, *index).filter(|history| !history.usage.needed.contains(history.stored()))
        else {
            return false;
        };
        let awaits_a_shader =
            uses.contains(Uses::DESCRIPTOR) && !uses.intersects(Uses::SAMPLED | Uses::STORAGE | Uses::INPUT);
        awaits_a_shader || read_first.contains(&kind_of(&history.info))
    }
}
