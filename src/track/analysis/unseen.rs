//! What the application can do to images out of the tracker's sight.

use ash::vk;

use super::DeviceState;
use crate::model::{DescriptorKind, Touched, Unseen, ViewInfo, registry};
use crate::track::objects::{ImageId, Uses};

/// The report's sentence about an enabled extension, if nothing is known of it.
pub fn newer_extension(name: &str) -> Option<String> {
    (!registry::has_extension(name)).then(|| {
        format!(
            "{name} is newer than tilelint and may use images unseen, so nothing is reported as unused on that device."
        )
    })
}

impl DeviceState<'_> {
    /// Takes the images that such a use names to be read and written. The replay adds those that depend on what is
    /// bound.
    pub fn use_unseen(&mut self, unseen: Unseen) {
        let image = match unseen.touched {
            Touched::Image(image) => self.objects.images.id(image),
            Touched::View(view) => self.objects.images.view(view).map(|view| view.image),
            Touched::Descriptors => {
                self.objects.images.go_blind(Uses::HIDDEN | Uses::STORAGE_DESCRIPTOR);
                None
            }
            Touched::Attachments | Touched::Bindings => None,
        };
        image.into_iter().for_each(|image| self.hide(image, Uses::UNKNOWN));
        self.analyses.blind_spots.insert(unseen.blind_spot());
    }

    /// The application took a view's descriptor as bytes, and can now use it unseen.
    pub fn expose_view(&mut self, view: vk::ImageView, kind: DescriptorKind) {
        if let Some(view) = self.objects.images.view(view) {
            self.expose(view.image, kind, "Descriptor buffers");
        }
    }

    /// The same for a descriptor heap, whose descriptors are made without a view object.
    pub fn expose_in_heap(&mut self, info: ViewInfo, kind: DescriptorKind) {
        if let Some(view) = self.objects.images.learn_view(info) {
            self.expose(view.image, kind, "Descriptor heaps");
        }
    }

    fn expose(&mut self, image: ImageId, kind: DescriptorKind, place: &str) {
        let storage = if kind == DescriptorKind::Storage { Uses::STORAGE_DESCRIPTOR } else { Uses::empty() };
        self.hide(image, Uses::HIDDEN | storage);
        self.analyses.blind_spots.insert(format!("{place}: each image in one is taken to be used by any shader."));
    }

    pub(crate) fn hide(&mut self, image: ImageId, uses: Uses) {
        self.objects.images.note(image, uses);
        self.contents().assume_hidden_reads(image);
    }

    /// A pass uses a handle that is not known, so any image may be among its attachments.
    pub fn lose_track(&mut self) {
        self.objects.images.go_blind(Uses::UNKNOWN);
        let sentence =
            "A pass used an object that tilelint does not know, so from then on nothing is reported as unused.";
        self.analyses.blind_spots.insert(sentence.into());
    }
}
