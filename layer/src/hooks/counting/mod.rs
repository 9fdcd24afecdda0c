//! Hooks that keep the statistics. Each wraps its command's tracking hook, if there is one.
//!
//! Most commands that create or destroy an object have the same signature, so one hook serves them all.

mod memory;
mod objects;

use std::ffi::c_void;
use std::mem::transmute;

use ash::vk::ObjectType;
use tilelint_core::statistics::Kind;

use super::table::FIRST_COUNTING_SLOT;
use crate::device::Device;
use crate::dispatch::Function;

pub struct Hook {
    /// The command's name, with a terminating NUL.
    pub name: &'static str,
    pub function: Function,
    kind: Kind,
}

/// A pointer that is only passed on.
type Opaque = *const c_void;

macro_rules! counting_hooks {
    ($($kind:ident: $($($name:ident)+ = $module:ident::$hook:ident),+;)+) => {
        #[allow(non_camel_case_types, clippy::enum_variant_names)]
        enum Slot { $($($($name,)+)+)+ End }

        pub static HOOKS: [Hook; COUNT] = [$($($(Hook {
            name: concat!(stringify!($name), "\0"),
            kind: stringify!($kind),
            // SAFETY: whoever looks a command up casts it back to its own type, whose arguments are laid out as the hook's.
            function: unsafe {
                transmute::<*const (), Function>($module::$hook::<{ FIRST_COUNTING_SLOT + Slot::$name as usize }> as _)
            },
        },)+)+)+];
    };
}

pub const COUNT: usize = Slot::End as usize;

fn kind(slot: usize) -> Kind {
    HOOKS[slot - FIRST_COUNTING_SLOT].kind
}

/// Counts new objects, and keeps the caller's stack for those that findings can be about. Null handles are skipped.
fn created(device: &Device, slot: usize, handles: &[u64]) {
    device.statistics().create(kind(slot), handles.iter().filter(|&&handle| handle != 0).count() as u64);
    let object_type = match kind(slot) {
        "VkImage" => ObjectType::IMAGE,
        "VkBuffer" => ObjectType::BUFFER,
        "VkSampler" => ObjectType::SAMPLER,
        "VkPipeline" => ObjectType::PIPELINE,
        "VkShaderEXT" => ObjectType::SHADER_EXT,
        "VkRenderPass" => ObjectType::RENDER_PASS,
        "VkSwapchainKHR" => ObjectType::SWAPCHAIN_KHR,
        "VkDescriptorSetLayout" => ObjectType::DESCRIPTOR_SET_LAYOUT,
        "VkAccelerationStructureKHR" => ObjectType::ACCELERATION_STRUCTURE_KHR,
        _ => return,
    };
    device.note_creation(object_type, handles);
}

counting_hooks! {
    VkDeviceMemory: vkAllocateMemory = memory::allocate, vkFreeMemory = memory::free;
    VkImage: vkCreateImage = memory::create_image, vkDestroyImage = memory::destroy_image,
        vkBindImageMemory = memory::bind_image, vkBindImageMemory2 vkBindImageMemory2KHR = memory::bind_images;
    VkBuffer: vkCreateBuffer = memory::create_buffer, vkDestroyBuffer = memory::destroy_buffer,
        vkBindBufferMemory = memory::bind_buffer, vkBindBufferMemory2 vkBindBufferMemory2KHR = memory::bind_buffers;
    VkCommandPool: vkCreateCommandPool = objects::create, vkDestroyCommandPool = objects::destroy_command_pool;
    VkCommandBuffer: vkAllocateCommandBuffers = objects::allocate_commands, vkFreeCommandBuffers = objects::free_commands;
    VkDescriptorPool: vkCreateDescriptorPool = objects::create, vkDestroyDescriptorPool = objects::destroy_descriptor_pool;
    VkDescriptorSet: vkAllocateDescriptorSets = objects::allocate_sets, vkFreeDescriptorSets = objects::free_sets,
        vkResetDescriptorPool = objects::reset_descriptor_pool;
    VkPipeline: vkCreateGraphicsPipelines vkCreateComputePipelines vkCreateRayTracingPipelinesNV = objects::create_pipelines,
        vkCreateRayTracingPipelinesKHR = objects::create_deferrable, vkDestroyPipeline = objects::destroy;
    VkShaderEXT: vkCreateShadersEXT = objects::create_shaders, vkDestroyShaderEXT = objects::destroy;
    VkSwapchainKHR: vkCreateSwapchainKHR = objects::create, vkCreateSharedSwapchainsKHR = objects::create_swapchains,
        vkDestroySwapchainKHR = objects::destroy;
    VkFence: vkCreateFence vkRegisterDeviceEventEXT = objects::create, vkRegisterDisplayEventEXT = objects::create_for_display,
        vkDestroyFence = objects::destroy;
    VkDeferredOperationKHR: vkCreateDeferredOperationKHR = objects::create_without_info,
        vkDestroyDeferredOperationKHR = objects::destroy;
    VkBufferView: vkCreateBufferView = objects::create, vkDestroyBufferView = objects::destroy;
    VkImageView: vkCreateImageView = objects::create, vkDestroyImageView = objects::destroy;
    VkSampler: vkCreateSampler = objects::create, vkDestroySampler = objects::destroy;
    VkSemaphore: vkCreateSemaphore = objects::create, vkDestroySemaphore = objects::destroy;
    VkEvent: vkCreateEvent = objects::create, vkDestroyEvent = objects::destroy;
    VkQueryPool: vkCreateQueryPool = objects::create, vkDestroyQueryPool = objects::destroy;
    VkShaderModule: vkCreateShaderModule = objects::create, vkDestroyShaderModule = objects::destroy;
    VkPipelineCache: vkCreatePipelineCache = objects::create, vkDestroyPipelineCache = objects::destroy;
    VkPipelineLayout: vkCreatePipelineLayout = objects::create, vkDestroyPipelineLayout = objects::destroy;
    VkDescriptorSetLayout: vkCreateDescriptorSetLayout = objects::create, vkDestroyDescriptorSetLayout = objects::destroy;
    VkFramebuffer: vkCreateFramebuffer = objects::create, vkDestroyFramebuffer = objects::destroy;
    VkRenderPass: vkCreateRenderPass vkCreateRenderPass2 vkCreateRenderPass2KHR = objects::create,
        vkDestroyRenderPass = objects::destroy;
    VkDescriptorUpdateTemplate: vkCreateDescriptorUpdateTemplate vkCreateDescriptorUpdateTemplateKHR = objects::create,
        vkDestroyDescriptorUpdateTemplate vkDestroyDescriptorUpdateTemplateKHR = objects::destroy;
    VkSamplerYcbcrConversion: vkCreateSamplerYcbcrConversion vkCreateSamplerYcbcrConversionKHR = objects::create,
        vkDestroySamplerYcbcrConversion vkDestroySamplerYcbcrConversionKHR = objects::destroy;
    VkPrivateDataSlot: vkCreatePrivateDataSlot vkCreatePrivateDataSlotEXT = objects::create,
        vkDestroyPrivateDataSlot vkDestroyPrivateDataSlotEXT = objects::destroy;
    VkAccelerationStructureKHR: vkCreateAccelerationStructureKHR = objects::create,
        vkDestroyAccelerationStructureKHR = objects::destroy;
    VkAccelerationStructureNV: vkCreateAccelerationStructureNV = objects::create,
        vkDestroyAccelerationStructureNV = objects::destroy;
    VkMicromapEXT: vkCreateMicromapEXT = objects::create, vkDestroyMicromapEXT = objects::destroy;
    VkValidationCacheEXT: vkCreateValidationCacheEXT = objects::create, vkDestroyValidationCacheEXT = objects::destroy;
    VkVideoSessionKHR: vkCreateVideoSessionKHR = objects::create, vkDestroyVideoSessionKHR = objects::destroy;
    VkVideoSessionParametersKHR: vkCreateVideoSessionParametersKHR = objects::create,
        vkDestroyVideoSessionParametersKHR = objects::destroy;
    VkIndirectCommandsLayoutNV: vkCreateIndirectCommandsLayoutNV = objects::create,
        vkDestroyIndirectCommandsLayoutNV = objects::destroy;
    VkIndirectCommandsLayoutEXT: vkCreateIndirectCommandsLayoutEXT = objects::create,
        vkDestroyIndirectCommandsLayoutEXT = objects::destroy;
    VkIndirectExecutionSetEXT: vkCreateIndirectExecutionSetEXT = objects::create,
        vkDestroyIndirectExecutionSetEXT = objects::destroy;
    VkOpticalFlowSessionNV: vkCreateOpticalFlowSessionNV = objects::create, vkDestroyOpticalFlowSessionNV = objects::destroy;
    VkCuModuleNVX: vkCreateCuModuleNVX = objects::create, vkDestroyCuModuleNVX = objects::destroy;
    VkCuFunctionNVX: vkCreateCuFunctionNVX = objects::create, vkDestroyCuFunctionNVX = objects::destroy;
    VkCudaModuleNV: vkCreateCudaModuleNV = objects::create, vkDestroyCudaModuleNV = objects::destroy;
    VkCudaFunctionNV: vkCreateCudaFunctionNV = objects::create, vkDestroyCudaFunctionNV = objects::destroy;
}
