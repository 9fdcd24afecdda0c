//! What copies, blits, resolves and clears do to contents.

use std::sync::Arc;

use super::{AttachmentHistory, Contents, ContentsUpdate, ImageRegion, Need, Origin, Producer, Reader, Readers};
use crate::model::{self, Region, Transfer, TransferKind, format};
use crate::track::analysis::{Direction, Event, EventContext, TrafficItem, WorkIdentity};
use crate::track::objects::{Labels, Subject, Uses};

/// One region of a transfer to an image, over all the frames in which it has run.
#[derive(Debug)]
pub struct TransferHistory {
    pub identity: WorkIdentity,
    pub kind: TransferKind,
    pub command: &'static str,
    pub image: Arc<Subject>,
    /// The image that it reads, unless its source is a buffer or a clear value.
    pub source: Option<Arc<Subject>>,
    pub enlarges: bool,
    /// The image is a texture, whose first write is never followed.
    pub writes_texture: bool,
    pub labels: Arc<Labels>,
    pub write: TrafficItem,
    /// It is `None` also for a resolve that its source's pass could have done, since that is the larger mistake.
    pub read: Option<TrafficItem>,
    /// What it wrote was read in at least one frame.
    pub was_read: bool,
    /// What it wrote was read for something that is needed in turn.
    pub is_needed: bool,
    /// What it wrote has been overwritten, and never read but by loads that are overwritten and by unused transfers.
    pub is_unused: bool,
    /// It is a clear, and a pass that could have cleared for itself has loaded it.
    pub was_loaded_as_clear: bool,
    /// The writes that it has read, and the transfers that have read its own, until it is known to be needed.
    pub(super) producers: Vec<Producer>,
    pub(super) consumers: Vec<WorkIdentity>,
}

impl TransferHistory {
    /// Changes whenever a verdict on it might.
    pub fn version(&self) -> u64 {
        let flags = [self.was_read, self.is_unused, self.was_loaded_as_clear];
        flags.into_iter().fold(self.write.bytes, |version, flag| version << 1 | u64::from(flag))
    }
}

/// A command resolves what a pass stored, in a way that the pass could have.
pub struct Resolve<'a> {
    pub history: &'a AttachmentHistory,
    pub destination: &'a Arc<Subject>,
    /// The command's read of the samples.
    pub read: TrafficItem,
}

impl ContentsUpdate<'_> {
    /// Returns the traffic of its read and of its write.
    pub fn transfer(&mut self, transfer: &Transfer, labels: &Arc<Labels>) -> [Option<TrafficItem>; 2] {
        let place =
            |region: Option<Region>| region.and_then(|region| self.place(region.image, region.range, region.area));
        let (source, destination) = (place(transfer.source), place(self.destination_of(transfer)));
        let identity = destination.and_then(|place| self.identify(transfer, place, labels));
        // A GPU runs resolves and clears as passes.
        let (reading, writing) = match transfer.kind {
            TransferKind::Clear | TransferKind::Resolve => (Direction::Load, Direction::Store),
            _ => (Direction::Copy, Direction::Copy),
        };
        let traffic_item = |place: Option<ImageRegion>, direction, side: u8| {
            let identity = identity.unwrap_or_default();
            Some(TrafficItem::new(identity, identity.part(side), direction, self.bytes(place?)?))
        };
        let (read, write) = (traffic_item(source, reading, 0), traffic_item(destination, writing, 1));
        let subject = |place: Option<ImageRegion>| Some(Arc::clone(&self.images.get(place?.image)?.subject));
        let subjects = (subject(source), subject(destination));

        let resolved = source.zip(destination).filter(|_| transfer.kind == TransferKind::Resolve);
        let resolved = resolved.and_then(|(from, to)| self.store_to_resolve(from, to));
        let followed = match (identity.and(write), destination) {
            (Some(write), Some(place)) => {
                self.follow(transfer, place, (read.filter(|_| resolved.is_none()), write), subjects.0, labels)
            }
            _ => None,
        };
        if let Some(source) = source {
            let (command, destination) = (transfer.command(), subjects.1.clone());
            self.reader = Reader::Transfer { command, destination, labels: Arc::clone(labels) };
            let reader = match transfer.kind {
                _ if resolved.is_some() => Readers::RESOLVE,
                TransferKind::Blit => Readers::BLIT,
                _ => Readers::COPY,
            };
            self.read(source, reader, followed.map_or(Need::Always, Need::IfNeeded));
        }
        if let (Some(origin), Some(destination), Some(read)) = (resolved, &subjects.1, read)
            && let Some(history) = self.contents.histories.get(&origin.identity())
        {
            let resolve = Resolve { history, destination, read };
            self.observer.observe(Event::Resolve(&resolve), EventContext::new(self.frames, Some(labels)));
        }
        if let Some(place) = destination.filter(|it| followed.is_some() || self.contents.follows(it.image, self.images))
        {
            self.discard(place);
            self.define(place);
            if let Some(identity) = followed {
                self.write(&[place], Origin::Transfer(identity));
            }
        }
        if transfer.kind == TransferKind::HostCopy { [None, None] } else { [read, write] }
    }

    /// The store that a command resolves, if `to` as a resolve target of that pass would give the same picture.
    fn store_to_resolve(&mut self, from: ImageRegion, to: ImageRegion) -> Option<Origin> {
        let id = self.sole_write(from).filter(|_| from.area == to.area)?;
        let Contents { cells, writes, .. } = self.contents;
        let write = &mut writes[id];
        let Origin::Store(run, index) = &write.origin else { return None };
        // An attachment has only one resolve target, which gets all of the render area.
        let mut resolutions = run.pass.subpasses.iter().flat_map(|subpass| subpass.resolutions());
        let has_target = resolutions.any(|(source, _)| source.attachment == *index);
        let is_whole = from.range == write.range && from.area.is_none_or(|area| model::covers(area, write.area));
        let is_passed_through = run.effect_on(*index).0.is_empty() && !run.pass.loaded(*index).is_empty();
        if has_target || !is_whole || is_passed_through || write.tick != self.frames.tick {
            return None;
        }
        let since = write.resolvable_since?;
        let mut images = self.images.get(to.image)?.aliases.iter().chain([&to.image]);
        if images.any(|&image| cells.get(image).is_some_and(|cells| cells.used_at >= since)) {
            return None;
        }
        write.resolvable_since = None;
        Some(write.origin.clone())
    }

    /// `None` for a transfer that is not followed. Most textures are written only while they load, and a level that
    /// loads thousands must not use up the room for histories.
    fn identify(&mut self, transfer: &Transfer, place: ImageRegion, labels: &Labels) -> Option<WorkIdentity> {
        let image = self.images.get(place.image).filter(|_| transfer.kind != TransferKind::HostCopy)?;
        let is_rewritten = image.is_watched() && image.first_used().is_some_and(|tick| tick < self.frames.tick);
        let is_followed = image.is_followed() || is_rewritten || transfer.kind == TransferKind::Clear;
        let similarity = (transfer.kind, image.similarity(), place.range.first_level);
        is_followed.then(|| self.contents.ordinals.next((similarity, labels.stems())))
    }

    /// A copy's extent counts the source's texels, and a compressed block is one texel of an uncompressed image.
    fn destination_of(&self, transfer: &Transfer) -> Option<Region> {
        let block = |region: Region| format::block(self.images.get(self.images.id(region.image)?)?.info.format);
        let mut destination = transfer.destination?;
        if transfer.kind != TransferKind::Blit
            && let (Some((width, height)), None) = (transfer.source.and_then(block), block(destination))
            && let Some(area) = &mut destination.area
        {
            (area.extent.width, area.extent.height) =
                (area.extent.width.div_ceil(width), area.extent.height.div_ceil(height));
        }
        Some(destination)
    }

    /// Returns the identity of the transfer's history, if it has one.
    fn follow(
        &mut self,
        transfer: &Transfer,
        place: ImageRegion,
        (read, write): (Option<TrafficItem>, TrafficItem),
        source: Option<Arc<Subject>>,
        labels: &Arc<Labels>,
    ) -> Option<WorkIdentity> {
        let identity = write.identity;
        if !self.contents.transfers.contains_key(&identity) && !self.has_room_for(self.contents.transfers.len()) {
            return None;
        }
        let image = self.images.get(place.image).filter(|image| !image.evidence.uses.contains(Uses::UNKNOWN))?;
        let mut history = TransferHistory {
            identity,
            kind: transfer.kind,
            command: transfer.command(),
            image: Arc::clone(&image.subject),
            source,
            enlarges: transfer.enlarges(),
            writes_texture: !image.is_followed(),
            labels: Arc::clone(labels),
            write,
            read,
            was_read: false,
            is_needed: false,
            is_unused: false,
            was_loaded_as_clear: false,
            producers: Vec::new(),
            consumers: Vec::new(),
        };
        if let Some(TransferHistory {
            was_read, is_needed, is_unused, was_loaded_as_clear, producers, consumers, ..
        }) = self.contents.transfers.remove(&identity)
        {
            history = TransferHistory {
                was_read,
                is_needed,
                is_unused,
                was_loaded_as_clear,
                producers,
                consumers,
                ..history
            };
        }
        self.contents.transfers.insert(identity, history);
        Some(identity)
    }

    /// `None` for a compressed format, and in tile memory.
    fn bytes(&self, place: ImageRegion) -> Option<u64> {
        let info = &self.images.get(place.image).filter(|image| !image.is_in_tile_memory())?.info;
        info.bytes(place.range, place.area)
    }
}
