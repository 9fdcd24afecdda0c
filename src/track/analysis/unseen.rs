//! What the application can do to images out of the tracker's sight.

use ash::vk;

use super::images::ImageId;
use super::{Observer, Tracker, Uses};
use crate::model::{DescriptorKind, Touched, Unseen, ViewInfo, registry};

/// The report's sentence about an enabled extension, if nothing is known of it.
pub fn newer_extension(name: &str) -> Option<String> {
    (!registry::has_extension(name)).then(|| {
        format!(
            "{name} is newer than tilelint and may use images unseen, so nothing is reported as unused on that device."
        )
    })
}

impl Tracker {
    /// What depends on a command buffer's state is left to the replay.
    pub fn use_unseen(&mut self, unseen: Unseen, observer: &mut dyn Observer) {
        let image = match unseen.touched {
            Touched::Image(image) => self.images.id(image),
            Touched::View(view) => self.images.view(view).map(|view| view.image),
            Touched::Descriptors => {
                self.images.go_blind(Uses::HIDDEN | Uses::STORAGE_DESCRIPTOR);
                None
            }
            Touched::Attachments | Touched::Bindings => None,
        };
        image.into_iter().for_each(|image| self.hide(image, Uses::UNKNOWN, observer));
        self.blind_spots.insert(unseen.blind_spot());
    }

    /// The application took a view's descriptor as bytes, and can now use it unseen.
    pub fn expose_view(&mut self, view: vk::ImageView, kind: DescriptorKind, observer: &mut dyn Observer) {
        if let Some(view) = self.images.view(view) {
            self.expose(view.image, kind, "Descriptor buffers", observer);
        }
    }

    /// The same for a descriptor heap, whose descriptors are made without a view object.
    pub fn expose_in_heap(&mut self, info: ViewInfo, kind: DescriptorKind, observer: &mut dyn Observer) {
        if let Some(view) = self.images.learn_view(info) {
            self.expose(view.image, kind, "Descriptor heaps", observer);
        }
    }

    fn expose(&mut self, image: ImageId, kind: DescriptorKind, place: &str, observer: &mut dyn Observer) {
        let storage = if kind == DescriptorKind::Storage { Uses::STORAGE_DESCRIPTOR } else { Uses::empty() };
        self.hide(image, Uses::HIDDEN | storage, observer);
        self.blind_spots.insert(format!("{place}: each image in one is taken to be used by any shader."));
    }

    pub(super) fn hide(&mut self, image: ImageId, uses: Uses, observer: &mut dyn Observer) {
        self.images.note(image, uses);
        self.follow(observer).assume_hidden_reads(image);
    }
}
