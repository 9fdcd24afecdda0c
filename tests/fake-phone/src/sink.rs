//! A driver that accepts anything and does nothing, for values that are newer than lavapipe.
//!
//! The caller chooses each new object's handle, as its allocator's user data, and so can have handles reused. Zero
//! makes the creation fail, with rubbish where the handle would go.

use std::ffi::c_void;

use ash::vk;

use crate::config::CONFIG;
use crate::loader::hooks;

const RUBBISH: u64 = 0xdead_beef;

pub unsafe fn hook(name: &str) -> vk::PFN_vkVoidFunction {
    let is_real = ["Device", "Instance", "Messenger", "CommandPool"].iter().any(|part| name.contains(part))
        || matches!(name, "vkAllocateCommandBuffers" | "vkFreeCommandBuffers");
    if !CONFIG.sink || is_real {
        return None;
    }
    let kind = match name {
        "vkAllocateMemory" => "create",
        "vkCreateGraphicsPipelines" | "vkCreateComputePipelines" => "create pipelines",
        "vkAllocateDescriptorSets" => "allocate sets",
        "vkMapMemory" | "vkQueueWaitIdle" => "lose",
        _ if name.starts_with("vkCreate") => "create",
        _ => "succeed",
    };
    hooks! { kind;
        "create" => create,
        "create pipelines" => create_pipeline,
        "allocate sets" => allocate_set,
        "lose" => lose,
        "succeed" => succeed,
    }
}

unsafe extern "system" fn create(
    _: vk::Device,
    _: *const c_void,
    allocator: &vk::AllocationCallbacks,
    handle: &mut u64,
) -> vk::Result {
    let chosen = allocator.p_user_data as u64;
    *handle = if chosen == 0 { RUBBISH } else { chosen };
    if chosen == 0 { vk::Result::ERROR_OUT_OF_DEVICE_MEMORY } else { vk::Result::SUCCESS }
}

/// A pipeline that fails is null.
unsafe extern "system" fn create_pipeline(
    device: vk::Device,
    _: vk::PipelineCache,
    _: u32,
    infos: *const c_void,
    allocator: &vk::AllocationCallbacks,
    handle: &mut u64,
) -> vk::Result {
    let result = create(device, infos, allocator, handle);
    *handle = allocator.p_user_data as u64;
    result
}

/// A set has its pool's handle.
unsafe extern "system" fn allocate_set(
    _: vk::Device,
    info: &vk::DescriptorSetAllocateInfo,
    handle: &mut vk::DescriptorPool,
) -> vk::Result {
    *handle = info.descriptor_pool;
    vk::Result::SUCCESS
}

// These two stand for commands with any arguments, which the caller cleans up.

extern "system" fn lose() -> vk::Result {
    vk::Result::ERROR_DEVICE_LOST
}

extern "system" fn succeed() -> vk::Result {
    vk::Result::SUCCESS
}
