//! Follows the contents of each mip level, layer and aspect: who wrote them, whether they are defined, who read them.
//!
//! Every doubt falls on the quiet side. Contents count as undefined only if they certainly are, and a write counts as
//! unread only once all of it has been overwritten or discarded with no read that could have reached it.

mod attachment_history;
mod cells;
mod last_writes;
mod passes;
mod read;
#[cfg(test)]
mod tests;
mod transfers;

use std::collections::BTreeSet;
use std::sync::Arc;

use ash::vk::{self, ImageAspectFlags as Aspects};
use rustc_hash::FxHashMap;
use slotmap::{SecondaryMap, SlotMap};

pub use attachment_history::{AttachmentHistory, AttachmentUsage, Readers};
pub use passes::{ContinuedPass, Load, Source};
pub use read::{Read, Reader};
pub use transfers::{Resolve, TransferHistory};

use super::identity::MAX_IDENTITIES;
use super::{Event, EventContext, Observer, Ordinals, PassRun, WorkIdentity};
use crate::model::{Subresources, ZERO_INITIALIZED};
use crate::track::frames::Frames;
use crate::track::objects::{ImageId, Images, Uses, View};
use cells::{Area, Cells};
use last_writes::CarriedOver;

slotmap::new_key_type! { struct WriteId; }

/// Partial writes can pile up in one place. Beyond this many, the oldest is taken to be read.
const MAX_WRITES_IN_CELL: usize = 8;

/// One store, clear or blit whose result is still in an image.
#[derive(Clone)]
struct Write {
    origin: Origin,
    range: Subresources,
    area: Area,
    /// The cells that still hold some of it.
    cells: u32,
    was_read: bool,
    /// The frame in which it was made.
    tick: u64,
}

#[derive(Clone)]
enum Origin {
    Store(WorkIdentity, Arc<PassRun>),
    Transfer(WorkIdentity),
}

impl Origin {
    fn identity(&self) -> WorkIdentity {
        match self {
            Self::Store(identity, _) | Self::Transfer(identity) => *identity,
        }
    }
}

/// Part of an image.
#[derive(Clone, Copy)]
struct ImageRegion {
    image: ImageId,
    range: Subresources,
    /// `None` is all of each level.
    area: Option<vk::Rect2D>,
}

#[derive(Default)]
pub(crate) struct Contents {
    cells: SecondaryMap<ImageId, Cells>,
    writes: SlotMap<WriteId, Write>,
    histories: FxHashMap<WorkIdentity, AttachmentHistory>,
    transfers: FxHashMap<WorkIdentity, TransferHistory>,
    pub ordinals: Ordinals,
    /// Writes that went with their image. That proves nothing unless another frame follows: it may be the exit.
    orphans: Vec<(Write, Uses)>,
    carried_over: CarriedOver,
    /// The number of passes that have begun, which gives each its serial number.
    pub serial: u64,
    /// No pass up to this serial can be joined with a later one: something since depends on where it ended.
    separated: u64,
}

impl Contents {
    pub fn follows(&self, id: ImageId, images: &Images) -> bool {
        self.cells.contains_key(id) || images.get(id).is_some_and(|image| image.is_followed())
    }

    /// Work has run whose dependencies are not followed, such as those through buffers.
    pub fn separate(&mut self) {
        self.separated = self.serial;
    }
}

/// The contents, with what it takes to change them.
pub(crate) struct ContentsUpdate<'a> {
    pub contents: &'a mut Contents,
    pub images: &'a mut Images,
    pub frames: &'a Frames,
    pub blind_spots: &'a mut BTreeSet<String>,
    pub observer: &'a mut dyn Observer,
    pub reader: Reader,
}

impl ContentsUpdate<'_> {
    /// A shader reads through a descriptor, outside any pass. A storage image may be written too.
    pub fn read_in_shader(&mut self, view: View, may_write: bool) {
        self.read_view(view, Readers::SHADER, may_write);
    }

    /// All of an image goes to the display, or to something else outside the device.
    pub fn export(&mut self, image: ImageId) {
        if let Some(range) = self.contents.cells.get(image).map(Cells::everything) {
            self.read(ImageRegion { image, range, area: None }, Readers::EXPORT);
        }
    }

    pub fn transition(&mut self, image: vk::Image, range: Subresources, old: vk::ImageLayout, new: vk::ImageLayout) {
        let Some(place) = self.place(image, range, None).filter(|_| old != new) else { return };
        if let Some(cells) = self.contents.cells.get_mut(place.image) {
            cells.passes_through([old, new]);
        }
        if old == vk::ImageLayout::UNDEFINED {
            self.discard(place);
        } else if old == ZERO_INITIALIZED && self.contents.follows(place.image, self.images) {
            self.define(place);
        }
    }

    pub fn forget(&mut self, image: ImageId) {
        self.assume_hidden_reads(image);
        let Contents { cells, writes, orphans, .. } = self.contents;
        let held = cells.remove(image).into_iter().flat_map(Cells::into_writes);
        let uses = self.images.get(image).map_or(Uses::empty(), |image| image.evidence.uses);
        orphans.extend(held.filter_map(|id| Some((writes.remove(id)?, uses))));
        orphans.truncate(MAX_IDENTITIES);
    }

    /// Another frame has followed, so the images that were destroyed did not go because the application exits.
    pub fn release_orphans(&mut self) {
        std::mem::take(&mut self.contents.orphans).iter().for_each(|(write, _)| self.emit_overwritten(write));
    }

    pub fn end_frame(&mut self) {
        self.contents.ordinals.reset();
        self.contents.separate();
    }

    /// Takes all that an image holds to be read, if it can be read unseen.
    pub fn assume_hidden_reads(&mut self, image: ImageId) {
        let Some(range) = self.contents.cells.get(image).map(Cells::everything) else { return };
        if let Some(reason) = self.images.get(image).and_then(|image| image.hides_reads()) {
            self.read(ImageRegion { image, range, area: None }, Readers::HIDDEN);
            if !reason.is_empty() && !self.blind_spots.contains(reason) {
                self.blind_spots.insert(reason.to_owned());
            }
        }
    }

    fn place(&self, handle: vk::Image, range: Subresources, area: Option<vk::Rect2D>) -> Option<ImageRegion> {
        let image = self.images.id(handle)?;
        Some(ImageRegion { image, range: self.images.get(image)?.info.clamp(range), area })
    }

    /// Made on first need. A texture has none until it is cleared, and then counts as defined.
    fn cells(&mut self, id: ImageId) -> Option<&mut Cells> {
        let image = self.images.get(id)?;
        Some(self.contents.cells.entry(id)?.or_insert_with(|| Cells::new(&image.info, !image.is_followed())))
    }

    fn read_view(&mut self, view: View, reader: Readers, may_write: bool) {
        let place = ImageRegion { image: view.image, range: view.range, area: None };
        self.read(place, reader);
        if may_write {
            self.define(place);
        }
    }

    /// Returns the aspects that may be defined there.
    fn read(&mut self, place: ImageRegion, reader: Readers) -> Aspects {
        let uses = if reader.intersects(Readers::LOAD) { Aspects::empty() } else { place.range.aspects };
        self.read_using(place, reader, uses)
    }

    /// `used` are the aspects that the reader does something with, which a load need not.
    fn read_using(&mut self, place: ImageRegion, reader: Readers, used: Aspects) -> Aspects {
        self.images.note(place.image, Uses::of_aspects(used));
        if !reader.intersects(Readers::HIDDEN | Readers::EXPORT) {
            self.note_read_before_store(place.image);
        }
        let Contents { cells, writes, .. } = self.contents;
        let Some(cells) = cells.get_mut(place.image) else { return Aspects::empty() };
        let mut defined = Aspects::empty();
        let mut reached: Vec<(WriteId, Aspects)> = Vec::new();
        cells.visit(place.range, place.area, |cell, aspect, area| {
            defined |= if cell.is_defined { aspect } else { Aspects::empty() };
            for &id in cell.writes.iter().filter(|&&id| writes[id].area.meets(area)) {
                if reached.last() != Some(&(id, aspect)) {
                    reached.push((id, aspect));
                }
            }
        });
        reached.into_iter().for_each(|(id, aspect)| self.note_read(id, aspect, reader, used));
        defined
    }

    fn note_read(&mut self, id: WriteId, aspect: Aspects, reader: Readers, used: Aspects) {
        let Contents { writes, histories, transfers, .. } = self.contents;
        let write = &mut writes[id];
        write.was_read = true;
        let evidence = EventContext { counts: false, ..EventContext::new(self.frames, None) };
        match &write.origin {
            Origin::Store(identity, _) => {
                let Some(history) = histories.get_mut(identity) else { return };
                let before = history.usage;
                history.first_read.get_or_insert_with(|| Read { how: reader, by: self.reader.clone() });
                history.usage.note_read(aspect, reader, used & aspect);
                if history.usage != before {
                    self.observer.observe(Event::Attachment(history), evidence);
                    self.observer.observe(Event::StoreGone(history), evidence);
                }
            }
            Origin::Transfer(identity) => {
                if let Some(transfer) = transfers.get_mut(identity).filter(|transfer| !transfer.was_read) {
                    transfer.was_read = true;
                    self.observer.observe(Event::TransferGone(transfer), evidence);
                }
            }
        }
    }

    fn discard(&mut self, place: ImageRegion) {
        self.end_writes(place);
        if let Some(cells) = self.contents.cells.get_mut(place.image) {
            cells.visit(place.range, place.area, |cell, _, area| cell.is_defined &= area != Area::Whole);
        }
    }

    /// Ends the writes that lie wholly within `place`.
    fn end_writes(&mut self, place: ImageRegion) {
        self.assume_hidden_reads(place.image);
        let Contents { cells, writes, .. } = self.contents;
        let Some(cells) = cells.get_mut(place.image) else { return };
        let mut covered = Vec::new();
        cells.visit(place.range, place.area, |cell, _, area| {
            cell.writes.retain(|&mut id| {
                let is_covered = area.covers(writes[id].area);
                covered.extend(is_covered.then_some(id));
                !is_covered
            });
        });
        covered.into_iter().for_each(|id| self.release(id));
    }

    fn release(&mut self, id: WriteId) {
        self.contents.writes[id].cells -= 1;
        if self.contents.writes[id].cells == 0
            && let Some(write) = self.contents.writes.remove(id)
        {
            self.contents.carried_over.note_overwritten(write.origin.identity(), self.frames);
            self.emit_overwritten(&write);
        }
    }

    fn emit_overwritten(&mut self, write: &Write) {
        let told = match &write.origin {
            Origin::Store(identity, run) => {
                self.contents.histories.get(identity).map(|history| (Event::StoreGone(history), &run.labels))
            }
            Origin::Transfer(identity) => {
                self.contents.transfers.get(identity).map(|it| (Event::TransferGone(it), &it.labels))
            }
        };
        if let Some((event, labels)) = told {
            self.observer.observe(event, EventContext::about_frame(self.frames, write.tick, Some(labels)));
        }
    }

    fn define(&mut self, place: ImageRegion) {
        if let Some(cells) = self.cells(place.image) {
            cells.visit(place.range, None, |cell, _, _| cell.is_defined = true);
        }
    }

    /// Puts one write into `places`, which are parts of one level of one image.
    fn write(&mut self, places: &[ImageRegion], origin: Origin) {
        let Some(&ImageRegion { image, range, area }) = places.first() else { return };
        let Some(area) = self.cells(image).map(|cells| cells.area(range.first_level, area)) else { return };
        let Contents { cells, writes, .. } = self.contents;
        let id = writes.insert(Write { origin, range, area, cells: 0, was_read: false, tick: self.frames.tick });
        let mut evicted = Vec::new();
        for place in places {
            cells[image].visit(place.range, None, |cell, aspect, _| {
                cell.writes.push(id);
                writes[id].cells += 1;
                if cell.writes.len() > MAX_WRITES_IN_CELL {
                    evicted.push((cell.writes.remove(0), aspect));
                }
            });
        }
        if writes[id].cells == 0 {
            writes.remove(id);
        }
        for (id, aspect) in evicted {
            if !self.contents.writes[id].was_read {
                self.blind_spots.insert(format!(
                    "Where more than {MAX_WRITES_IN_CELL} stores into parts of one image pile up, the oldest is taken \
                     to be read."
                ));
            }
            self.note_read(id, aspect, Readers::HIDDEN, aspect);
            self.release(id);
        }
        self.assume_hidden_reads(image);
    }

    fn has_room_for(&mut self, known: usize) -> bool {
        if known >= MAX_IDENTITIES {
            self.blind_spots
                .insert(format!("Only the first {MAX_IDENTITIES} distinct attachments and transfers are followed."));
        }
        known < MAX_IDENTITIES
    }
}
