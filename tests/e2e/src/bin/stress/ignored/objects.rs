use std::ptr::{dangling, null};

use tilelint_kit::{Gpu, RGBA8, WindowDesc, ash, vk};

use super::{link, with_dangling};

pub unsafe fn run(gpu: &Gpu) {
    unsafe {
        resources(gpu);
        render_passes(gpu);
        swapchain(gpu);
        submits(gpu);
    }
}

unsafe fn resources(gpu: &Gpu) {
    let device = &gpu.device;
    let list = with_dangling!(ImageFormatListCreateInfo: p_view_formats);
    let control = with_dangling!(ImageCompressionControlEXT: p_fixed_rate_flags;
        p_next: link(&list), compression_control_plane_count: 1);
    let info =
        with_dangling!(ImageCreateInfo: p_queue_family_indices; p_next: link(&control), queue_family_index_count: 2);
    let buffer = with_dangling!(BufferCreateInfo: p_queue_family_indices; size: 16, queue_family_index_count: 2);
    unsafe {
        let image = gpu.own(device.create_image(&info, None), ash::Device::destroy_image);
        let name = vk::DebugUtilsObjectNameInfoEXT::default().object_handle(image);
        ash::ext::debug_utils::Device::new(&gpu.instance.raw, device).set_debug_utils_object_name(&name).unwrap();
        gpu.own(device.create_buffer(&buffer, None), ash::Device::destroy_buffer);
        let cache = with_dangling!(PipelineCacheCreateInfo: p_initial_data);
        gpu.own(device.create_pipeline_cache(&cache, None), ash::Device::destroy_pipeline_cache);
    }
}

unsafe fn render_passes(gpu: &Gpu) {
    let device = &gpu.device;
    let views = with_dangling!(RenderPassMultiviewCreateInfo: p_view_masks p_view_offsets p_correlation_masks);
    let subpasses = [with_dangling!(SubpassDescription:
        p_input_attachments p_color_attachments p_resolve_attachments p_preserve_attachments)];
    let first =
        with_dangling!(RenderPassCreateInfo: p_attachments p_dependencies; p_next: link(&views)).subpasses(&subpasses);

    let rate = vk::FragmentShadingRateAttachmentInfoKHR::default();
    let resolve = vk::SubpassDescriptionDepthStencilResolve { p_next: link(&rate), ..Default::default() };
    let empty = with_dangling!(SubpassDescription2:
        p_input_attachments p_color_attachments p_resolve_attachments p_preserve_attachments; p_next: link(&resolve));
    let unused = [vk::AttachmentReference2::default().attachment(vk::ATTACHMENT_UNUSED)];
    let rate = rate.fragment_shading_rate_attachment(&unused[0]);
    let resolve = vk::SubpassDescriptionDepthStencilResolve { p_next: link(&rate), ..Default::default() };
    let resolve = resolve.depth_stencil_resolve_attachment(&unused[0]);
    let all_unused = vk::SubpassDescription2 { p_next: link(&resolve), ..Default::default() }
        .input_attachments(&unused)
        .color_attachments(&unused)
        .resolve_attachments(&unused)
        .depth_stencil_attachment(&unused[0]);
    let subpasses = [empty, all_unused];
    let second = with_dangling!(RenderPassCreateInfo2: p_attachments p_dependencies p_correlated_view_masks)
        .subpasses(&subpasses);
    unsafe {
        for (created, subpasses) in
            [(device.create_render_pass(&first, None), 1), (device.create_render_pass2(&second, None), 2)]
        {
            let pass = gpu.own(created, ash::Device::destroy_render_pass);
            let info = with_dangling!(FramebufferCreateInfo: p_attachments; render_pass: pass, layers: 1);
            let imageless = vk::FramebufferCreateInfo { attachment_count: 1, ..info };
            gpu.own(
                device.create_framebuffer(&imageless.flags(vk::FramebufferCreateFlags::IMAGELESS), None),
                ash::Device::destroy_framebuffer,
            );
            let framebuffer = gpu.own(device.create_framebuffer(&info, None), ash::Device::destroy_framebuffer);
            let views = with_dangling!(RenderPassAttachmentBeginInfo: p_attachments);
            let begin = with_dangling!(RenderPassBeginInfo: p_clear_values; p_next: link(&views), clear_value_count: 1);
            gpu.once(|commands| {
                let begin = begin.render_pass(pass).framebuffer(framebuffer);
                device.cmd_begin_render_pass(commands.raw, &begin, Default::default());
                (1..subpasses).for_each(|_| device.cmd_next_subpass(commands.raw, Default::default()));
                device.cmd_end_render_pass(commands.raw);
            });
        }
    }
}

unsafe fn swapchain(gpu: &Gpu) {
    let window = gpu.window(WindowDesc::default());
    let swapchains = ash::khr::swapchain::Device::new(&gpu.instance.raw, &gpu.device);
    let list = with_dangling!(ImageFormatListCreateInfo: p_view_formats);
    let info = with_dangling!(SwapchainCreateInfoKHR: p_queue_family_indices;
        p_next: link(&list), queue_family_index_count: 2, surface: window.surface, image_format: RGBA8);
    let times = vk::PresentTimesInfoGOOGLE { swapchain_count: 1, p_times: null(), ..Default::default() };
    let present = with_dangling!(PresentInfoKHR: p_wait_semaphores; p_next: link(&times));
    unsafe {
        let all = [swapchains.create_swapchain(&info.old_swapchain(window.swapchain), None).unwrap()];
        swapchains.queue_present(*gpu.queue.lock().unwrap(), &present.swapchains(&all).image_indices(&[0])).unwrap();
        swapchains.destroy_swapchain(all[0], None);
    }
}

unsafe fn submits(gpu: &Gpu) {
    let (device, fence, binary) = (&gpu.device, vk::Fence::null(), [gpu.semaphore()]);
    let queue = *gpu.queue.lock().unwrap();
    let mark = with_dangling!(FrameBoundaryEXT: p_images p_buffers p_tag);
    let values = with_dangling!(TimelineSemaphoreSubmitInfo: p_wait_semaphore_values p_signal_semaphore_values; p_next: link(&mark));
    let empty = with_dangling!(SubmitInfo: p_wait_semaphores p_wait_dst_stage_mask p_command_buffers p_signal_semaphores;
        p_next: link(&values));
    // A binary semaphore needs no value.
    let no_values = vk::TimelineSemaphoreSubmitInfo { signal_semaphore_value_count: 1, ..Default::default() };
    let signal = vk::SubmitInfo { p_next: link(&no_values), ..empty }.signal_semaphores(&binary);
    let second = with_dangling!(SubmitInfo2: p_wait_semaphore_infos p_command_buffer_infos p_signal_semaphore_infos;
        p_next: link(&mark));
    let sparse = with_dangling!(BindSparseInfo:
        p_wait_semaphores p_buffer_binds p_image_opaque_binds p_image_binds p_signal_semaphores; p_next: link(&values));
    unsafe {
        device.queue_submit(queue, &[empty, signal], fence).unwrap();
        device.queue_submit2(queue, &[second], fence).unwrap();
        device.queue_bind_sparse(queue, &[sparse], fence).unwrap();
        (device.fp_v1_0().queue_submit)(queue, 0, dangling(), fence).result().unwrap();
        device.queue_submit2(queue, &[], fence).unwrap();
        device.queue_bind_sparse(queue, &[], fence).unwrap();
    }
}
