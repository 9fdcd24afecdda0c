//! The answers of `VK_EXT_subpass_merge_feedback`.

use ash::vk::{self, SubpassMergeStatusEXT as Status};

use crate::chain;
use crate::config::CONFIG;
use crate::loader::{down, hooks};

pub unsafe fn hook(name: &str) -> vk::PFN_vkVoidFunction {
    let hook = hooks! { name;
        "vkCreateRenderPass2" | "vkCreateRenderPass2KHR" => create_render_pass,
    };
    hook.filter(|_| CONFIG.merge_status.is_some())
}

unsafe extern "system" fn create_render_pass(
    device: vk::Device,
    info: &vk::RenderPassCreateInfo2,
    allocator: *const vk::AllocationCallbacks,
    pass: *mut vk::RenderPass,
) -> vk::Result {
    let status = CONFIG.merge_status.unwrap();
    let place = |index: u32| if status == Status::MERGED { 0 } else { index };
    if let Some(whole) = chain::find::<vk::RenderPassCreationFeedbackCreateInfoEXT>(info.p_next) {
        (*whole.p_render_pass_feedback).post_merge_subpass_count = place(info.subpass_count - 1) + 1;
    }
    for (index, subpass) in (0..).zip(std::slice::from_raw_parts(info.p_subpasses, info.subpass_count as usize)) {
        if let Some(own) = chain::find::<vk::RenderPassSubpassFeedbackCreateInfoEXT>(subpass.p_next) {
            (*own.p_subpass_feedback).subpass_merge_status = if index == 0 { Status::MERGED } else { status };
            (*own.p_subpass_feedback).post_merge_index = place(index);
        }
    }
    down!(PFN_vkCreateRenderPass2(device, info, allocator, pass))
}
