//! Uses of extensions that are noticed and not followed.

use ash::vk;

#[derive(Clone, Copy, Debug)]
pub struct Unseen {
    /// What the report calls this kind of use, such as "Video coding".
    pub what: &'static str,
    pub touched: Touched,
}

/// All that such a use can reach.
#[derive(Clone, Copy, Debug)]
pub enum Touched {
    Image(vk::Image),
    View(vk::ImageView),
    /// The attachments of the pass that is open.
    Attachments,
    /// Whatever a draw with any pipeline could reach, or outside a pass a dispatch.
    Bindings,
    /// Every image that a descriptor can hold.
    Descriptors,
}

impl Unseen {
    /// The report's sentence.
    pub fn blind_spot(&self) -> String {
        let consequence = match self.touched {
            Touched::Image(_) | Touched::View(_) => "the images involved are taken to be read and written",
            Touched::Attachments => "the attachments of such passes are taken to be read and written",
            Touched::Bindings => "the work is not judged, and is taken to use every image and attachment that is bound",
            Touched::Descriptors => "every image that a shader could reach is taken to be used by one",
        };
        format!("{}: {consequence}.", self.what)
    }
}
