//! Which hook serves which device command.

use std::ffi::c_void;

use ash::vk::*;

use super::{
    caches, commands, counting, descriptors, draw_inputs, draws, lifecycle, memory, objects, other_work, pipelines,
    queries, queues, structures, swapchains, transfers, unseen,
};
use crate::dispatch::{DEVICE_SLOTS, Function, erase};

/// The types of commands that are newer than the headers.
type WithInfo = unsafe extern "system" fn(CommandBuffer, *const c_void);

/// The type of a command that `ash` lacks or has wrong, or whose hook passes its arguments on unread.
macro_rules! unnamed {
    ($($argument:tt)*) => { unsafe extern "system" fn($($argument),*) -> _ };
}

pub struct Hook {
    /// The command's name, with a terminating NUL.
    pub name: &'static str,
    pub function: Function,
}

macro_rules! device_hooks {
    ($($($name:ident)+: $kind:ty = $module:ident::$hook:ident;)+) => {
        #[allow(non_camel_case_types, clippy::enum_variant_names)]
        enum Slot { $($($name,)+)+ }

        pub const DEVICE_HOOKS: &[Hook] = &[$($(Hook {
            name: concat!(stringify!($name), "\0"),
            function: erase!($module::$hook::<{ Slot::$name as usize }>, $kind),
        },)+)+];
    };
}

device_hooks! {
    vkDestroyDevice: PFN_vkDestroyDevice = lifecycle::destroy_device;

    vkCreateImage: PFN_vkCreateImage = objects::create_image;
    vkDestroyImage: PFN_vkDestroyImage = objects::destroy_image;
    vkCreateImageView: PFN_vkCreateImageView = objects::create_view;
    vkDestroyImageView: PFN_vkDestroyImageView = objects::destroy_view;
    vkSetDebugUtilsObjectNameEXT: PFN_vkSetDebugUtilsObjectNameEXT = objects::set_name;
    vkDebugMarkerSetObjectNameEXT: PFN_vkDebugMarkerSetObjectNameEXT = objects::set_marker_name;
    vkCreateSwapchainKHR: PFN_vkCreateSwapchainKHR = swapchains::create;
    vkCreateSharedSwapchainsKHR: PFN_vkCreateSharedSwapchainsKHR = swapchains::create_shared;
    vkDestroySwapchainKHR: PFN_vkDestroySwapchainKHR = swapchains::destroy;
    vkGetSwapchainImagesKHR: PFN_vkGetSwapchainImagesKHR = swapchains::get_images;
    vkAcquireNextImageKHR: PFN_vkAcquireNextImageKHR = swapchains::acquire;
    vkAcquireNextImage2KHR: PFN_vkAcquireNextImage2KHR = swapchains::acquire_2;
    vkQueuePresentKHR: PFN_vkQueuePresentKHR = swapchains::present;
    vkQueueSubmit: PFN_vkQueueSubmit = queues::submit;
    vkQueueSubmit2 vkQueueSubmit2KHR: PFN_vkQueueSubmit2 = queues::submit_2;
    vkQueueBindSparse: PFN_vkQueueBindSparse = queues::bind_sparse;
    vkCreateSemaphore: PFN_vkCreateSemaphore = queues::create_semaphore;
    vkDestroySemaphore: PFN_vkDestroySemaphore = queues::destroy_semaphore;
    vkSignalSemaphore vkSignalSemaphoreKHR: PFN_vkSignalSemaphore = queues::signal_semaphore;
    vkWaitSemaphores vkWaitSemaphoresKHR: PFN_vkWaitSemaphores = queues::wait_semaphores;
    vkGetSemaphoreCounterValue vkGetSemaphoreCounterValueKHR:
        PFN_vkGetSemaphoreCounterValue = queues::get_semaphore_value;
    vkDestroyFence: PFN_vkDestroyFence = queues::destroy_fence;
    vkWaitForFences: PFN_vkWaitForFences = queues::wait_for_fences;
    vkGetFenceStatus: PFN_vkGetFenceStatus = queues::get_fence_status;
    vkQueueWaitIdle: PFN_vkQueueWaitIdle = queues::wait_for_queue;
    vkDeviceWaitIdle: PFN_vkDeviceWaitIdle = queues::wait_for_device;
    vkCreatePrivateDataSlot vkCreatePrivateDataSlotEXT: PFN_vkCreatePrivateDataSlot = objects::create_private_slot;
    vkDestroyPrivateDataSlot vkDestroyPrivateDataSlotEXT:
        PFN_vkDestroyPrivateDataSlot = objects::destroy_private_slot;
    vkCreateCommandPool: PFN_vkCreateCommandPool = commands::create_pool;
    vkResetCommandPool: PFN_vkResetCommandPool = commands::reset_pool;
    vkAllocateCommandBuffers: PFN_vkAllocateCommandBuffers = commands::allocate;
    vkFreeCommandBuffers: PFN_vkFreeCommandBuffers = commands::free;
    vkDestroyCommandPool: PFN_vkDestroyCommandPool = commands::destroy_pool;

    vkBindImageMemory: PFN_vkBindImageMemory = objects::bind_image_memory;
    vkBindImageMemory2 vkBindImageMemory2KHR: PFN_vkBindImageMemory2 = objects::bind_image_memory_2;
    vkMapMemory: PFN_vkMapMemory = memory::map;
    vkMapMemory2KHR vkMapMemory2: PFN_vkMapMemory2KHR = memory::map_2;
    vkUnmapMemory: PFN_vkUnmapMemory = memory::unmap;
    vkUnmapMemory2KHR vkUnmapMemory2: PFN_vkUnmapMemory2KHR = memory::unmap_2;
    vkAllocateMemory: PFN_vkAllocateMemory = memory::allocate;
    vkFreeMemory: PFN_vkFreeMemory = memory::free;
    vkCreateBuffer: PFN_vkCreateBuffer = memory::create_buffer;
    vkDestroyBuffer: PFN_vkDestroyBuffer = memory::destroy_buffer;
    vkBindBufferMemory: PFN_vkBindBufferMemory = memory::bind_buffer;
    vkBindBufferMemory2 vkBindBufferMemory2KHR: PFN_vkBindBufferMemory2 = memory::bind_buffers;
    vkGetImageSubresourceLayout: PFN_vkGetImageSubresourceLayout = objects::get_subresource_layout;
    vkGetImageSubresourceLayout2KHR vkGetImageSubresourceLayout2EXT vkGetImageSubresourceLayout2:
        PFN_vkGetImageSubresourceLayout2KHR = objects::get_subresource_layout_2;
    vkCreateRenderPass: PFN_vkCreateRenderPass = objects::create_render_pass;
    vkCreateRenderPass2 vkCreateRenderPass2KHR: PFN_vkCreateRenderPass2 = objects::create_render_pass_2;
    vkDestroyRenderPass: PFN_vkDestroyRenderPass = objects::destroy_render_pass;
    vkCreateFramebuffer: PFN_vkCreateFramebuffer = objects::create_framebuffer;
    vkDestroyFramebuffer: PFN_vkDestroyFramebuffer = objects::destroy_framebuffer;
    vkQueueBeginDebugUtilsLabelEXT: PFN_vkQueueBeginDebugUtilsLabelEXT = queues::begin_label;
    vkQueueEndDebugUtilsLabelEXT: PFN_vkQueueEndDebugUtilsLabelEXT = queues::end_label;
    vkBeginCommandBuffer: PFN_vkBeginCommandBuffer = commands::begin;
    vkEndCommandBuffer: PFN_vkEndCommandBuffer = commands::end;
    vkCmdExecuteCommands: PFN_vkCmdExecuteCommands = commands::execute;
    vkCmdBeginRenderPass: PFN_vkCmdBeginRenderPass = commands::begin_render_pass;
    vkCmdBeginRenderPass2 vkCmdBeginRenderPass2KHR: PFN_vkCmdBeginRenderPass2 = commands::begin_render_pass_2;
    vkCmdBeginRendering vkCmdBeginRenderingKHR: PFN_vkCmdBeginRendering = commands::begin_rendering;
    vkCmdNextSubpass: PFN_vkCmdNextSubpass = commands::next_subpass;
    vkCmdNextSubpass2 vkCmdNextSubpass2KHR: PFN_vkCmdNextSubpass2 = commands::next_subpass_2;
    vkCmdEndRenderPass vkCmdEndRendering vkCmdEndRenderingKHR: PFN_vkCmdEndRenderPass = commands::end_pass;
    vkCmdEndRenderPass2 vkCmdEndRenderPass2KHR: PFN_vkCmdEndRenderPass2 = commands::end_pass_2;
    vkCmdEndRendering2EXT vkCmdEndRendering2KHR: WithInfo = commands::end_rendering_2;
    vkCmdBeginPerTileExecutionQCOM: WithInfo = commands::begin_per_tile_block;
    vkCmdEndPerTileExecutionQCOM: WithInfo = commands::end_per_tile_block;
    vkCmdClearAttachments: PFN_vkCmdClearAttachments = commands::clear_attachments;
    vkCmdPipelineBarrier: PFN_vkCmdPipelineBarrier = commands::barrier;
    vkCmdPipelineBarrier2 vkCmdPipelineBarrier2KHR: PFN_vkCmdPipelineBarrier2 = commands::barrier_2;
    vkCmdBeginDebugUtilsLabelEXT: PFN_vkCmdBeginDebugUtilsLabelEXT = commands::begin_label;
    vkCmdDebugMarkerBeginEXT: PFN_vkCmdDebugMarkerBeginEXT = commands::begin_marker;
    vkCmdEndDebugUtilsLabelEXT vkCmdDebugMarkerEndEXT: PFN_vkCmdEndDebugUtilsLabelEXT = commands::end_label;
    vkCmdBeginQuery: PFN_vkCmdBeginQuery = queries::begin;
    vkCmdBeginQueryIndexedEXT: PFN_vkCmdBeginQueryIndexedEXT = queries::begin_indexed;
    vkCmdEndQuery: PFN_vkCmdEndQuery = queries::end;
    vkCmdEndQueryIndexedEXT: PFN_vkCmdEndQueryIndexedEXT = queries::end_indexed;
    vkCmdWriteTimestamp: PFN_vkCmdWriteTimestamp = queries::timestamp;
    vkCmdWriteTimestamp2 vkCmdWriteTimestamp2KHR: PFN_vkCmdWriteTimestamp2 = queries::timestamp_2;
    vkCreateQueryPool: PFN_vkCreateQueryPool = queries::create_pool;
    vkDestroyQueryPool: PFN_vkDestroyQueryPool = queries::destroy_pool;
    vkGetQueryPoolResults: PFN_vkGetQueryPoolResults = queries::get_results;
    vkCmdResetQueryPool: PFN_vkCmdResetQueryPool = other_work::reset_queries;
    vkCmdCopyQueryPoolResults: PFN_vkCmdCopyQueryPoolResults = other_work::copy_query_results;
    vkCmdBeginTransformFeedbackEXT: PFN_vkCmdBeginTransformFeedbackEXT = other_work::begin_transform_feedback;
    vkCmdBuildAccelerationStructuresKHR: PFN_vkCmdBuildAccelerationStructuresKHR = structures::build;
    vkCmdBuildAccelerationStructuresIndirectKHR:
        PFN_vkCmdBuildAccelerationStructuresIndirectKHR = structures::build_indirect;
    vkCmdCopyAccelerationStructureKHR: PFN_vkCmdCopyAccelerationStructureKHR = structures::copy;
    vkCmdCopyMemoryToAccelerationStructureKHR: PFN_vkCmdCopyMemoryToAccelerationStructureKHR = structures::load;
    vkBuildAccelerationStructuresKHR: PFN_vkBuildAccelerationStructuresKHR = structures::host_build;
    vkCopyAccelerationStructureKHR: PFN_vkCopyAccelerationStructureKHR = structures::host_copy;
    vkCopyMemoryToAccelerationStructureKHR: PFN_vkCopyMemoryToAccelerationStructureKHR = structures::host_load;
    vkCopyAccelerationStructureToMemoryKHR: PFN_vkCopyAccelerationStructureToMemoryKHR = structures::host_save;
    vkCreateAccelerationStructureKHR: PFN_vkCreateAccelerationStructureKHR = structures::create;
    vkDestroyAccelerationStructureKHR: PFN_vkDestroyAccelerationStructureKHR = structures::destroy;
    vkCmdBeginConditionalRenderingEXT: PFN_vkCmdBeginConditionalRenderingEXT = other_work::begin_conditional;
    vkCmdEndConditionalRenderingEXT: PFN_vkCmdEndConditionalRenderingEXT = other_work::end_conditional;
    vkCmdSetEvent: PFN_vkCmdSetEvent = commands::set_event;
    vkCmdSetEvent2 vkCmdSetEvent2KHR: PFN_vkCmdSetEvent2 = commands::set_event_2;
    vkCmdWaitEvents: PFN_vkCmdWaitEvents = commands::wait_events;
    vkCmdWaitEvents2 vkCmdWaitEvents2KHR: PFN_vkCmdWaitEvents2 = commands::wait_events_2;
    vkCmdCopyImage: PFN_vkCmdCopyImage = transfers::copy;
    vkCmdBlitImage: PFN_vkCmdBlitImage = transfers::blit;
    vkCmdResolveImage: PFN_vkCmdResolveImage = transfers::resolve;
    vkCmdCopyBufferToImage: PFN_vkCmdCopyBufferToImage = transfers::upload;
    vkCmdCopyImageToBuffer: PFN_vkCmdCopyImageToBuffer = transfers::download;
    vkCmdClearColorImage: PFN_vkCmdClearColorImage = transfers::clear_color;
    vkCmdClearDepthStencilImage: PFN_vkCmdClearDepthStencilImage = transfers::clear_depth_stencil;
    vkCmdCopyImage2 vkCmdCopyImage2KHR: PFN_vkCmdCopyImage2 = transfers::copy_2;
    vkCmdBlitImage2 vkCmdBlitImage2KHR: PFN_vkCmdBlitImage2 = transfers::blit_2;
    vkCmdResolveImage2 vkCmdResolveImage2KHR: PFN_vkCmdResolveImage2 = transfers::resolve_2;
    vkCmdCopyBufferToImage2 vkCmdCopyBufferToImage2KHR: PFN_vkCmdCopyBufferToImage2 = transfers::upload_2;
    vkCmdCopyImageToBuffer2 vkCmdCopyImageToBuffer2KHR: PFN_vkCmdCopyImageToBuffer2 = transfers::download_2;
    vkCmdCopyBuffer: PFN_vkCmdCopyBuffer = transfers::copy_buffer;
    vkCmdCopyBuffer2 vkCmdCopyBuffer2KHR: PFN_vkCmdCopyBuffer2 = transfers::copy_buffer_2;
    vkCmdFillBuffer: PFN_vkCmdFillBuffer = transfers::fill_buffer;
    vkCmdUpdateBuffer: PFN_vkCmdUpdateBuffer = transfers::update_buffer;
    vkCopyMemoryToImageEXT vkCopyMemoryToImage: PFN_vkCopyMemoryToImageEXT = transfers::host_upload;
    vkCopyImageToMemoryEXT vkCopyImageToMemory: PFN_vkCopyImageToMemoryEXT = transfers::host_download;
    vkCopyImageToImageEXT vkCopyImageToImage: PFN_vkCopyImageToImageEXT = transfers::host_copy;

    vkCreateShaderModule: PFN_vkCreateShaderModule = pipelines::create_module;
    vkDestroyShaderModule: PFN_vkDestroyShaderModule = pipelines::destroy_module;
    vkCreateGraphicsPipelines: PFN_vkCreateGraphicsPipelines = pipelines::create_graphics;
    vkCreateComputePipelines: PFN_vkCreateComputePipelines = pipelines::create_compute;
    vkCreateRayTracingPipelinesKHR: PFN_vkCreateRayTracingPipelinesKHR = pipelines::create_ray_tracing;
    vkDestroyPipeline: PFN_vkDestroyPipeline = pipelines::destroy;
    vkCreatePipelineCache: PFN_vkCreatePipelineCache = caches::create;
    vkMergePipelineCaches: PFN_vkMergePipelineCaches = caches::merge;
    vkGetPipelineCacheData: PFN_vkGetPipelineCacheData = caches::get_data;
    vkDestroyPipelineCache: PFN_vkDestroyPipelineCache = caches::destroy;
    vkCreateShadersEXT: PFN_vkCreateShadersEXT = pipelines::create_shaders;
    vkDestroyShaderEXT: PFN_vkDestroyShaderEXT = pipelines::destroy_shader;
    vkCreateSampler: PFN_vkCreateSampler = objects::create_sampler;
    vkDestroySampler: PFN_vkDestroySampler = objects::destroy_sampler;
    vkDestroyBufferView: PFN_vkDestroyBufferView = objects::destroy_buffer_view;
    vkCreateDescriptorSetLayout: PFN_vkCreateDescriptorSetLayout = descriptors::create_layout;
    vkDestroyDescriptorSetLayout: PFN_vkDestroyDescriptorSetLayout = descriptors::destroy_layout;
    vkCreatePipelineLayout: PFN_vkCreatePipelineLayout = descriptors::create_pipeline_layout;
    vkDestroyPipelineLayout: PFN_vkDestroyPipelineLayout = descriptors::destroy_pipeline_layout;
    vkAllocateDescriptorSets: PFN_vkAllocateDescriptorSets = descriptors::allocate;
    vkFreeDescriptorSets: PFN_vkFreeDescriptorSets = descriptors::free;
    vkResetDescriptorPool: PFN_vkResetDescriptorPool = descriptors::reset_pool;
    vkDestroyDescriptorPool: PFN_vkDestroyDescriptorPool = descriptors::destroy_pool;
    vkCreateDescriptorUpdateTemplate vkCreateDescriptorUpdateTemplateKHR:
        PFN_vkCreateDescriptorUpdateTemplate = descriptors::create_template;
    vkDestroyDescriptorUpdateTemplate vkDestroyDescriptorUpdateTemplateKHR:
        PFN_vkDestroyDescriptorUpdateTemplate = descriptors::destroy_template;
    vkUpdateDescriptorSets: PFN_vkUpdateDescriptorSets = descriptors::update;
    vkUpdateDescriptorSetWithTemplate vkUpdateDescriptorSetWithTemplateKHR:
        PFN_vkUpdateDescriptorSetWithTemplate = descriptors::update_with_template;
    vkGetDescriptorEXT: PFN_vkGetDescriptorEXT = descriptors::get_descriptor;
    vkCmdBindDescriptorSets: PFN_vkCmdBindDescriptorSets = descriptors::quick_bind;
    vkCmdBindDescriptorSets2KHR vkCmdBindDescriptorSets2: PFN_vkCmdBindDescriptorSets2KHR = descriptors::bind_2;
    vkCmdPushDescriptorSetKHR vkCmdPushDescriptorSet: PFN_vkCmdPushDescriptorSetKHR = descriptors::push;
    vkCmdPushDescriptorSet2KHR vkCmdPushDescriptorSet2: PFN_vkCmdPushDescriptorSet2KHR = descriptors::push_2;
    vkCmdPushDescriptorSetWithTemplateKHR vkCmdPushDescriptorSetWithTemplate:
        PFN_vkCmdPushDescriptorSetWithTemplateKHR = descriptors::push_with_template;
    vkCmdPushDescriptorSetWithTemplate2KHR vkCmdPushDescriptorSetWithTemplate2:
        PFN_vkCmdPushDescriptorSetWithTemplate2KHR = descriptors::push_with_template_2;
    vkCmdBindPipeline: PFN_vkCmdBindPipeline = pipelines::bind;
    vkCmdBindShadersEXT: PFN_vkCmdBindShadersEXT = pipelines::bind_shaders;
    vkCmdSetViewport: PFN_vkCmdSetViewport = draws::set_viewport;
    vkCmdSetViewportWithCount vkCmdSetViewportWithCountEXT: PFN_vkCmdSetViewportWithCount = draws::set_viewports;
    vkCmdSetScissor: PFN_vkCmdSetScissor = draws::set_scissor;
    vkCmdSetScissorWithCount vkCmdSetScissorWithCountEXT: PFN_vkCmdSetScissorWithCount = draws::set_scissors;
    vkCmdSetPrimitiveTopology vkCmdSetPrimitiveTopologyEXT: PFN_vkCmdSetPrimitiveTopology = draws::set_topology;
    vkCmdSetPolygonModeEXT: PFN_vkCmdSetPolygonModeEXT = draws::set_polygon_mode;
    vkCmdSetSampleMaskEXT: PFN_vkCmdSetSampleMaskEXT = draws::set_sample_mask;
    vkCmdSetAlphaToCoverageEnableEXT: PFN_vkCmdSetAlphaToCoverageEnableEXT = draws::set_alpha_to_coverage;
    vkCmdSetLogicOpEnableEXT: PFN_vkCmdSetLogicOpEnableEXT = draws::set_logic_op;
    vkCmdSetColorBlendEnableEXT: PFN_vkCmdSetColorBlendEnableEXT = draws::set_blending;
    vkCmdSetColorWriteMaskEXT: PFN_vkCmdSetColorWriteMaskEXT = draws::set_write_masks;
    vkCmdSetColorWriteEnableEXT: PFN_vkCmdSetColorWriteEnableEXT = draws::set_color_writes;
    vkCmdSetRenderingAttachmentLocationsKHR vkCmdSetRenderingAttachmentLocations
    vkCmdSetRenderingInputAttachmentIndicesKHR vkCmdSetRenderingInputAttachmentIndices:
        WithInfo = draws::remap_attachments;
    vkCmdSetRasterizerDiscardEnable vkCmdSetRasterizerDiscardEnableEXT:
        PFN_vkCmdSetRasterizerDiscardEnable = draws::set_rasterizer_discard;
    vkCmdSetDepthTestEnable vkCmdSetDepthTestEnableEXT: PFN_vkCmdSetDepthTestEnable = draws::set_depth_test;
    vkCmdSetDepthWriteEnable vkCmdSetDepthWriteEnableEXT: PFN_vkCmdSetDepthWriteEnable = draws::set_depth_write;
    vkCmdSetDepthBoundsTestEnable vkCmdSetDepthBoundsTestEnableEXT:
        PFN_vkCmdSetDepthBoundsTestEnable = draws::set_depth_bounds_test;
    vkCmdSetStencilTestEnable vkCmdSetStencilTestEnableEXT: PFN_vkCmdSetStencilTestEnable = draws::set_stencil_test;
    vkCmdSetStencilOp vkCmdSetStencilOpEXT: PFN_vkCmdSetStencilOp = draws::set_stencil_op;
    vkCmdSetStencilWriteMask: PFN_vkCmdSetStencilWriteMask = draws::set_stencil_write_mask;
    vkCmdSetStencilCompareMask: PFN_vkCmdSetStencilCompareMask = draws::set_stencil_compare_mask;
    vkCmdSetDepthCompareOp vkCmdSetDepthCompareOpEXT: PFN_vkCmdSetDepthCompareOp = draws::set_depth_compare;
    vkCmdSetCullMode vkCmdSetCullModeEXT: PFN_vkCmdSetCullMode = draws::set_cull_mode;
    vkCmdSetFrontFace vkCmdSetFrontFaceEXT: PFN_vkCmdSetFrontFace = draws::set_front_face;
    vkCmdSetPrimitiveRestartEnable vkCmdSetPrimitiveRestartEnableEXT:
        PFN_vkCmdSetPrimitiveRestartEnable = draws::set_primitive_restart;
    vkCmdSetLogicOpEXT: PFN_vkCmdSetLogicOpEXT = draws::set_logic_operation;
    vkCmdSetColorBlendEquationEXT: PFN_vkCmdSetColorBlendEquationEXT = draws::set_equations;
    vkCmdSetColorBlendAdvancedEXT: PFN_vkCmdSetColorBlendAdvancedEXT = draws::set_advanced_blending;
    vkCmdSetVertexInputEXT: PFN_vkCmdSetVertexInputEXT = draw_inputs::set_vertex_input;
    vkCmdBindIndexBuffer: PFN_vkCmdBindIndexBuffer = draw_inputs::quick_indices;
    vkCmdBindIndexBuffer2KHR vkCmdBindIndexBuffer2: PFN_vkCmdBindIndexBuffer2KHR = draw_inputs::bind_indices_2;
    vkCmdBindVertexBuffers: PFN_vkCmdBindVertexBuffers = draw_inputs::quick_vertices;
    vkCmdBindVertexBuffers2 vkCmdBindVertexBuffers2EXT: PFN_vkCmdBindVertexBuffers2 = draw_inputs::bind_vertices_2;
    vkCmdPushConstants: PFN_vkCmdPushConstants = draw_inputs::quick_constants;
    vkCmdPushConstants2KHR vkCmdPushConstants2: PFN_vkCmdPushConstants2KHR = draw_inputs::push_constants_2;
    vkCmdEndTransformFeedbackEXT: PFN_vkCmdEndTransformFeedbackEXT = draw_inputs::end_transform_feedback;
    vkCmdDraw: PFN_vkCmdDraw = draws::quick_draw;
    vkCmdDrawIndexed: PFN_vkCmdDrawIndexed = draws::quick_indexed;
    vkCmdDrawIndirect vkCmdDrawMeshTasksIndirectEXT: PFN_vkCmdDrawIndirect = draws::draw_indirect;
    vkCmdDrawIndexedIndirect: PFN_vkCmdDrawIndexedIndirect = draws::draw_indexed_indirect;
    vkCmdDrawIndirectCount vkCmdDrawIndirectCountKHR vkCmdDrawIndirectCountAMD vkCmdDrawMeshTasksIndirectCountEXT:
        PFN_vkCmdDrawIndirectCount = draws::draw_indirect_count;
    vkCmdDrawIndexedIndirectCount vkCmdDrawIndexedIndirectCountKHR vkCmdDrawIndexedIndirectCountAMD:
        PFN_vkCmdDrawIndexedIndirectCount = draws::draw_indexed_indirect_count;
    vkCmdDrawIndirectByteCountEXT: PFN_vkCmdDrawIndirectByteCountEXT = draws::draw_byte_count;
    vkCmdDrawMultiEXT: PFN_vkCmdDrawMultiEXT = draws::draw_multi;
    vkCmdDrawMultiIndexedEXT: PFN_vkCmdDrawMultiIndexedEXT = draws::draw_multi_indexed;
    vkCmdDrawMeshTasksEXT: PFN_vkCmdDrawMeshTasksEXT = draws::draw_mesh;
    vkCmdDispatch: PFN_vkCmdDispatch = draws::dispatch;
    vkCmdDispatchBase vkCmdDispatchBaseKHR: PFN_vkCmdDispatchBase = draws::dispatch_base;
    vkCmdDispatchIndirect: PFN_vkCmdDispatchIndirect = draws::dispatch_indirect;
    vkCmdDispatchTileQCOM: WithInfo = draws::dispatch_tile;
    vkCmdTraceRaysKHR: PFN_vkCmdTraceRaysKHR = draws::trace_rays;
    vkCmdTraceRaysIndirectKHR: PFN_vkCmdTraceRaysIndirectKHR = draws::trace_rays_indirect;
    vkCmdTraceRaysIndirect2KHR: PFN_vkCmdTraceRaysIndirect2KHR = draws::trace_rays_indirect_2;

    vkTransitionImageLayoutEXT vkTransitionImageLayout: PFN_vkTransitionImageLayoutEXT = objects::transition;
    vkWriteResourceDescriptorsEXT: unnamed!(_ _ _ _) = descriptors::write_to_heap;
    vkCmdBindResourceHeapEXT vkCmdBindSamplerHeapEXT vkCmdPushDataEXT: WithInfo = descriptors::use_heap;
    vkCmdBeginCustomResolveEXT: WithInfo = commands::begin_custom_resolve;
    vkCmdBindTileMemoryQCOM: unnamed!(_ _) = commands::bind_tile_memory;

    vkCmdEndVideoCodingKHR vkCmdControlVideoCodingKHR vkCmdCopyMicromapEXT vkCmdCopyMemoryToMicromapEXT
    vkCmdPreprocessGeneratedCommandsNV vkCmdBuildClusterAccelerationStructureIndirectNV
    vkCmdBuildPartitionedAccelerationStructuresNV: WithInfo = other_work::with_info;
    vkCmdBuildMicromapsEXT: unnamed!(_ _ _) = other_work::with_infos;
    vkCmdOpticalFlowExecuteNV vkCmdDispatchDataGraphARM: unnamed!(_ _ _) = other_work::in_session;
    vkCmdWriteAccelerationStructuresPropertiesKHR vkCmdWriteAccelerationStructuresPropertiesNV
    vkCmdWriteMicromapsPropertiesEXT: unnamed!(_ _ _ _ _ _) = other_work::query_structures;
    vkCmdBuildAccelerationStructureNV: unnamed!(_ _ _ _ _ _ _ _ _) = other_work::build_structure_nv;
    vkCmdCopyAccelerationStructureNV: unnamed!(_ _ _ _) = other_work::copy_structure_nv;
    vkCmdPreprocessGeneratedCommandsEXT: unnamed!(_ _ _) = other_work::preprocess;
    vkCmdUpdatePipelineIndirectBufferNV: PFN_vkCmdUpdatePipelineIndirectBufferNV = other_work::save_pipeline;
    vkCmdInitializeGraphScratchMemoryAMDX: unnamed!(_ _ _ _) = other_work::initialize_graph;
    vkCmdCopyAccelerationStructureToMemoryKHR vkCmdCopyMicromapToMemoryEXT vkCmdCopyMemoryIndirectKHR
    vkCmdDecompressMemoryEXT vkCmdCopyTensorARM vkCmdCuLaunchKernelNVX vkCmdCudaLaunchKernelNV:
        WithInfo = other_work::write_with_info;
    vkCmdDecompressMemoryNV vkCmdConvertCooperativeVectorMatrixNV: unnamed!(_ _ _) = other_work::write_with_infos;
    vkCmdCopyMemoryIndirectNV: PFN_vkCmdCopyMemoryIndirectNV = other_work::copy_indirect_nv;
    vkCmdDecompressMemoryIndirectCountNV: PFN_vkCmdDecompressMemoryIndirectCountNV = other_work::decompress_indirect_nv;
    vkCmdDecompressMemoryIndirectCountEXT: unnamed!(_ _ _ _ _ _) = other_work::decompress_indirect;

    vkCmdBeginVideoCodingKHR: PFN_vkCmdBeginVideoCodingKHR = unseen::begin_video;
    vkCmdDecodeVideoKHR: PFN_vkCmdDecodeVideoKHR = unseen::decode_video;
    vkCmdEncodeVideoKHR: PFN_vkCmdEncodeVideoKHR = unseen::encode_video;
    vkCmdCopyMemoryToImageIndirectKHR: unnamed!(_ _) = unseen::copy_to_image;
    vkCmdCopyMemoryToImageIndirectNV: unnamed!(_ _ _ _ _ _ _) = unseen::copy_to_image_nv;
    vkCmdBindShadingRateImageNV: PFN_vkCmdBindShadingRateImageNV = unseen::bind_shading_rates;
    vkCmdBindInvocationMaskHUAWEI: PFN_vkCmdBindInvocationMaskHUAWEI = unseen::bind_invocation_mask;
    vkCmdExecuteGeneratedCommandsEXT vkCmdExecuteGeneratedCommandsNV: unnamed!(_ _ _) = unseen::execute_generated;
    vkCmdDrawMeshTasksNV: PFN_vkCmdDrawMeshTasksNV = unseen::draw_meshes;
    vkCmdDrawMeshTasksIndirectNV: PFN_vkCmdDrawMeshTasksIndirectNV = unseen::draw_meshes_indirect;
    vkCmdDrawMeshTasksIndirectCountNV: PFN_vkCmdDrawMeshTasksIndirectCountNV = unseen::draw_meshes_counted;
    vkCmdDrawClusterHUAWEI: PFN_vkCmdDrawClusterHUAWEI = unseen::draw_clusters;
    vkCmdDrawClusterIndirectHUAWEI: PFN_vkCmdDrawClusterIndirectHUAWEI = unseen::draw_clusters_indirect;
    vkCmdTraceRaysNV: PFN_vkCmdTraceRaysNV = unseen::trace_rays;
    vkCmdDispatchGraphAMDX vkCmdDispatchGraphIndirectAMDX: unnamed!(_ _ _ _) = unseen::dispatch_graph;
    vkCmdDispatchGraphIndirectCountAMDX: unnamed!(_ _ _ _) = unseen::dispatch_graph_counted;
    vkCmdSubpassShadingHUAWEI: PFN_vkCmdSubpassShadingHUAWEI = unseen::shade_subpass;
    vkGetImageViewHandleNVX: PFN_vkGetImageViewHandleNVX = unseen::get_view_handle;
    vkGetImageViewHandle64NVX: unnamed!(_ _) = unseen::get_view_handle_64;
    vkGetImageViewAddressNVX: unnamed!(_ _ _) = unseen::get_view_address;
    vkBindOpticalFlowSessionImageNV: unnamed!(_ _ _ _ _) = unseen::bind_flow_image;
    vkGetDescriptorSetHostMappingVALVE: PFN_vkGetDescriptorSetHostMappingVALVE = unseen::map_set;
    vkCreateRayTracingPipelinesNV: PFN_vkCreateRayTracingPipelinesNV = unseen::create_ray_pipelines;
    vkCreateExecutionGraphPipelinesAMDX: PFN_vkCreateExecutionGraphPipelinesAMDX = unseen::create_execution_graphs;
    vkCreateDataGraphPipelinesARM: unnamed!(_ _ _ _ _ _ _) = unseen::create_data_graphs;
}

pub const FIRST_COUNTING_SLOT: usize = DEVICE_HOOKS.len();
pub const COUNT: usize = FIRST_COUNTING_SLOT + counting::COUNT;
const _: () = assert!(COUNT <= DEVICE_SLOTS, "the dispatch tables need more slots");
