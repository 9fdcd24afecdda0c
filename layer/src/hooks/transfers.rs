//! Copies, blits, resolves and clears, on the GPU and on the host.

use std::ffi::c_void;

use ash::vk::{self, Buffer, Image, ImageLayout as Layout};
use tilelint_core::model::TransferKind::{Blit, Clear, Copy, HostCopy, Resolve};
use tilelint_core::model::{BufferSource, BufferWrite};
use tilelint_core::source::Commands;
use tilelint_core::track::record::Recording;

use crate::decode::array;
use crate::decode::transfer::transfers;

/// The structs of the `2` commands and of host copies all name their members alike.
macro_rules! of_info {
    ($kind:expr, $info:expr, both) => {
        of_info!(
            $kind,
            $info,
            Some(($info.src_image, $info.src_image_layout)),
            Some(($info.dst_image, $info.dst_image_layout))
        )
    };
    ($kind:expr, $info:expr, source) => {
        of_info!($kind, $info, Some(($info.src_image, $info.src_image_layout)), None)
    };
    ($kind:expr, $info:expr, destination) => {
        of_info!($kind, $info, None, Some(($info.dst_image, $info.dst_image_layout)))
    };
    ($kind:expr, $info:expr, $source:expr, $destination:expr) => {
        transfers($kind, $source, $destination, array($info.p_regions, $info.region_count))
    };
}

macro_rules! lowest_offset {
    ($regions:expr, $count:expr) => {
        array($regions, $count).iter().map(|region| region.buffer_offset).min().unwrap_or(0)
    };
}

recorded! {
    traced Commands::TRANSFERS;

    fn copy(from: Image, from_layout: Layout, to: Image, to_layout: Layout, count: u32, regions: *const vk::ImageCopy)
        |recording| recording.transfer(transfers(Copy, Some((from, from_layout)), Some((to, to_layout)), array(regions, count)));
    fn blit(
        from: Image, from_layout: Layout, to: Image, to_layout: Layout, count: u32, regions: *const vk::ImageBlit,
        filter: vk::Filter
    ) |recording| recording.transfer(transfers(Blit, Some((from, from_layout)), Some((to, to_layout)), array(regions, count)));
    fn resolve(from: Image, from_layout: Layout, to: Image, to_layout: Layout, count: u32, regions: *const vk::ImageResolve)
        |recording| recording.transfer(transfers(Resolve, Some((from, from_layout)), Some((to, to_layout)), array(regions, count)));
    fn upload(from: Buffer, to: Image, layout: Layout, count: u32, regions: *const vk::BufferImageCopy) |recording| {
        recording.will_read_buffer(from, lowest_offset!(regions, count));
        recording.transfer(transfers(Copy, None, Some((to, layout)), array(regions, count)));
    };
    fn download(from: Image, layout: Layout, to: Buffer, count: u32, regions: *const vk::BufferImageCopy) |recording| {
        recording.will_write_buffer(BufferSource::Image, to, lowest_offset!(regions, count));
        recording.transfer(transfers(Copy, Some((from, layout)), None, array(regions, count)));
    };
    fn clear_color(
        image: Image, layout: Layout, value: *const vk::ClearColorValue, count: u32, ranges: *const vk::ImageSubresourceRange
    ) |recording| recording.transfer(transfers(Clear, None, Some((image, layout)), array(ranges, count)));
    fn clear_depth_stencil(
        image: Image, layout: Layout, value: *const vk::ClearDepthStencilValue, count: u32,
        ranges: *const vk::ImageSubresourceRange
    ) |recording| recording.transfer(transfers(Clear, None, Some((image, layout)), array(ranges, count)));

    fn copy_2(info: *const vk::CopyImageInfo2) |recording| recording.transfer(of_info!(Copy, *info, both));
    fn blit_2(info: *const vk::BlitImageInfo2) |recording| recording.transfer(of_info!(Blit, *info, both));
    fn resolve_2(info: *const vk::ResolveImageInfo2) |recording| recording.transfer(of_info!(Resolve, *info, both));
    fn upload_2(info: *const vk::CopyBufferToImageInfo2) |recording| {
        recording.will_read_buffer((*info).src_buffer, lowest_offset!((*info).p_regions, (*info).region_count));
        recording.transfer(of_info!(Copy, *info, destination));
    };
    fn download_2(info: *const vk::CopyImageToBufferInfo2) |recording| {
        let offset = lowest_offset!((*info).p_regions, (*info).region_count);
        recording.will_write_buffer(BufferSource::Image, (*info).dst_buffer, offset);
        recording.transfer(of_info!(Copy, *info, source));
    };

    fn copy_buffer(from: Buffer, to: Buffer, count: u32, regions: *const vk::BufferCopy)
        |recording| copy_regions(recording, from, to, array(regions, count).iter().map(|it| (it.src_offset, it.dst_offset, it.size)));
    fn copy_buffer_2(info: *const vk::CopyBufferInfo2) |recording| {
        let regions = array((*info).p_regions, (*info).region_count).iter().map(|it| (it.src_offset, it.dst_offset, it.size));
        copy_regions(recording, (*info).src_buffer, (*info).dst_buffer, regions);
    };
    fn fill_buffer(destination: Buffer, offset: u64, size: u64, value: u32) |recording| {
        recording.transfer_buffers([BufferWrite { source: BufferSource::Fill, destination, offset, size }]);
    };
    fn update_buffer(buffer: Buffer, offset: u64, size: u64, data: *const c_void) |recording| {
        recording.update_buffer(buffer, offset, array(data.cast(), size as u32));
    };
}

/// Each region is its source's offset, its destination's offset and its size.
fn copy_regions(recording: &mut Recording, from: Buffer, to: Buffer, regions: impl Iterator<Item = (u64, u64, u64)>) {
    recording.transfer_buffers(regions.map(|(start, offset, size)| BufferWrite {
        source: BufferSource::Buffer(from, start),
        destination: to,
        offset,
        size,
    }));
}

after! {
    fn host_upload(owner: vk::Device, info: *const vk::CopyMemoryToImageInfoEXT) =
        |device| device.track(|tracker, observer| tracker.copy_on_host(of_info!(HostCopy, *info, destination), observer));
    fn host_download(owner: vk::Device, info: *const vk::CopyImageToMemoryInfoEXT) =
        |device| device.track(|tracker, observer| tracker.copy_on_host(of_info!(HostCopy, *info, source), observer));
    fn host_copy(owner: vk::Device, info: *const vk::CopyImageToImageInfoEXT) =
        |device| device.track(|tracker, observer| tracker.copy_on_host(of_info!(HostCopy, *info, both), observer));
}
