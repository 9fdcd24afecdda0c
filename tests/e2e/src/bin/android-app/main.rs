//! A fake Android app: `android-app LIBRARY [hang] [flood] [framework] [name=TEXT] [PROPERTY=VALUE]...`
//!
//! It loads the layer as Android's loader does, above the desktop's Vulkan, and runs one pass that does not merge.
//! Its logcat is standard output, one JSON object a line.

#![allow(clippy::undocumented_unsafe_blocks)]

mod bionic;
mod loader;

use std::ffi::{CString, c_void};
use std::sync::atomic::{AtomicU32, Ordering};

use tilelint_kit::vk;

const FLOOD: u32 = 1000;
static HEARD_FROM_DRIVER: AtomicU32 = AtomicU32::new(0);

fn has(option: &str) -> bool {
    std::env::args().any(|argument| argument == option)
}

unsafe extern "system" fn listen(
    severity: vk::DebugUtilsMessageSeverityFlagsEXT,
    _: vk::DebugUtilsMessageTypeFlagsEXT,
    _: *const vk::DebugUtilsMessengerCallbackDataEXT,
    _: *mut c_void,
) -> vk::Bool32 {
    HEARD_FROM_DRIVER.fetch_add((severity == vk::DebugUtilsMessageSeverityFlagsEXT::ERROR).into(), Ordering::Relaxed);
    vk::FALSE
}

fn main() -> Result<(), vk::Result> {
    unsafe {
        let entry = loader::load(&CString::new(std::env::args().nth(1).unwrap()).unwrap());
        let extensions = [vk::EXT_DEBUG_UTILS_NAME.as_ptr()];
        let name = if has("framework") { c"android framework" } else { c"" };
        let application = vk::ApplicationInfo::default().application_name(name).engine_name(name);
        let info = vk::InstanceCreateInfo::default().application_info(&application);
        let instance = loader::create_instance(&entry, info.enabled_extension_names(&extensions));
        let utils = ash::ext::debug_utils::Instance::new(&entry, &instance);
        let (error, general) =
            (vk::DebugUtilsMessageSeverityFlagsEXT::ERROR, vk::DebugUtilsMessageTypeFlagsEXT::GENERAL);
        let listener = vk::DebugUtilsMessengerCreateInfoEXT::default().message_severity(error).message_type(general);
        let messenger = utils.create_debug_utils_messenger(&listener.pfn_user_callback(Some(listen)), None)?;
        let queues = [vk::DeviceQueueCreateInfo::default().queue_priorities(&[1.0])];
        let device = loader::create_device(&instance, vk::DeviceCreateInfo::default().queue_create_infos(&queues));

        render(&instance, &device)?;
        // As Adreno's driver sends it: an error, with an empty id and no reason.
        let text = c"VKDBGUTILWARN003: Renderpass is not qualified for multipass due to a given subpass";
        let data = vk::DebugUtilsMessengerCallbackDataEXT::default().message_id_name(c"").message(text);
        (0..FLOOD).filter(|_| has("flood")).for_each(|_| utils.submit_debug_utils_message(error, general, &data));
        println!("{}", serde_json::json!({"heard": HEARD_FROM_DRIVER.load(Ordering::Relaxed)}));
        if has("hang") {
            // Long enough for any test to stop it, and no longer if that test has failed.
            std::thread::sleep(std::time::Duration::from_secs(60));
        }
        device.destroy_device(None);
        utils.destroy_debug_utils_messenger(messenger, None);
        instance.destroy_instance(None);
    }
    Ok(())
}

/// Two subpasses share an attachment, and their dependency has `SHADER_READ`.
unsafe fn render(instance: &ash::Instance, device: &ash::Device) -> Result<(), vk::Result> {
    let (format, extent) = (vk::Format::R16G16B16A16_SFLOAT, vk::Extent2D { width: 64, height: 64 });
    let (one, usage) =
        (vk::SampleCountFlags::TYPE_1, vk::ImageUsageFlags::COLOR_ATTACHMENT | vk::ImageUsageFlags::INPUT_ATTACHMENT);
    let (drawn, read) = (vk::ImageLayout::COLOR_ATTACHMENT_OPTIMAL, vk::ImageLayout::SHADER_READ_ONLY_OPTIMAL);
    let [drawn, read] = [drawn, read].map(|layout| [vk::AttachmentReference { attachment: 0, layout }]);
    let attachments = [vk::AttachmentDescription::default()
        .format(format)
        .samples(one)
        .final_layout(read[0].layout)
        .load_op(vk::AttachmentLoadOp::DONT_CARE)];
    let subpasses = [
        vk::SubpassDescription::default().color_attachments(&drawn),
        vk::SubpassDescription::default().input_attachments(&read),
    ];
    let dependencies = [vk::SubpassDependency {
        src_subpass: 0,
        dst_subpass: 1,
        src_stage_mask: vk::PipelineStageFlags::COLOR_ATTACHMENT_OUTPUT,
        dst_stage_mask: vk::PipelineStageFlags::FRAGMENT_SHADER,
        src_access_mask: vk::AccessFlags::COLOR_ATTACHMENT_WRITE,
        dst_access_mask: vk::AccessFlags::SHADER_READ,
        dependency_flags: vk::DependencyFlags::BY_REGION,
    }];
    let name = std::env::args().find_map(|argument| Some(argument.strip_prefix("name=")?.to_owned()));
    let name = CString::new(name.unwrap_or("deferred".into())).unwrap();
    unsafe {
        let info =
            vk::ImageCreateInfo::default().image_type(vk::ImageType::TYPE_2D).format(format).extent(extent.into());
        let image = device.create_image(&info.mip_levels(1).array_layers(1).samples(one).usage(usage), None)?;
        let size = device.get_image_memory_requirements(image).size;
        device.bind_image_memory(
            image,
            device.allocate_memory(&vk::MemoryAllocateInfo::default().allocation_size(size), None)?,
            0,
        )?;
        let range =
            vk::ImageSubresourceRange::default().aspect_mask(vk::ImageAspectFlags::COLOR).level_count(1).layer_count(1);
        let info = vk::ImageViewCreateInfo::default().image(image).view_type(vk::ImageViewType::TYPE_2D).format(format);
        let views = [device.create_image_view(&info.subresource_range(range), None)?];
        let info = vk::RenderPassCreateInfo::default()
            .attachments(&attachments)
            .subpasses(&subpasses)
            .dependencies(&dependencies);
        let pass = device.create_render_pass(&info, None)?;
        let naming = vk::DebugUtilsObjectNameInfoEXT::default().object_handle(pass).object_name(&name);
        ash::ext::debug_utils::Device::new(instance, device).set_debug_utils_object_name(&naming)?;
        let info = vk::FramebufferCreateInfo::default().render_pass(pass).attachments(&views).layers(1);
        let framebuffer = device.create_framebuffer(&info.width(extent.width).height(extent.height), None)?;

        let pool = device.create_command_pool(&vk::CommandPoolCreateInfo::default(), None)?;
        let buffers = device.allocate_command_buffers(
            &vk::CommandBufferAllocateInfo::default().command_pool(pool).command_buffer_count(1),
        )?;
        device.begin_command_buffer(buffers[0], &vk::CommandBufferBeginInfo::default())?;
        let begin =
            vk::RenderPassBeginInfo::default().render_pass(pass).framebuffer(framebuffer).render_area(extent.into());
        device.cmd_begin_render_pass(buffers[0], &begin, vk::SubpassContents::INLINE);
        device.cmd_next_subpass(buffers[0], vk::SubpassContents::INLINE);
        device.cmd_end_render_pass(buffers[0]);
        device.end_command_buffer(buffers[0])?;
        let queue = device.get_device_queue(0, 0);
        device.queue_submit(queue, &[vk::SubmitInfo::default().command_buffers(&buffers)], vk::Fence::null())?;
        device.queue_wait_idle(queue)
    }
}
