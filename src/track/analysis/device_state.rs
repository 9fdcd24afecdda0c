//! The parts of the tracker that one call from the layer may change, borrowed together.

use std::sync::Arc;

use super::{AccessKind, Analyses, Call, ContentsUpdate, Event, EventContext, ImageAccess, Observer, TrafficItem};
use crate::track::frames::Frames;
use crate::track::objects::{ImageId, Labels, Objects, Subject, Uses, View};

pub struct DeviceState<'a> {
    pub(crate) frames: &'a mut Frames,
    pub(crate) objects: &'a mut Objects,
    pub(crate) analyses: &'a mut Analyses,
    pub(crate) observer: &'a mut dyn Observer,
}

impl DeviceState<'_> {
    pub(crate) fn reborrow(&mut self) -> DeviceState<'_> {
        DeviceState { frames: self.frames, objects: self.objects, analyses: self.analyses, observer: self.observer }
    }

    pub(crate) fn contents(&mut self) -> ContentsUpdate<'_> {
        let Analyses { contents, blind_spots, .. } = self.analyses;
        ContentsUpdate {
            contents,
            images: &mut self.objects.images,
            frames: self.frames,
            blind_spots,
            observer: self.observer,
            reader: Default::default(),
        }
    }

    /// Sends an event about the current frame. Only recorded commands have `labels`.
    pub(crate) fn emit(&mut self, event: Event, labels: Option<&Arc<Labels>>) {
        self.observer.observe(event, EventContext::new(self.frames, labels));
    }

    pub(crate) fn emit_calls(&mut self, calls: impl IntoIterator<Item = Call>) {
        for call in calls {
            self.observer.observe(Event::Call(call, &self.objects.device), EventContext::new(self.frames, None));
        }
    }

    /// Does nothing for an object that was not known.
    pub(crate) fn emit_destroyed(&mut self, subject: Option<Arc<Subject>>) {
        if let Some(subject) = subject {
            self.analyses.layouts.forget(&subject);
            self.emit(Event::Destroyed(&subject), None);
        }
    }

    /// Sends an event for each image that was used, or about which something was learnt, since the last call.
    pub fn emit_changed_images(&mut self) {
        self.objects.images.drain_touched(|image, labels| {
            let mut context = EventContext::new(self.frames, labels);
            context.counts &= labels.is_some();
            self.observer.observe(Event::Image(image), context);
        });
    }

    /// Adds to the report's picture of the frame.
    pub(crate) fn add_to_picture(
        &mut self,
        by: AccessKind,
        image: ImageId,
        may_write: bool,
        traffic_item: Option<TrafficItem>,
    ) {
        if let Some(image) = self.objects.images.get(image).map(|image| Arc::clone(&image.subject)) {
            self.analyses.traffic.add_access(ImageAccess { by, image, may_write, traffic_item, shader_read_bytes: 0 });
        }
    }

    /// The same for a view that shaders read. `is_repeat` if the same work has read it already.
    pub(crate) fn add_read_to_picture(&mut self, by: AccessKind, view: View, may_write: bool, is_repeat: bool) {
        let Some(image) = self.objects.images.get(view.image) else { return };
        let is_counted = image.evidence.uses.contains(Uses::ATTACHMENT) && !image.is_in_tile_memory() && !is_repeat;
        let shader_read_bytes = image.info.bytes(view.range, None).filter(|_| is_counted).unwrap_or(0);
        let image = Arc::clone(&image.subject);
        self.analyses.traffic.add_access(ImageAccess { by, image, may_write, traffic_item: None, shader_read_bytes });
    }
}
