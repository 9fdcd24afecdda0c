//! What copies, blits, resolves and clears do to contents.

use std::sync::Arc;

use super::{AttachmentHistory, ContentsUpdate, ImageRegion, Origin, Reader, Readers};
use crate::model::{Region, Subresources, Transfer, TransferKind, format};
use crate::track::analysis::{Direction, Event, EventContext, TrafficItem, WorkIdentity};
use crate::track::objects::{Labels, Subject, Uses};

/// A clear or an enlarging blit, over all the frames in which it has run.
#[derive(Debug)]
pub struct TransferHistory {
    pub identity: WorkIdentity,
    pub kind: TransferKind,
    pub image: Arc<Subject>,
    pub labels: Arc<Labels>,
    pub write: TrafficItem,
    /// What it wrote was read in at least one frame.
    pub was_read: bool,
}

/// A command resolves what a pass stored, in a way that the pass could have.
pub struct Resolve<'a> {
    pub history: &'a AttachmentHistory,
    pub destination: &'a Arc<Subject>,
    /// The command's read of the samples.
    pub read: TrafficItem,
}

impl ContentsUpdate<'_> {
    /// Returns its traffic.
    pub fn transfer(&mut self, transfer: &Transfer, labels: &Arc<Labels>) -> [Option<TrafficItem>; 2] {
        self.contents.separate();
        let place =
            |region: Option<Region>| region.and_then(|region| self.place(region.image, region.range, region.area));
        let (source, destination) = (place(transfer.source), place(self.destination_of(transfer)));
        let is_followed = match transfer.kind {
            TransferKind::Clear | TransferKind::Resolve => true,
            TransferKind::Blit => transfer.enlarges(),
            TransferKind::Copy | TransferKind::HostCopy => false,
        };
        let identity = destination.filter(|_| is_followed).and_then(|place| {
            let similarity =
                (transfer.kind, self.images.get(place.image)?.similarity(), place.range.first_level, labels.stems());
            Some(self.contents.ordinals.next(similarity))
        });
        // A GPU runs resolves and clears as passes.
        let (reading, writing) = match transfer.kind {
            TransferKind::Clear | TransferKind::Resolve => (Direction::Load, Direction::Store),
            _ => (Direction::Copy, Direction::Copy),
        };
        let traffic_item = |place: Option<ImageRegion>, direction, side: u8| {
            let identity = identity.unwrap_or_default();
            Some(TrafficItem { identity, id: identity.part(side), direction, bytes: self.bytes(place?)? })
        };
        let (read, write) = (traffic_item(source, reading, 0), traffic_item(destination, writing, 1));

        if let Some(source) = source {
            let written = destination.and_then(|place| self.images.get(place.image));
            let (destination_subject, labels_now) =
                (written.map(|image| Arc::clone(&image.subject)), Arc::clone(labels));
            self.reader = Reader::Transfer {
                command: command_of(transfer),
                destination: destination_subject,
                labels: labels_now,
            };
            let is_plain_resolve =
                transfer.kind == TransferKind::Resolve && destination.is_some_and(|to| to.area == source.area);
            let writer = is_plain_resolve.then(|| self.sole_origin(source)).flatten();
            match (writer, destination.zip(read)) {
                (Some(Origin::Store(identity, _)), Some((destination, read))) => {
                    self.resolve(identity, source, destination, read, labels)
                }
                _ => drop(self.read(source, Readers::COPY)),
            }
        }
        if let Some(place) = destination
            .filter(|place| transfer.kind == TransferKind::Clear || self.contents.follows(place.image, self.images))
        {
            self.discard(place);
            self.define(place);
            if let Some(write) = write.filter(|_| is_followed && transfer.kind != TransferKind::Resolve) {
                self.follow_write(transfer.kind, place, write, labels);
            }
        }
        if transfer.kind == TransferKind::HostCopy { [None, None] } else { [read, write] }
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

    fn resolve(
        &mut self,
        identity: WorkIdentity,
        source: ImageRegion,
        destination: ImageRegion,
        read: TrafficItem,
        labels: &Arc<Labels>,
    ) {
        self.read(source, Readers::RESOLVE);
        if let Some((history, image)) = self.contents.histories.get(&identity).zip(self.images.get(destination.image)) {
            let resolve = Resolve { history, destination: &image.subject, read };
            self.observer.observe(Event::Resolve(&resolve), EventContext::new(self.frames, Some(labels)));
        }
    }

    fn follow_write(&mut self, kind: TransferKind, place: ImageRegion, write: TrafficItem, labels: &Arc<Labels>) {
        let identity = write.identity;
        if !self.contents.transfers.contains_key(&identity) && !self.has_room_for(self.contents.transfers.len()) {
            return;
        }
        let Some(image) = self.images.get(place.image).filter(|image| !image.evidence.uses.contains(Uses::UNKNOWN))
        else {
            return;
        };
        let was_read = self.contents.transfers.get(&identity).is_some_and(|known| known.was_read);
        let (image, labels) = (Arc::clone(&image.subject), Arc::clone(labels));
        self.contents.transfers.insert(identity, TransferHistory { identity, kind, image, labels, write, was_read });
        self.write(&[place], Origin::Transfer(identity));
    }

    /// `None` for a compressed format, and in tile memory.
    fn bytes(&self, place: ImageRegion) -> Option<u64> {
        let info = &self.images.get(place.image).filter(|image| !image.is_in_tile_memory())?.info;
        let Subresources { aspects, layers, .. } = place.range;
        let texel: u32 =
            format::planes(info.format)?.filter(|(held, _)| held.intersects(aspects)).map(|(_, bytes)| bytes).sum();
        let pixels = place.range.level_range().map(|level| {
            let extent = place.area.map_or(crate::model::level_extent(info.extent, level), |area| area.extent);
            u64::from(extent.width) * u64::from(extent.height)
        });
        Some(pixels.sum::<u64>().saturating_mul(u64::from(layers) * u64::from(texel * info.samples)))
    }
}

/// The name of the command behind a transfer that reads an image.
fn command_of(transfer: &Transfer) -> &'static str {
    match (transfer.kind, transfer.destination) {
        (TransferKind::Blit, _) => "vkCmdBlitImage",
        (TransferKind::Resolve, _) => "vkCmdResolveImage",
        (TransferKind::HostCopy, None) => "vkCopyImageToMemory",
        (TransferKind::HostCopy, Some(_)) => "vkCopyImageToImage",
        (_, None) => "vkCmdCopyImageToBuffer",
        (_, Some(_)) => "vkCmdCopyImage",
    }
}
