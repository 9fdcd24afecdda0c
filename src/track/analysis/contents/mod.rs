//! Follows the contents of each rectangle of each mip level, layer and aspect: who wrote them, whether they are defined,
//! and who reads them. These are the frame graph's reads, followed from one frame into the next.
//!
//! Every doubt falls on the quiet side. Contents count as undefined only if they certainly are, and a write counts as
//! unread only once all of it has been overwritten or discarded with no read that could have reached it.

mod attachment_history;
mod cells;
mod frame_end;
mod last_writes;
mod links;
mod need;
mod ownership;
mod passes;
mod read;
#[cfg(test)]
mod tests;
mod transfers;
mod waste;

use std::collections::BTreeSet;
use std::sync::Arc;

use ash::vk::{self, ImageAspectFlags as Aspects};
use rustc_hash::FxHashMap;
use slotmap::{SecondaryMap, SlotMap};
use smallvec::SmallVec;

pub use attachment_history::{AttachmentHistory, AttachmentUsage, Readers};
pub(crate) use frame_end::{JoinKind, Joined};
pub use frame_end::{Load, Source};
pub use ownership::OwnershipTransfer;
pub use read::{Read, Reader};
pub use transfers::{Resolve, TransferHistory};
pub use waste::{Share, Waste};

use super::identity::MAX_IDENTITIES;
use super::{Event, EventContext, Observer, Ordinals, PassRun, WorkIdentity};
use crate::model::{Ownership, Subresources, ZERO_INITIALIZED};
use crate::track::frames::Frames;
use crate::track::objects::{ImageId, Images, Labels, Uses, View};
use cells::Cells;
use frame_end::PendingLoad;
use last_writes::CarriedOver;
use need::{Need, Producer};

slotmap::new_key_type! { struct WriteId; }

/// Partial writes can pile up in one place. Beyond this many rectangles, the oldest is taken to be read.
const MAX_PIECES_IN_CELL: usize = 64;

/// One store or transfer whose result is still in an image.
#[derive(Clone)]
struct Write {
    origin: Origin,
    range: Subresources,
    area: vk::Rect2D,
    /// The rectangles that it still holds, in all cells.
    pieces: u32,
    was_read: bool,
    /// Something has read it other than a load that could have been a clear.
    was_used: bool,
    /// The frame in which it was made.
    tick: u64,
}

#[derive(Clone)]
enum Origin {
    /// The run, and the index of its attachment.
    Store(Arc<PassRun>, usize),
    Transfer(WorkIdentity),
}

impl Origin {
    /// The identity of its history.
    fn identity(&self) -> WorkIdentity {
        match self {
            Self::Store(run, index) => run.identity.part(index),
            Self::Transfer(identity) => *identity,
        }
    }
}

/// A write whose image has been destroyed.
struct Orphan {
    write: Write,
    uses: Uses,
    /// An image that is bound to the same memory later may read it.
    may_be_inherited: bool,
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
    orphans: Vec<Orphan>,
    carried_over: CarriedOver,
    /// These two wait for the end of the frame, when it is known what else reads the same contents. Each transfer has
    /// the tick in which it ran.
    pending_loads: Vec<PendingLoad>,
    overwritten_transfers: Vec<(WorkIdentity, u64)>,
    clock: u64,
}

impl Contents {
    pub fn follows(&self, id: ImageId, images: &Images) -> bool {
        self.cells.contains_key(id) || images.get(id).is_some_and(|image| image.is_followed())
    }

    pub fn history(&self, run: &PassRun, attachment: usize) -> Option<&AttachmentHistory> {
        self.histories.get(&run.identity.part(attachment))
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
            self.read(ImageRegion { image, range, area: None }, Readers::EXPORT, Need::Always);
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

    /// Call this before the same barrier's `transition`.
    pub fn change_owner(&mut self, image: vk::Image, range: Subresources, change: Ownership, labels: &Arc<Labels>) {
        let Some(place) = self.place(image, range, None) else { return };
        match change {
            Ownership::Transferred { from, to } if self.contents.follows(place.image, self.images) => {
                self.hand_over(place, (from, to), labels);
            }
            Ownership::LeavesVulkan => {
                self.images.note(place.image, Uses::EXPORTED);
                self.assume_hidden_reads(place.image);
            }
            _ => {}
        }
    }

    pub fn forget(&mut self, image: ImageId) {
        self.assume_hidden_reads(image);
        let Contents { cells, writes, orphans, .. } = self.contents;
        let Some(cells) = cells.remove(image) else { return };
        let image = self.images.get(image);
        let uses = image.map_or(Uses::empty(), |image| image.evidence.uses);
        let may_be_inherited = image.is_some_and(|image| image.info.flags.contains(vk::ImageCreateFlags::ALIAS));
        let writes = cells.writes().filter_map(|id| writes.remove(id));
        orphans.extend(writes.map(|write| Orphan { write, uses, may_be_inherited }));
        orphans.truncate(MAX_IDENTITIES);
    }

    /// Another frame has followed, so the images that were destroyed did not go because the application exits.
    pub fn release_orphans(&mut self) {
        for Orphan { mut write, may_be_inherited, .. } in std::mem::take(&mut self.contents.orphans) {
            if may_be_inherited {
                let (id, aspects) = (self.contents.writes.insert(write.clone()), !Aspects::empty());
                self.note_read(id, aspects, (Readers::HIDDEN, Need::Always), aspects);
                write = self.contents.writes.remove(id).unwrap_or(write);
            }
            self.emit_overwritten(&write);
        }
    }

    /// Takes all that an image holds to be read, if it can be read unseen.
    pub fn assume_hidden_reads(&mut self, image: ImageId) {
        let reason = self.images.get(image).and_then(|image| image.hides_reads());
        if let Some(reason) = reason.filter(|_| self.contents.cells.contains_key(image)) {
            self.read_everything_unseen(image);
            if !reason.is_empty() && !self.blind_spots.contains(reason) {
                self.blind_spots.insert(reason.to_owned());
            }
        }
    }

    fn read_everything_unseen(&mut self, image: ImageId) {
        if let Some(range) = self.contents.cells.get(image).map(Cells::everything) {
            self.read(ImageRegion { image, range, area: None }, Readers::HIDDEN, Need::Always);
        }
    }

    fn place(&self, handle: vk::Image, range: Subresources, area: Option<vk::Rect2D>) -> Option<ImageRegion> {
        let image = self.images.id(handle)?;
        Some(ImageRegion { image, range: self.images.get(image)?.info.clamp(range), area })
    }

    /// Made on first need. A texture has none until a write to it is followed, and then counts as defined.
    fn cells(&mut self, id: ImageId) -> Option<&mut Cells> {
        let image = self.images.get(id)?;
        Some(self.contents.cells.entry(id)?.or_insert_with(|| Cells::new(&image.info, !image.is_followed())))
    }

    fn read_view(&mut self, view: View, reader: Readers, may_write: bool) {
        let place = ImageRegion { image: view.image, range: view.range, area: None };
        self.read(place, reader, Need::Always);
        if may_write {
            self.define(place);
        }
    }

    fn read(&mut self, place: ImageRegion, reader: Readers, need: Need) {
        self.read_using(place, reader, need, place.range.aspects);
    }

    /// `used` are the aspects that the reader does something with, which a load need not. Returns the aspects that may
    /// be defined there.
    fn read_using(&mut self, place: ImageRegion, reader: Readers, need: Need, used: Aspects) -> Aspects {
        self.images.note(place.image, Uses::of_aspects(used));
        self.settle_ownership(place.image, true);
        if !reader.contains(Readers::HIDDEN) {
            self.read_aliases(place.image);
        }
        if !reader.intersects(Readers::HIDDEN | Readers::EXPORT) && need != Need::Never {
            self.note_read_before_store(place.image);
        }
        let Some(cells) = self.contents.cells.get_mut(place.image) else { return Aspects::empty() };
        let mut defined = Aspects::empty();
        let mut reached: SmallVec<[(WriteId, Aspects); 4]> = SmallVec::new();
        cells.visit(place.range, place.area, |cell, aspect, area| {
            defined |= if cell.is_defined { aspect } else { Aspects::empty() };
            for (_, id) in cell.writes_in(area) {
                if reached.last() != Some(&(id, aspect)) {
                    reached.push((id, aspect));
                }
            }
        });
        reached.into_iter().for_each(|(id, aspect)| self.note_read(id, aspect, (reader, need), used));
        defined
    }

    /// A read of an image finds what an alias has written to their memory since.
    fn read_aliases(&mut self, id: ImageId) {
        let Some(image) = self.images.get(id).filter(|image| !image.aliases.is_empty()) else { return };
        let written_at = |id: ImageId| self.contents.cells.get(id).map_or(0, |cells| cells.written_at);
        let own = self.contents.cells.get(id).map_or(0, |cells| cells.replaced_at);
        let later: Vec<_> = image.aliases.iter().copied().filter(|&alias| written_at(alias) > own).collect();
        later.into_iter().for_each(|alias| self.read_everything_unseen(alias));
    }

    fn note_read(&mut self, id: WriteId, aspect: Aspects, (reader, need): (Readers, Need), used: Aspects) {
        let write = &mut self.contents.writes[id];
        write.was_read = true;
        write.was_used |= need != Need::OnlyClear;
        let producer = Producer { identity: write.origin.identity(), aspect };
        let evidence = EventContext { counts: false, ..EventContext::new(self.frames, None) };
        if let Some(history) = self.contents.histories.get_mut(&producer.identity) {
            let before = history.usage;
            history.first_read.get_or_insert_with(|| Read { how: reader, by: self.reader.clone() });
            history.usage.note_read(aspect, reader, used & aspect, need == Need::Always);
            if history.usage != before {
                self.observer.observe(Event::Attachment(history), evidence);
                self.observer.observe(Event::StoreGone(history), evidence);
            }
        } else if let Some(transfer) = self.contents.transfers.get_mut(&producer.identity).filter(|it| !it.was_read) {
            transfer.was_read = true;
            self.observer.observe(Event::TransferGone(transfer), evidence);
        }
        self.note_need(producer, need);
    }

    fn discard(&mut self, place: ImageRegion) {
        self.end_writes(place);
        let Some(cells) = self.contents.cells.get_mut(place.image) else { return };
        cells.visit(place.range, place.area, |cell, _, area| cell.is_defined &= !area.is_whole);
        cells.discarded.take_if(|discarded| discarded.range.meets(&place.range));
        let is_whole = cells.area(place.range.first_level, place.area).is_whole;
        if is_whole && cells.handed_over.as_ref().is_some_and(|transfer| place.range.covers(&transfer.range)) {
            self.settle_ownership(place.image, false);
        }
    }

    /// Takes `place` away from the writes that hold it.
    fn end_writes(&mut self, place: ImageRegion) {
        self.assume_hidden_reads(place.image);
        let Contents { cells, writes, .. } = self.contents;
        let Some(cells) = cells.get_mut(place.image) else { return };
        let mut cut: SmallVec<[WriteId; 4]> = SmallVec::new();
        cells.visit(place.range, place.area, |cell, _, area| {
            cell.erase(area, |id, remains| {
                writes[id].pieces += remains;
                cut.push(id);
            });
        });
        cut.into_iter().for_each(|id| self.release(id));
        self.limit_pieces(place);
    }

    /// One piece of a write is gone.
    fn release(&mut self, id: WriteId) {
        self.contents.writes[id].pieces -= 1;
        if self.contents.writes[id].pieces == 0
            && let Some(write) = self.contents.writes.remove(id)
        {
            self.contents.carried_over.note_overwritten(write.origin.identity(), self.frames);
            self.emit_overwritten(&write);
        }
    }

    fn emit_overwritten(&mut self, write: &Write) {
        let identity = write.origin.identity();
        let Origin::Store(run, _) = &write.origin else {
            if self.contents.overwritten_transfers.len() < MAX_IDENTITIES {
                self.contents.overwritten_transfers.push((identity, write.tick));
            }
            return;
        };
        self.contents.review_consumers_of_store(identity);
        if let Some(history) = self.contents.histories.get(&identity) {
            let context = EventContext::about_frame(self.frames, write.tick, Some(&run.labels));
            self.observer.observe(Event::StoreGone(history), context);
        }
    }

    fn define(&mut self, place: ImageRegion) {
        self.contents.clock += 1;
        let clock = self.contents.clock;
        let inherits =
            self.images.get(place.image).is_some_and(|it| it.info.flags.contains(vk::ImageCreateFlags::ALIAS));
        let Some(cells) = self.cells(place.image) else { return };
        cells.visit(place.range, None, |cell, _, _| cell.is_defined = true);
        cells.written_at = clock;
        // With the flag, the rest of the image may still hold what an alias wrote.
        if !inherits || place.range.covers(&cells.everything()) && cells.area(0, place.area).is_whole {
            cells.replaced_at = clock;
        }
    }

    /// Puts one write into `places`, which are parts of one image that no write holds.
    fn write(&mut self, places: &[ImageRegion], origin: Origin) {
        let Some(&ImageRegion { image, range, area }) = places.first() else { return };
        let Some(area) = self.cells(image).map(|cells| cells.area(range.first_level, area).rect) else { return };
        let Contents { cells, writes, .. } = self.contents;
        let tick = self.frames.tick;
        let id = writes.insert(Write { origin, range, area, pieces: 0, was_read: false, was_used: false, tick });
        for place in places {
            cells[image].visit(place.range, place.area, |cell, _, area| {
                if area.rect.extent != vk::Extent2D::default() {
                    cell.pieces.push((area.rect, id));
                    writes[id].pieces += 1;
                }
            });
        }
        if writes[id].pieces == 0 {
            writes.remove(id);
        }
        places.iter().for_each(|&place| self.limit_pieces(place));
        self.assume_hidden_reads(image);
    }

    fn limit_pieces(&mut self, place: ImageRegion) {
        let Some(cells) = self.contents.cells.get_mut(place.image) else { return };
        let mut evicted = Vec::new();
        cells.visit(place.range, None, |cell, aspect, _| {
            let excess = cell.pieces.len().saturating_sub(MAX_PIECES_IN_CELL);
            evicted.extend(cell.pieces.drain(..excess).map(|(_, id)| (id, aspect)));
        });
        for (id, aspect) in evicted {
            if !self.contents.writes[id].was_read {
                self.blind_spots.insert(format!(
                    "Where more than {MAX_PIECES_IN_CELL} writes to parts of one image pile up, the oldest is taken to \
                     be read."
                ));
            }
            self.note_read(id, aspect, (Readers::HIDDEN, Need::Always), aspect);
            self.release(id);
        }
    }

    fn has_room_for(&mut self, known: usize) -> bool {
        if known >= MAX_IDENTITIES {
            self.blind_spots
                .insert(format!("Only the first {MAX_IDENTITIES} distinct attachments and transfers are followed."));
        }
        known < MAX_IDENTITIES
    }
}
