//! A fake Android app: `android-app LIBRARY [OPTION]... [name=TEXT] [PROPERTY=VALUE]...`
//!
//! It loads the layer as Android's loader does, above the desktop's Vulkan, and runs one pass that does not merge.
//! Its logcat is standard output, one JSON object a line.
//!
//! | Option | Effect |
//! | --- | --- |
//! | `hang` | It stays open. |
//! | `linger` | It stays open after it has destroyed its instance. |
//! | `encore` | While it stays open, it runs one more pass when a file of that name appears beside its data directory. |
//! | `flood` | The driver repeats its own warning. |
//! | `framework` | The instance is the one that draws views. |
//! | `angle` | ANGLE renders first, in an instance that stays. |
//! | `probe` | The app creates its instance and device, and renders nothing. |
//! | `no-debug-utils`, `stray-debug-utils` | The driver lacks that extension. With the latter it has its commands. |

#![allow(clippy::undocumented_unsafe_blocks)]

mod bionic;
mod loader;

use std::ffi::{CStr, CString, c_void};
use std::path::Path;
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::{Duration, Instant};

use tilelint_kit::vk;

const FLOOD: u32 = 1000;
static HEARD_FROM_DRIVER: AtomicU32 = AtomicU32::new(0);
static HEARD_FROM_LAYER: AtomicU32 = AtomicU32::new(0);

fn has(option: &str) -> bool {
    std::env::args().any(|argument| argument == option)
}

unsafe extern "system" fn listen(
    severity: vk::DebugUtilsMessageSeverityFlagsEXT,
    _: vk::DebugUtilsMessageTypeFlagsEXT,
    _: *const vk::DebugUtilsMessengerCallbackDataEXT,
    _: *mut c_void,
) -> vk::Bool32 {
    let is_error = severity == vk::DebugUtilsMessageSeverityFlagsEXT::ERROR;
    if is_error { &HEARD_FROM_DRIVER } else { &HEARD_FROM_LAYER }.fetch_add(1, Ordering::Relaxed);
    vk::FALSE
}

unsafe fn create_instance(entry: &ash::Entry, name: &CStr, engine: &CStr) -> ash::Instance {
    let extensions = [vk::EXT_DEBUG_UTILS_NAME.as_ptr()];
    let application = vk::ApplicationInfo::default().application_name(name).engine_name(engine);
    let info = vk::InstanceCreateInfo::default().application_info(&application);
    unsafe { loader::create_instance(entry, info.enabled_extension_names(&extensions)) }
}

unsafe fn create_device(instance: &ash::Instance) -> ash::Device {
    let queues = [vk::DeviceQueueCreateInfo::default().queue_priorities(&[1.0])];
    unsafe { loader::create_device(instance, vk::DeviceCreateInfo::default().queue_create_infos(&queues)) }
}

/// The wait is long enough for any test to stop the app, and limited in case that test has failed.
fn wait_until(is_over: impl Fn() -> bool) {
    let start = Instant::now();
    while !is_over() && start.elapsed() < Duration::from_secs(60) {
        std::thread::sleep(Duration::from_millis(10));
    }
}

fn main() -> Result<(), vk::Result> {
    let library = std::env::args().nth(1).unwrap();
    let pass_name = std::env::args().find_map(|argument| Some(argument.strip_prefix("name=")?.to_owned()));
    unsafe {
        let entry = loader::load(&CString::new(&*library).unwrap());
        if has("angle") {
            // ANGLE gives the name of the executable.
            let instance = create_instance(&entry, c"android-app", c"ANGLE");
            render(&instance, &create_device(&instance), "of ANGLE")?;
        }
        let name = if has("framework") { c"android framework" } else { c"" };
        let instance = create_instance(&entry, name, name);
        let utils = ash::ext::debug_utils::Instance::new(&entry, &instance);
        let (error, general) =
            (vk::DebugUtilsMessageSeverityFlagsEXT::ERROR, vk::DebugUtilsMessageTypeFlagsEXT::GENERAL);
        let listener = vk::DebugUtilsMessengerCreateInfoEXT::default()
            .message_severity(error | vk::DebugUtilsMessageSeverityFlagsEXT::WARNING)
            .message_type(general | vk::DebugUtilsMessageTypeFlagsEXT::PERFORMANCE);
        let messenger = utils.create_debug_utils_messenger(&listener.pfn_user_callback(Some(listen)), None)?;
        let device = create_device(&instance);

        if !has("probe") {
            render(&instance, &device, pass_name.as_deref().unwrap_or("deferred"))?;
        }
        // Adreno's driver sends this as an error, with an empty id and no reason.
        let text = c"VKDBGUTILWARN003: Renderpass is not qualified for multipass due to a given subpass";
        let data = vk::DebugUtilsMessengerCallbackDataEXT::default().message_id_name(c"").message(text);
        (0..FLOOD).filter(|_| has("flood")).for_each(|_| utils.submit_debug_utils_message(error, general, &data));
        let [heard, findings] = [&HEARD_FROM_DRIVER, &HEARD_FROM_LAYER].map(|count| count.load(Ordering::Relaxed));
        println!("{}", serde_json::json!({"heard": heard, "findings": findings}));
        if has("encore") {
            wait_until(|| Path::new(&library).with_file_name("../encore").exists());
            render(&instance, &device, pass_name.as_deref().unwrap_or("deferred"))?;
            println!("{}", serde_json::json!({"encore": true}));
        }
        wait_until(|| !has("hang"));
        device.destroy_device(None);
        utils.destroy_debug_utils_messenger(messenger, None);
        instance.destroy_instance(None);
    }
    println!("{}", serde_json::json!({"destroyed": true}));
    wait_until(|| !has("linger"));
    Ok(())
}

/// Two subpasses share an attachment, and their dependency has `SHADER_READ`.
unsafe fn render(instance: &ash::Instance, device: &ash::Device, name: &str) -> Result<(), vk::Result> {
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
    let name = CString::new(name).unwrap();
    let utils = ash::ext::debug_utils::Device::new(instance, device);
    let label = |text| vk::DebugUtilsLabelEXT::default().label_name(text);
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
        utils.set_debug_utils_object_name(&naming)?;
        utils.set_debug_utils_object_tag(&vk::DebugUtilsObjectTagInfoEXT::default().object_handle(pass).tag(b"tag"))?;
        let info = vk::FramebufferCreateInfo::default().render_pass(pass).attachments(&views).layers(1);
        let framebuffer = device.create_framebuffer(&info.width(extent.width).height(extent.height), None)?;

        let pool = device.create_command_pool(&vk::CommandPoolCreateInfo::default(), None)?;
        let buffers = device.allocate_command_buffers(
            &vk::CommandBufferAllocateInfo::default().command_pool(pool).command_buffer_count(1),
        )?;
        device.begin_command_buffer(buffers[0], &vk::CommandBufferBeginInfo::default())?;
        let begin =
            vk::RenderPassBeginInfo::default().render_pass(pass).framebuffer(framebuffer).render_area(extent.into());
        utils.cmd_begin_debug_utils_label(buffers[0], &label(c"lighting"));
        utils.cmd_insert_debug_utils_label(buffers[0], &label(c"here"));
        device.cmd_begin_render_pass(buffers[0], &begin, vk::SubpassContents::INLINE);
        device.cmd_next_subpass(buffers[0], vk::SubpassContents::INLINE);
        device.cmd_end_render_pass(buffers[0]);
        utils.cmd_end_debug_utils_label(buffers[0]);
        device.end_command_buffer(buffers[0])?;
        let queue = device.get_device_queue(0, 0);
        utils.queue_begin_debug_utils_label(queue, &label(c"frame"));
        utils.queue_insert_debug_utils_label(queue, &label(c"here"));
        device.queue_submit(queue, &[vk::SubmitInfo::default().command_buffers(&buffers)], vk::Fence::null())?;
        utils.queue_end_debug_utils_label(queue);
        device.queue_wait_idle(queue)
    }
}
