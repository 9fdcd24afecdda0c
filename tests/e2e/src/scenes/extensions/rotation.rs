//! `VK_QCOM_render_pass_transform` and `VK_QCOM_rotated_copy_commands`.

use tilelint_kit::ash::qcom::{render_pass_transform, rotated_copy_commands};
use tilelint_kit::{Attachment, Buffer, Commands, Gpu, Image, PassDesc, SIZE, vk};
use vk::SurfaceTransformFlagsKHR as Transform;

use super::stage::*;
use super::unread;
use crate::pair::{OLDEST_AND_NEWEST, PASS_OBJECTS, Pair, Side};

/// Twice as wide as it is high.
const WIDE: vk::Extent2D = vk::Extent2D { width: SIZE, height: SIZE / 2 };

pub fn pairs() -> Vec<Pair> {
    let transformed = |pair: Pair| pair.apis(PASS_OBJECTS).null_driver_extension(render_pass_transform::NAME);
    let rotated = |pair: Pair| pair.apis(OLDEST_AND_NEWEST).null_driver_extension(rotated_copy_commands::NAME);
    vec![
        transformed(unread("transformed-pass", read_after_transform).wastes(IMAGE / 2)),
        transformed(pair("clear-in-pass", "transformed-pass", clear_under_transform)),
        rotated(unread("rotated-download", rotated_download).wastes(IMAGE / 2)),
        rotated(pair("redundant-clear", "rotated-upload", rotated_upload).wastes(IMAGE)),
    ]
}

/// The application draws upright, so its render area is tall.
fn turned_pass(gpu: &Gpu, target: Attachment) -> DrawPass {
    let desc =
        PassDesc { area: LEFT_HALF, transform: Some(Transform::ROTATE_90), ..PassDesc::single("scene", &[target]) };
    DrawPass::of(gpu, desc, NO_DEPTH)
}

fn staging(gpu: &Gpu) -> Buffer {
    let usage = vk::BufferUsageFlags::TRANSFER_SRC | vk::BufferUsageFlags::TRANSFER_DST;
    gpu.buffer("staging", usage, &[0u32; PIXELS as usize])
}

/// Copies between a buffer and the region of `extent` that starts at the middle of the image's top edge.
fn copy_from_middle(commands: &Commands, image: Image, buffer: Buffer, extent: vk::Extent2D, transform: Transform) {
    let mut rotation = vk::CopyCommandTransformInfoQCOM::default().transform(transform);
    let regions = [region(SIZE / 2, extent).push_next(&mut rotation)];
    let info = vk::CopyImageToBufferInfo2::default().src_image(image.raw).src_image_layout(SOURCE);
    unsafe {
        commands.gpu.device.cmd_copy_image_to_buffer2(commands.raw, &info.dst_buffer(buffer.raw).regions(&regions))
    };
}

fn region<'a>(x: u32, extent: vk::Extent2D) -> vk::BufferImageCopy2<'a> {
    vk::BufferImageCopy2::default()
        .image_subresource(vk::ImageSubresourceLayers::default().aspect_mask(Aspect::COLOR).layer_count(1))
        .image_offset(vk::Offset3D { x: x as i32, y: 0, z: 0 })
        .image_extent(extent.into())
}

/// The twin reads the right half, which lies outside the render area until that is turned.
fn read_after_transform(gpu: &Gpu, side: Side) {
    let (target, buffer) = (gpu.image(color("target").size(WIDE.width, WIDE.height)), staging(gpu));
    let scene = turned_pass(gpu, shown(target).resting_in(SOURCE));
    show(gpu, &[], |commands, _| {
        scene.record(commands);
        if !side.is_hit() {
            copy_from_middle(commands, target, buffer, WIDE.width(SIZE / 2), Transform::IDENTITY);
        }
    });
}

/// A clear's rectangle is upright too.
fn clear_under_transform(gpu: &Gpu, side: Side) {
    let target = gpu.image(color("target").size(WIDE.width, WIDE.height));
    let DrawPass { pass, job } = turned_pass(gpu, shown(target).ops(Load::DONT_CARE, Store::STORE));
    show(gpu, &[target], |commands, _| {
        commands.pass(&pass, |_| {
            commands.clear_rect_in_pass(&pass, Aspect::COLOR, side.pick(LEFT_HALF, WIDE.width(SIZE / 2).into()));
            commands.draw(&job);
        });
    });
}

/// The pass renders the left half. From the middle, only a turned copy reaches that.
fn rotated_download(gpu: &Gpu, side: Side) {
    let (target, buffer) = (gpu.image(color("target")), staging(gpu));
    let desc = PassDesc { area: LEFT_HALF, ..PassDesc::single("scene", &[shown(target).resting_in(SOURCE)]) };
    let scene = DrawPass::of(gpu, desc, NO_DEPTH);
    let (extent, transform) = side.pick((LEFT_HALF.extent, Transform::IDENTITY), (WIDE, Transform::ROTATE_90));
    show(gpu, &[], |commands, _| {
        scene.record(commands);
        copy_from_middle(commands, target, buffer, extent, transform);
    });
}

/// Turned about the top right corner, the hit's upload covers the clear, and the twin's only half of it.
fn rotated_upload(gpu: &Gpu, side: Side) {
    let (target, buffer) = (gpu.image(color("target")), staging(gpu));
    show(gpu, &[target], |commands, _| {
        clear(commands, target);
        let mut rotation = vk::CopyCommandTransformInfoQCOM::default().transform(Transform::ROTATE_90);
        let regions = [region(SIZE, side.pick(target.extent(), WIDE)).push_next(&mut rotation)];
        let info = vk::CopyBufferToImageInfo2::default().src_buffer(buffer.raw).regions(&regions);
        let info = info.dst_image(target.raw).dst_image_layout(DESTINATION);
        unsafe { gpu.device.cmd_copy_buffer_to_image2(commands.raw, &info) };
        commands.transition(target, DESTINATION, SAMPLED);
    });
}
