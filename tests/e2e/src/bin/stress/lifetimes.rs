//! Objects that are destroyed as early as is valid, device loss, and commands that are newer than the headers.

use std::ffi::c_void;

use serde_json::json;
use tilelint_kit::{
    Attachment, Batch, Config, Gpu, Job, PassDesc, PipelineDesc, Resource, Spelling, WindowDesc, ash, shaders, vk,
};
use vk::{GraphicsPipelineLibraryFlagsEXT as Parts, ShaderStageFlags as Stage};

use crate::{faulty, faulty_pass, gpu, raw, render};

/// Draws with a pipeline and a descriptor set. The objects that they were created from are destroyed at once, or else
/// with the device. The null driver reuses their handles for the objects that follow.
pub fn dependencies(are_destroyed_early: bool) {
    let gpu = gpu();
    let (device, pass) = (&gpu.device, faulty_pass(&gpu, "target"));
    let texture =
        gpu.image(faulty("texture").usage(vk::ImageUsageFlags::SAMPLED | vk::ImageUsageFlags::COLOR_ATTACHMENT));
    let source = gpu.pass(PassDesc::single("source", &[Attachment::stored(texture)]));
    let resources = [gpu.sampled(texture)];
    let twin = gpu.pipeline(&pass, 0, PipelineDesc::fullscreen(shaders::SAMPLE_FRAG), &resources);
    macro_rules! done_with {
        ($destroy:ident, $handles:expr) => {
            for handle in $handles {
                if are_destroyed_early {
                    device.$destroy(handle, None);
                } else {
                    gpu.own(Ok(handle), ash::Device::$destroy);
                }
            }
        };
    }
    unsafe {
        let binding = vk::DescriptorSetLayoutBinding::default().descriptor_type(resources[0].kind());
        let bindings = [binding.descriptor_count(1).stage_flags(Stage::VERTEX | Stage::FRAGMENT)];
        let info = vk::DescriptorSetLayoutCreateInfo::default().bindings(&bindings);
        let set_layouts = [device.create_descriptor_set_layout(&info, None).unwrap()];
        let info = vk::PipelineLayoutCreateInfo::default().set_layouts(&set_layouts);
        let layout = device.create_pipeline_layout(&info, None).unwrap();
        done_with!(destroy_descriptor_set_layout, set_layouts);

        let render_pass = raw::render_pass(&gpu, 1);
        let stages = [(Stage::VERTEX, shaders::FULLSCREEN_VERT), (Stage::FRAGMENT, shaders::SAMPLE_FRAG)].map(
            |(stage, code)| {
                let module =
                    device.create_shader_module(&vk::ShaderModuleCreateInfo::default().code(&raw::words(code)), None);
                vk::PipelineShaderStageCreateInfo::default().stage(stage).module(module.unwrap()).name(c"main")
            },
        );
        let library = raw::with_pipeline_state(|state| {
            let mut parts = vk::GraphicsPipelineLibraryCreateInfoEXT::default().flags(Parts::from_raw(0xf));
            let info = state.stages(&stages).layout(layout).render_pass(render_pass);
            raw::pipeline(&gpu, info.flags(vk::PipelineCreateFlags::LIBRARY_KHR).push_next(&mut parts))
        });
        done_with!(destroy_shader_module, stages.map(|stage| stage.module));
        done_with!(destroy_render_pass, [render_pass]);

        let libraries = [library];
        let mut linked = vk::PipelineLibraryCreateInfoKHR::default().libraries(&libraries);
        let whole = raw::pipeline(&gpu, raw::PipelineInfo::default().layout(layout).push_next(&mut linked));
        done_with!(destroy_pipeline, libraries);
        done_with!(destroy_pipeline_layout, [layout]);

        let Job { mut pipeline, set } = gpu.job(twin, &resources);
        pipeline.raw = gpu.own(Ok(whole), ash::Device::destroy_pipeline);
        // Other objects take the handles that are free.
        gpu.compute_job(shaders::WRITE_IMAGE_COMP, &[Resource::StorageImage(texture)]);
        gpu.frames(14, |commands, _| {
            commands.pass(&source, |_| {});
            commands.pass(&pass, |_| commands.draw(&Job { pipeline, set }));
        });
    }
}

/// The null driver loses each device at its fifth submit. The program meets that in each kind of call, cleans up and
/// goes on with another device.
pub fn device_loss() {
    let lost = gpu();
    let (device, pass) = (&lost.device, faulty_pass(&lost, "before"));
    let window = lost.window(WindowDesc::default());
    let swapchains = ash::khr::swapchain::Device::new(&lost.instance.raw, device);
    let fence = lost.own(unsafe { device.create_fence(&Default::default(), None) }, ash::Device::destroy_fence);
    let (timelines, all) = ([lost.timeline()], [window.swapchain]);
    let recorded = [lost.primary(|commands| commands.pass(&pass, |_| {}))];
    render(&lost, &pass, 3);
    lost.submit(Batch { wait: Some((timelines[0], 1)), ..Batch::of(&recorded) });
    let queue = *lost.queue.lock().unwrap();
    let results = unsafe {
        [
            device.queue_submit(queue, &[vk::SubmitInfo::default().command_buffers(&recorded)], fence),
            device.queue_submit2(queue, &[], vk::Fence::null()),
            device.wait_for_fences(&[fence], true, u64::MAX),
            device.get_fence_status(fence).map(drop),
            device.wait_semaphores(&vk::SemaphoreWaitInfo::default().semaphores(&timelines).values(&[1]), u64::MAX),
            device.get_semaphore_counter_value(timelines[0]).map(drop),
            swapchains.acquire_next_image(all[0], u64::MAX, lost.semaphore(), vk::Fence::null()).map(drop),
            swapchains
                .queue_present(queue, &vk::PresentInfoKHR::default().swapchains(&all).image_indices(&[0]))
                .map(drop),
            device.queue_wait_idle(queue),
        ]
    };
    drop(window);
    let next = Gpu::on(lost.instance.clone(), Config::default(), &mut []);
    drop(lost);
    render(&next, &faulty_pass(&next, "after"), 3);
    println!("{}", json!({"lost": results.map(|result| result == Err(vk::Result::ERROR_DEVICE_LOST))}));
}

/// Renders passes that are ended by `ending`, a version of `vkCmdEndRendering`, along with an unknown command.
pub fn newer_commands(ending: &str) {
    let gpu = Gpu::new(Config { spelling: Spelling::Dynamic, ..Config::default() });
    let target = gpu.image(faulty("target"));
    let [end, unknown]: [unsafe extern "system" fn(vk::CommandBuffer, *const c_void); 2] =
        [ending, "vkCmdOfTheFuture"].map(|name| unsafe { raw::command(&gpu, &std::ffi::CString::new(name).unwrap()) });
    let color = vk::RenderingAttachmentInfo::default().image_view(target.view).load_op(vk::AttachmentLoadOp::CLEAR);
    let colors = [color.image_layout(vk::ImageLayout::COLOR_ATTACHMENT_OPTIMAL)];
    let info =
        vk::RenderingInfo::default().render_area(target.extent().into()).layer_count(1).color_attachments(&colors);
    gpu.frames(14, |commands, _| unsafe {
        gpu.device.cmd_begin_rendering(commands.raw, &info);
        unknown(commands.raw, std::ptr::dangling());
        end(commands.raw, std::ptr::null());
    });
}
