//! Images, render passes and names.

use ash::vk::{self, Handle};
use tilelint_core::gpu;
use tilelint_core::model::{Touched, Unseen};

use super::shapes::Allocator;
use crate::decode::{self, array, chained};
use crate::device::Device;

after! {
    fn create_image(owner: vk::Device, info: *const vk::ImageCreateInfo, allocator: Allocator, image: *mut vk::Image) =
        |device| device.track(|tracker, observer| tracker.create_image(*image, decode::image::image(&*info), observer));

    fn create_view(owner: vk::Device, info: *const vk::ImageViewCreateInfo, allocator: Allocator, view: *mut vk::ImageView) =
        |device| device.track(|tracker, observer| {
            tracker.objects.images.create_view(*view, decode::image::view(&*info));
            if chained::<vk::ExportMetalObjectCreateInfoEXT>((*info).p_next).is_some() {
                tracker.state(observer).use_unseen(Unseen { what: "Metal textures", touched: Touched::View(*view) });
            }
        });

    fn transition(owner: vk::Device, count: u32, infos: *const vk::HostImageLayoutTransitionInfoEXT) =
        |device| device.track(|tracker, observer| for info in array(infos, count) {
            let layouts = (info.old_layout, info.new_layout);
            tracker.transition_on_host(info.image, info.subresource_range.into(), layouts, observer);
        });

    fn create_sampler(owner: vk::Device, info: *const vk::SamplerCreateInfo, allocator: Allocator, sampler: *mut vk::Sampler) =
        |device| device.track(|tracker, _| tracker.objects.samplers.create(*sampler, decode::image::sampler(&*info)));

    fn create_private_slot(
        owner: vk::Device, info: *const vk::PrivateDataSlotCreateInfo, allocator: Allocator, slot: *mut vk::PrivateDataSlot
    ) = |device| device.track(|tracker, observer| tracker.create_private_slot(observer));

    fn bind_image_memory(owner: vk::Device, image: vk::Image, memory: vk::DeviceMemory, offset: u64) =
        |device| device.track(|tracker, _| tracker.objects.bind_image(image, memory, offset));

    fn bind_image_memory_2(owner: vk::Device, count: u32, infos: *const vk::BindImageMemoryInfo) =
        |device| device.track(|tracker, _| {
            for info in array(infos, count).iter().filter(|info| !info.memory.is_null()) {
                tracker.objects.bind_image(info.image, info.memory, info.memory_offset);
            }
        });

    fn create_render_pass(
        owner: vk::Device, info: *const vk::RenderPassCreateInfo, allocator: Allocator, pass: *mut vk::RenderPass
    ) = |device| device.track(|tracker, _| tracker.objects.passes.create_render_pass(*pass, decode::render_pass::version_1(&*info)));

    fn create_render_pass_2(
        owner: vk::Device, info: *const vk::RenderPassCreateInfo2, allocator: Allocator, pass: *mut vk::RenderPass
    ) = |device| {
        let feedback = decode::merging::feedback(&*info).and_then(|feedback| Some((feedback, own_gpu(device)?)));
        device.track(|tracker, _| {
            tracker.objects.passes.create_render_pass(*pass, decode::render_pass::version_2(&*info));
            feedback.into_iter().for_each(|(feedback, gpu)| tracker.objects.passes.note_feedback(*pass, feedback, gpu));
        });
    };

    fn create_framebuffer(
        owner: vk::Device, info: *const vk::FramebufferCreateInfo, allocator: Allocator, framebuffer: *mut vk::Framebuffer
    ) = |device| device.track(|tracker, observer| {
        tracker.create_framebuffer(*framebuffer, decode::render_pass::framebuffer(&*info), observer);
    });
}

before! {
    fn destroy_image(owner: vk::Device, image: vk::Image, allocator: Allocator) =
        |device| device.track(|tracker, observer| tracker.destroy_image(image, observer));

    fn destroy_view(owner: vk::Device, view: vk::ImageView, allocator: Allocator) =
        |device| device.track(|tracker, _| {
            tracker.objects.images.destroy_view(view);
            tracker.analyses.descriptor_updates.forget();
        });

    fn destroy_buffer_view(owner: vk::Device, view: vk::BufferView, allocator: Allocator) =
        |device| device.track(|tracker, _| tracker.analyses.descriptor_updates.forget());

    fn destroy_sampler(owner: vk::Device, sampler: vk::Sampler, allocator: Allocator) =
        |device| device.track(|tracker, observer| tracker.destroy_sampler(sampler, observer));

    fn destroy_private_slot(owner: vk::Device, slot: vk::PrivateDataSlot, allocator: Allocator) =
        |device| if !slot.is_null() { device.track(|tracker, _| tracker.analyses.host.destroy_private_slot()) };

    fn get_subresource_layout(
        owner: vk::Device, image: vk::Image, part: *const vk::ImageSubresource, layout: *mut vk::SubresourceLayout
    ) = |device| device.track(|tracker, _| tracker.objects.images.query_layout(image));

    fn get_subresource_layout_2(
        owner: vk::Device, image: vk::Image, part: *const vk::ImageSubresource2KHR, layout: *mut vk::SubresourceLayout2KHR
    ) = |device| device.track(|tracker, _| tracker.objects.images.query_layout(image));

    fn destroy_render_pass(owner: vk::Device, pass: vk::RenderPass, allocator: Allocator) =
        |device| device.track(|tracker, observer| tracker.destroy_render_pass(pass, observer));

    fn destroy_framebuffer(owner: vk::Device, framebuffer: vk::Framebuffer, allocator: Allocator) =
        |device| device.track(|tracker, _| tracker.destroy_framebuffer(framebuffer));

    fn set_name(owner: vk::Device, info: *const vk::DebugUtilsObjectNameInfoEXT) -> vk::Result =
        |device| device.track(|tracker, _| {
            tracker.set_name((*info).object_type, (*info).object_handle, &decode::text((*info).p_object_name));
        });

    fn set_marker_name(owner: vk::Device, info: *const vk::DebugMarkerObjectNameInfoEXT) -> vk::Result =
        |device| device.track(|tracker, _| {
            let object_type = match (*info).object_type {
                vk::DebugReportObjectTypeEXT::SWAPCHAIN_KHR => vk::ObjectType::SWAPCHAIN_KHR,
                core => vk::ObjectType::from_raw(core.as_raw()),
            };
            tracker.set_name(object_type, (*info).object, &decode::text((*info).p_object_name));
        });
}

/// Returns `None` unless the device is an Adreno or a Mali.
fn own_gpu(device: &Device) -> Option<gpu::Targets> {
    let mut properties = vk::PhysicalDeviceProperties::default();
    // SAFETY: the physical device outlives its device.
    unsafe { device.instance.next.get_properties?(device.physical_device, &mut properties) };
    Some(gpu::detect(properties.device_name_as_c_str().ok()?.to_str().ok()?)?.targets)
}
