//! Transfers of an image to another queue family, which are needed only if that family reads its contents.

use std::sync::Arc;

use super::{ContentsUpdate, ImageRegion};
use crate::model::Subresources;
use crate::track::analysis::{Event, EventContext, WorkIdentity};
use crate::track::objects::{ImageId, Labels, Subject};

#[derive(Clone)]
pub struct OwnershipTransfer {
    pub identity: WorkIdentity,
    pub image: Arc<Subject>,
    /// The indices of the queue family that releases the image, and of the one that acquires it.
    pub families: (u32, u32),
    pub is_needed: bool,
    pub(super) range: Subresources,
    labels: Arc<Labels>,
    tick: u64,
}

impl ContentsUpdate<'_> {
    /// Takes either half of the transfer.
    pub(super) fn hand_over(&mut self, place: ImageRegion, families: (u32, u32), labels: &Arc<Labels>) {
        let Some(image) = self.images.get(place.image) else { return };
        let transfer = OwnershipTransfer {
            identity: WorkIdentity::default().part((image.similarity(), families)),
            image: Arc::clone(&image.subject),
            families,
            is_needed: false,
            range: place.range,
            labels: Arc::clone(labels),
            tick: self.frames.tick,
        };
        if let Some(cells) = self.cells(place.image) {
            cells.handed_over = Some(transfer);
        }
    }

    /// The image has been read, or else all that was handed over has been discarded.
    pub(super) fn settle_ownership(&mut self, image: ImageId, is_needed: bool) {
        if let Some(transfer) = self.contents.cells.get_mut(image).and_then(|cells| cells.handed_over.take()) {
            let transfer = OwnershipTransfer { is_needed, ..transfer };
            let context = EventContext::about_frame(self.frames, transfer.tick, Some(&transfer.labels));
            self.observer.observe(Event::OwnershipTransfer(&transfer), context);
        }
    }
}
