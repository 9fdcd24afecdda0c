//! What a driver says of a render pass through `VK_EXT_subpass_merge_feedback`.

use ash::vk;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum MergeFeedback {
    /// All subpasses became one.
    Merged,
    /// With the first subpass that did not join the one before it and the reason, if the application asked for those.
    Refused(Option<(usize, vk::SubpassMergeStatusEXT)>),
    /// The application forbade it.
    Disallowed,
}
