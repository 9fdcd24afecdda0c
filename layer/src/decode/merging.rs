//! What the driver wrote into the structs of `VK_EXT_subpass_merge_feedback`.

use ash::vk::{self, SubpassMergeStatusEXT as Status};
use tilelint_core::model::MergeFeedback;

use super::{array, chained};

/// Call this after the render pass has been created. Returns `None` unless the application chained enough feedback
/// structs.
pub unsafe fn feedback(info: &vk::RenderPassCreateInfo2) -> Option<MergeFeedback> {
    // SAFETY: the chains and the array are valid, and the driver has filled in what they point to.
    unsafe {
        let subpasses = array(info.p_subpasses, info.subpass_count);
        let disallows =
            |p_next| chained::<vk::RenderPassCreationControlEXT>(p_next).is_some_and(|it| it.disallow_merging != 0);
        let status = |subpass: &vk::SubpassDescription2| {
            let given = chained::<vk::RenderPassSubpassFeedbackCreateInfoEXT>(subpass.p_next)?;
            Some(given.p_subpass_feedback.as_ref()?.subpass_merge_status)
        };
        let count = chained::<vk::RenderPassCreationFeedbackCreateInfoEXT>(info.p_next)
            .and_then(|given| Some(given.p_render_pass_feedback.as_ref()?.post_merge_subpass_count));
        // The first subpass has no earlier subpass to merge with.
        let later = subpasses.get(1..).filter(|later| !later.is_empty())?;
        let refusal =
            (1..).zip(later).find_map(|(index, it)| Some((index, status(it).filter(|&it| it != Status::MERGED)?)));

        if disallows(info.p_next) || subpasses.iter().any(|subpass| disallows(subpass.p_next)) {
            Some(MergeFeedback::Disallowed)
        } else if count == Some(1) || later.iter().all(|subpass| status(subpass) == Some(Status::MERGED)) {
            Some(MergeFeedback::Merged)
        } else {
            (refusal.is_some() || count > Some(1)).then_some(MergeFeedback::Refused(refusal))
        }
    }
}
