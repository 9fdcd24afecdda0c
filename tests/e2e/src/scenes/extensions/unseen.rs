//! Extensions that hide what becomes of an image. Each hit uses one too, on something other than the target.

use std::ffi::{CStr, CString, c_void};
use std::ptr;

use tilelint_core::model::registry;
use tilelint_kit::{
    Attachment, Commands, Gpu, Image, ImageDesc, Layout, PipelineDesc, RGBA8, Tagged, Usage, shaders, vk,
};

use super::stage::*;
use super::unread;
use crate::pair::{DYNAMIC2, OLDEST_AND_NEWEST, PASS1, Pair, Side};
use crate::scenes::frame_count;

/// Calls a command with its own type, which `ash` has or which follows.
macro_rules! call {
    ($gpu:expr, $name:literal, $kind:ty, ($($argument:expr),*)) => {
        _ = unsafe { $gpu.command::<$kind>($name)($($argument),*) }
    };
}

type Use = (&'static str, &'static CStr, fn(&Commands, Image));
type Work = (&'static str, &'static CStr, fn(&Commands));

const ON_ONE_IMAGE: &[Use] = &[
    ("video-encode", c"VK_KHR_video_encode_queue", |commands, image| {
        commands
            .with_info(c"vkCmdEncodeVideoKHR", &vk::VideoEncodeInfoKHR::default().src_picture_resource(picture(image)));
    }),
    ("video-decode", c"VK_KHR_video_decode_queue", |commands, image| {
        commands
            .with_info(c"vkCmdDecodeVideoKHR", &vk::VideoDecodeInfoKHR::default().dst_picture_resource(picture(image)));
    }),
    ("video-reference", c"VK_KHR_video_queue", |commands, image| {
        let picture = picture(image);
        let slots = [
            vk::VideoReferenceSlotInfoKHR::default(),
            vk::VideoReferenceSlotInfoKHR::default().picture_resource(&picture),
        ];
        commands
            .with_info(c"vkCmdBeginVideoCodingKHR", &vk::VideoBeginCodingInfoKHR::default().reference_slots(&slots));
    }),
    ("indirect-copy", c"VK_KHR_copy_memory_indirect", |commands, image| {
        // The image follows the flags, the count and the range of addresses.
        let members = [0, 0, 0, 0, vk::Handle::as_raw(image.raw), 0, 0];
        commands.with_info(c"vkCmdCopyMemoryToImageIndirectKHR", &Tagged::new(1_000_549_003, members));
    }),
    ("indirect-copy-nv", c"VK_NV_copy_memory_indirect", |&Commands { gpu, raw }, image| {
        call!(
            gpu,
            c"vkCmdCopyMemoryToImageIndirectNV",
            vk::PFN_vkCmdCopyMemoryToImageIndirectNV,
            (raw, 0, 0, 0, image.raw, DESTINATION, ptr::null())
        );
    }),
    ("shading-rate-image", c"VK_NV_shading_rate_image", |&Commands { gpu, raw }, image| {
        call!(
            gpu,
            c"vkCmdBindShadingRateImageNV",
            vk::PFN_vkCmdBindShadingRateImageNV,
            (raw, image.view, Layout::GENERAL)
        );
    }),
    ("invocation-mask", c"VK_HUAWEI_invocation_mask", |&Commands { gpu, raw }, image| {
        call!(
            gpu,
            c"vkCmdBindInvocationMaskHUAWEI",
            vk::PFN_vkCmdBindInvocationMaskHUAWEI,
            (raw, image.view, Layout::GENERAL)
        );
    }),
    ("view-handle", c"VK_NVX_image_view_handle", |&Commands { gpu, .. }, image| {
        let info = vk::ImageViewHandleInfoNVX::default().image_view(image.view);
        call!(gpu, c"vkGetImageViewHandleNVX", vk::PFN_vkGetImageViewHandleNVX, (gpu.device.handle(), &info));
    }),
    ("optical-flow", c"VK_NV_optical_flow", |&Commands { gpu, .. }, image| {
        let (device, point) = (gpu.device.handle(), vk::OpticalFlowSessionBindingPointNV::INPUT);
        call!(
            gpu,
            c"vkBindOpticalFlowSessionImageNV",
            vk::PFN_vkBindOpticalFlowSessionImageNV,
            (device, Default::default(), point, image.view, Layout::GENERAL)
        );
    }),
    ("descriptor-heap", c"VK_EXT_descriptor_heap", |commands, image| {
        commands.gpu.write_heap_descriptor(image, RGBA8, vk::DescriptorType::SAMPLED_IMAGE);
        commands.with_info(c"vkCmdBindResourceHeapEXT", &Tagged::new(1_000_135_003, [0u64; 4]));
    }),
];

const DRAWS: &[Work] = &[
    ("generated-draws", c"VK_EXT_device_generated_commands", execute_generated),
    ("mesh-draws-nv", c"VK_NV_mesh_shader", |&Commands { gpu, raw }| {
        call!(gpu, c"vkCmdDrawMeshTasksNV", vk::PFN_vkCmdDrawMeshTasksNV, (raw, 1, 0));
    }),
    ("cluster-draws", c"VK_HUAWEI_cluster_culling_shader", |&Commands { gpu, raw }| {
        call!(gpu, c"vkCmdDrawClusterHUAWEI", vk::PFN_vkCmdDrawClusterHUAWEI, (raw, 1, 1, 1));
    }),
];

const ON_ANY_DESCRIPTOR: &[Work] = &[
    ("execution-graph", c"VK_AMDX_shader_enqueue", |&Commands { gpu, raw }| {
        call!(
            gpu,
            c"vkCmdDispatchGraphIndirectCountAMDX",
            unsafe extern "system" fn(vk::CommandBuffer, u64, u64, u64),
            (raw, 0, 0, 0)
        );
    }),
    ("mapped-set", c"VK_VALVE_descriptor_set_host_mapping", |&Commands { gpu, .. }| {
        call!(
            gpu,
            c"vkGetDescriptorSetHostMappingVALVE",
            vk::PFN_vkGetDescriptorSetHostMappingVALVE,
            (gpu.device.handle(), Default::default(), &mut ptr::null_mut())
        );
    }),
];

pub fn pairs() -> Vec<Pair> {
    let mut pairs = vec![
        every_extension()
            .extension_for(Side::Twin, c"VK_EXT_newer_than_the_registry")
            .twin_is_blind_to("is newer than"),
        unread("rays-nv", |gpu, side| unseen_dispatch(gpu, side, vk::PipelineBindPoint::RAY_TRACING_NV, trace_rays))
            .apis(OLDEST_AND_NEWEST)
            .null_driver_extension(c"VK_NV_ray_tracing"),
        unread("subpass-shading", subpass_shading).apis(&[PASS1]).null_driver_extension(c"VK_HUAWEI_subpass_shading"),
        unread("tensor-aliasing", tensor_aliasing)
            .apis(&[DYNAMIC2])
            .null_driver_extension(c"VK_ARM_tensors")
            .twin_is_blind_to("Aliased"),
        unread("generated-dispatches", |gpu, side| {
            unseen_dispatch(gpu, side, vk::PipelineBindPoint::COMPUTE, execute_generated)
        })
        .apis(OLDEST_AND_NEWEST)
        .null_driver_extension(c"VK_EXT_device_generated_commands"),
        unread("inherited-state", inherited_state)
            .apis(OLDEST_AND_NEWEST)
            .null_driver()
            .extension_for(Side::Twin, c"VK_NV_command_buffer_inheritance"),
        pair("mutable-format", "descriptor-heap", view_in_heap)
            .apis(&[DYNAMIC2])
            .null_driver_extension(c"VK_EXT_descriptor_heap")
            .judged_for(&["mali-g52"])
            .advises(&["mali-g52"])
            .saying("R32_UINT"),
    ];
    let uses = ON_ONE_IMAGE
        .iter()
        .map(|&(reason, name, using)| (unread(reason, move |gpu, side| on_one_image(gpu, side, using)), name));
    let draws =
        DRAWS.iter().map(|&(reason, name, draw)| (unread(reason, move |gpu, side| unseen_draw(gpu, side, draw)), name));
    let others = ON_ANY_DESCRIPTOR
        .iter()
        .map(|&(reason, name, work)| (unread(reason, move |gpu, side| on_any_descriptor(gpu, side, work)), name));
    pairs.extend(
        uses.chain(draws).chain(others).map(|(pair, name)| pair.apis(OLDEST_AND_NEWEST).null_driver_extension(name)),
    );
    pairs
}

fn picture(image: Image) -> vk::VideoPictureResourceInfoKHR<'static> {
    vk::VideoPictureResourceInfoKHR::default().image_view_binding(image.view)
}

fn execute_generated(&Commands { gpu, raw }: &Commands) {
    let info = Tagged::new(1_000_572_004, [0u64; 10]);
    call!(
        gpu,
        c"vkCmdExecuteGeneratedCommandsEXT",
        unsafe extern "system" fn(vk::CommandBuffer, u32, *const c_void),
        (raw, 0, ptr::from_ref(&info).cast())
    );
}

/// Enables every extension in the registry and fetches its commands, but uses none.
fn every_extension() -> Pair {
    let scene = |gpu: &Gpu, _| {
        for command in registry::entries().flat_map(|entry| entry.watched()).filter(|name| name.starts_with("vk")) {
            unsafe { gpu.command::<unsafe extern "system" fn()>(&CString::new(command).unwrap()) };
        }
        show_passes(gpu, &[], &[&DrawPass::new(gpu, "scene", &[shown(gpu.image(color("target")))])]);
    };
    let names = registry::entries()
        .map(|entry| entry.name())
        .filter(|&name| name.starts_with("VK_") && name != "VK_KHR_swapchain");
    let pair = unread("every-extension", scene).apis(OLDEST_AND_NEWEST).null_driver();
    names.fold(pair, |pair, name| pair.extension(Box::leak(CString::new(name).unwrap().into_boxed_c_str())))
}

/// The target with the pass that stores it, and the image that the extension gets: the target in the twin alone.
fn stage(gpu: &Gpu, side: Side) -> (DrawPass, Image) {
    let target = gpu.image(color("target"));
    (DrawPass::new(gpu, "scene", &[shown(target)]), side.pick(gpu.texture("other"), target))
}

fn on_one_image(gpu: &Gpu, side: Side, using: fn(&Commands, Image)) {
    let (scene, used) = stage(gpu, side);
    show(gpu, &[], |commands, _| {
        scene.record(commands);
        using(commands, used);
    });
}

/// A pass whose pipeline reads nothing, and a set that holds `image` all the same.
fn idle_reader(gpu: &Gpu, image: Image) -> DrawPass {
    let DrawPass { pass, .. } = DrawPass::new(gpu, "reader", &[Attachment::scratch(gpu.image(color("scratch")))]);
    let desc = PipelineDesc::fullscreen(shaders::SHADE_FRAG);
    DrawPass { job: gpu.draw_job(&pass, 0, desc, &[gpu.sampled(image)]), pass }
}

/// Afterwards the application's own pipeline is bound again, and the target that it then gets stays unread.
fn unseen_draw(gpu: &Gpu, side: Side, draw: fn(&Commands)) {
    let (scene, bound) = stage(gpu, side);
    let DrawPass { pass, job } = idle_reader(gpu, bound);
    let later = gpu.job(job.pipeline, &[gpu.sampled(scene.pass.desc.image(0))]);
    show(gpu, &[], |commands, _| {
        scene.record(commands);
        commands.pass(&pass, |_| {
            commands.bind(&job);
            draw(commands);
            commands.bind_set(&later.pipeline, later.set.unwrap());
            unsafe { gpu.device.cmd_draw(commands.raw, 3, 1, 0, 0) };
        });
    });
}

fn trace_rays(&Commands { gpu, raw }: &Commands) {
    let (trace, table): (vk::PFN_vkCmdTraceRaysNV, _) =
        (unsafe { gpu.command(c"vkCmdTraceRaysNV") }, vk::Buffer::null());
    unsafe { trace(raw, table, 0, table, 0, 0, table, 0, 0, table, 0, 0, 1, 1, 1) };
}

fn unseen_dispatch(gpu: &Gpu, side: Side, point: vk::PipelineBindPoint, dispatch: fn(&Commands)) {
    let (scene, bound) = stage(gpu, side);
    let job = idle_reader(gpu, bound).job;
    show(gpu, &[], |commands, _| {
        scene.record(commands);
        unsafe {
            gpu.device.cmd_bind_descriptor_sets(commands.raw, point, job.pipeline.layout, 0, job.set.as_slice(), &[])
        };
        dispatch(commands);
    });
}

/// The twin shades in the target's own pass, and the hit in another.
fn subpass_shading(gpu: &Gpu, side: Side) {
    let scene = DrawPass::new(gpu, "scene", &[Attachment::stored(gpu.image(ImageDesc::color("target")))]);
    let other = DrawPass::new(gpu, "other", &[Attachment::scratch(gpu.image(color("other")))]);
    let (plain, shaded) = side.pick((&scene, &other), (&other, &scene));
    let shade: vk::PFN_vkCmdSubpassShadingHUAWEI = unsafe { gpu.command(c"vkCmdSubpassShadingHUAWEI") };
    show(gpu, &[], |commands, _| {
        plain.record(commands);
        commands.pass(&shaded.pass, |_| unsafe { shade(commands.raw) });
    });
}

fn tensor_aliasing(gpu: &Gpu, side: Side) {
    const TENSOR_ALIASING: Usage = Usage::from_raw(1 << 23);
    let target = gpu.image(color("target").usage(side.pick(Usage::empty(), TENSOR_ALIASING)));
    show_passes(gpu, &[], &[&DrawPass::new(gpu, "scene", &[shown(target)])]);
}

/// No descriptor can hold the hit's target.
fn on_any_descriptor(gpu: &Gpu, side: Side, work: fn(&Commands)) {
    let target = gpu.image(ImageDesc::color("target").usage(side.pick(Usage::TRANSFER_SRC, Usage::SAMPLED)));
    let scene = DrawPass::new(gpu, "scene", &[Attachment::stored(target)]);
    show(gpu, &[], |commands, _| {
        scene.record(commands);
        work(commands);
    });
}

/// One command buffer binds what the next one draws with, which means something only with the extension.
fn inherited_state(gpu: &Gpu, _: Side) {
    let target = gpu.image(color("target"));
    let scene = DrawPass::new(gpu, "scene", &[shown(target)]);
    let reader = DrawPass::sampling(gpu, "reader", target, Attachment::scratch(gpu.image(color("scratch"))));
    let mut screen = Screen::new(gpu, &[]);
    for _ in 0..frame_count() {
        gpu.once(|commands| {
            scene.record(commands);
            commands.bind(&reader.job);
        });
        screen.frame(|commands| {
            commands.pass(&reader.pass, |_| unsafe { gpu.device.cmd_draw(commands.raw, 3, 1, 0, 0) })
        });
    }
}

/// The hit's only view in another format is a descriptor in a heap, so its flag is needed and the finding is advice.
fn view_in_heap(gpu: &Gpu, side: Side) {
    let target = gpu.image(color("target").flags(side.pick(vk::ImageCreateFlags::MUTABLE_FORMAT, Default::default())));
    gpu.write_heap_descriptor(target, side.pick(vk::Format::R32_UINT, RGBA8), vk::DescriptorType::SAMPLED_IMAGE);
    show_passes(gpu, &[], &[&DrawPass::new(gpu, "scene", &[shown(target)])]);
}
