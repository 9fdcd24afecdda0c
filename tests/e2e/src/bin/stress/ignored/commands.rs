use std::ptr::{dangling, null};

use tilelint_kit::ash::{self, ext};
use tilelint_kit::{Batch, Gpu, vk};

use super::{link, with_dangling};

pub unsafe fn run(gpu: &Gpu) {
    let (device, stages) = (&gpu.device, vk::PipelineStageFlags::ALL_COMMANDS);
    let raw = gpu.primary(|_| {});
    let event = gpu.own(unsafe { device.create_event(&Default::default(), None) }, ash::Device::destroy_event);
    let dependency = with_dangling!(DependencyInfo: p_memory_barriers p_buffer_memory_barriers p_image_memory_barriers);
    let density = vk::RenderingFragmentDensityMapAttachmentInfoEXT::default();
    let rate = vk::RenderingFragmentShadingRateAttachmentInfoKHR { p_next: link(&density), ..Default::default() };
    let rendering = with_dangling!(RenderingInfo: p_color_attachments; p_next: link(&rate), layer_count: 1);
    unsafe {
        device.begin_command_buffer(raw, &with_dangling!(CommandBufferBeginInfo: p_inheritance_info)).unwrap();
        device.cmd_pipeline_barrier(raw, stages, stages, Default::default(), &[], &[], &[]);
        device.cmd_pipeline_barrier2(raw, &dependency);
        device.cmd_set_event2(raw, event, &dependency);
        device.cmd_wait_events(raw, &[event], stages, stages, &[], &[], &[]);
        device.cmd_wait_events2(raw, &[event], &[dependency]);
        device.cmd_begin_rendering(raw, &rendering);
        draws(gpu, raw);
        device.cmd_end_rendering(raw);
        device.end_command_buffer(raw).unwrap();
    }
    gpu.submit(Batch::of(&[raw]));
}

unsafe fn draws(gpu: &Gpu, raw: vk::CommandBuffer) {
    let (instance, device) = (&gpu.instance.raw, &gpu.device);
    let (objects, multiple) =
        (ext::shader_object::Device::new(instance, device), ext::multi_draw::Device::new(instance, device));
    let (objects, multiple) = (objects.fp(), multiple.fp());
    let feedback = ext::transform_feedback::Device::new(instance, device);
    // The structs are on the heap, so that valgrind detects a read past their ends.
    let (plain, indexed) = (Box::<vk::MultiDrawInfoEXT>::default(), Box::<vk::MultiDrawIndexedInfoEXT>::default());
    unsafe {
        (objects.cmd_bind_shaders_ext)(raw, 1, &vk::ShaderStageFlags::FRAGMENT, null());
        (objects.cmd_set_vertex_input_ext)(raw, 0, dangling(), 0, dangling());
        (objects.cmd_set_sample_mask_ext)(raw, vk::SampleCountFlags::TYPE_1, null());
        device.cmd_bind_vertex_buffers2(raw, 0, &[vk::Buffer::null()], &[0], None, None);
        device.cmd_bind_index_buffer(raw, vk::Buffer::null(), 0, vk::IndexType::UINT16);
        device.cmd_bind_descriptor_sets(raw, Default::default(), Default::default(), 0, &[Default::default()], &[]);
        (feedback.fp().cmd_begin_transform_feedback_ext)(raw, 0, 0, dangling(), dangling());
        (multiple.cmd_draw_multi_ext)(raw, 0, dangling(), 1, 0, 8);
        (multiple.cmd_draw_multi_indexed_ext)(raw, 0, dangling(), 1, 0, 12, null());
        // The stride is ignored for a single draw.
        (multiple.cmd_draw_multi_ext)(raw, 1, &*plain, 1, 0, u32::MAX);
        (multiple.cmd_draw_multi_indexed_ext)(raw, 1, &*indexed, 1, 0, u32::MAX, null());
        (feedback.fp().cmd_end_transform_feedback_ext)(raw, 0, 0, dangling(), dangling());
    }
}
