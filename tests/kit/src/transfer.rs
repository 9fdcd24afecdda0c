//! Copies, blits, resolves and clears. Sources are in `TRANSFER_SRC_OPTIMAL`, destinations in `TRANSFER_DST_OPTIMAL`.

use std::ops::Range;

use ash::{ext, vk};

use crate::{Access, Buffer, Commands, Gpu, Image, ImageDesc, Layout, Masks, RGBA8, Stage, SyncApi, Usage};

const SOURCE: Layout = Layout::TRANSFER_SRC_OPTIMAL;
const DESTINATION: Layout = Layout::TRANSFER_DST_OPTIMAL;

fn layers(image: &Image) -> vk::ImageSubresourceLayers {
    vk::ImageSubresourceLayers {
        aspect_mask: image.range.aspect_mask,
        mip_level: image.range.base_mip_level,
        base_array_layer: image.range.base_array_layer,
        layer_count: image.range.layer_count,
    }
}

fn corners(image: &Image) -> [vk::Offset3D; 2] {
    let extent = image.extent();
    [vk::Offset3D::default(), vk::Offset3D { x: extent.width as i32, y: extent.height as i32, z: 1 }]
}

// The two forms' structs have the same setters but share no trait, hence macros.

macro_rules! buffer_region {
    ($region:ty, $image:expr) => {
        <$region>::default().image_subresource(layers(&$image)).image_extent($image.extent().into())
    };
}

macro_rules! same_size_region {
    ($region:ty, $from:expr, $to:expr) => {
        <$region>::default().src_subresource(layers(&$from)).dst_subresource(layers(&$to)).extent($to.extent().into())
    };
}

macro_rules! blit_region {
    ($region:ty, $from:expr, $to:expr) => {
        <$region>::default()
            .src_subresource(layers(&$from))
            .src_offsets(corners(&$from))
            .dst_subresource(layers(&$to))
            .dst_offsets(corners(&$to))
    };
}

macro_rules! between {
    ($info:ty, $from:expr, $to:expr) => {
        <$info>::default()
            .src_image($from.raw)
            .src_image_layout(SOURCE)
            .dst_image($to.raw)
            .dst_image_layout(DESTINATION)
    };
}

/// Zeroes for a view whose format has 32 bits a pixel.
fn blank_pixels(image: &Image) -> Vec<u32> {
    vec![0; (image.extent().width * image.extent().height * image.range.layer_count) as usize]
}

impl Commands<'_> {
    pub fn clear_image(&self, image: Image) {
        let (device, ranges) = (&self.gpu.device, [image.range]);
        if image.desc.is_color() {
            unsafe { device.cmd_clear_color_image(self.raw, image.raw, DESTINATION, &Default::default(), &ranges) };
        } else {
            let far = vk::ClearDepthStencilValue { depth: 1.0, stencil: 0 };
            unsafe { device.cmd_clear_depth_stencil_image(self.raw, image.raw, DESTINATION, &far, &ranges) };
        }
    }

    pub fn copy_image(&self, from: Image, to: Image) {
        let device = &self.gpu.device;
        if self.is_second_form() {
            let regions = [same_size_region!(vk::ImageCopy2, from, to)];
            unsafe { device.cmd_copy_image2(self.raw, &between!(vk::CopyImageInfo2, from, to).regions(&regions)) };
        } else {
            let regions = [same_size_region!(vk::ImageCopy, from, to)];
            unsafe { device.cmd_copy_image(self.raw, from.raw, SOURCE, to.raw, DESTINATION, &regions) };
        }
    }

    pub fn blit(&self, from: Image, to: Image) {
        let device = &self.gpu.device;
        if self.is_second_form() {
            let regions = [blit_region!(vk::ImageBlit2, from, to)];
            unsafe { device.cmd_blit_image2(self.raw, &between!(vk::BlitImageInfo2, from, to).regions(&regions)) };
        } else {
            let (regions, filter) = ([blit_region!(vk::ImageBlit, from, to)], vk::Filter::NEAREST);
            unsafe { device.cmd_blit_image(self.raw, from.raw, SOURCE, to.raw, DESTINATION, &regions, filter) };
        }
    }

    pub fn resolve(&self, from: Image, to: Image) {
        let device = &self.gpu.device;
        if self.is_second_form() {
            let regions = [same_size_region!(vk::ImageResolve2, from, to)];
            let info = between!(vk::ResolveImageInfo2, from, to).regions(&regions);
            unsafe { device.cmd_resolve_image2(self.raw, &info) };
        } else {
            let regions = [same_size_region!(vk::ImageResolve, from, to)];
            unsafe { device.cmd_resolve_image(self.raw, from.raw, SOURCE, to.raw, DESTINATION, &regions) };
        }
    }

    pub fn copy_buffer(&self, from: Buffer, to: Buffer) {
        self.copy_to_range(from, to, 0..to.size);
    }

    /// Copies the start of `from` to these bytes of `to`.
    pub fn copy_to_range(&self, from: Buffer, to: Buffer, bytes: Range<u64>) {
        let region = vk::BufferCopy::default().dst_offset(bytes.start).size(bytes.end - bytes.start);
        unsafe { self.gpu.device.cmd_copy_buffer(self.raw, from.raw, to.raw, &[region]) };
    }

    pub fn fill_buffer(&self, buffer: Buffer, bytes: Range<u64>) {
        unsafe { self.gpu.device.cmd_fill_buffer(self.raw, buffer.raw, bytes.start, bytes.end - bytes.start, 0) };
    }

    pub fn upload(&self, from: Buffer, to: Image) {
        let device = &self.gpu.device;
        if self.is_second_form() {
            let regions = [buffer_region!(vk::BufferImageCopy2, to)];
            let info = vk::CopyBufferToImageInfo2::default().src_buffer(from.raw).regions(&regions);
            let info = info.dst_image(to.raw).dst_image_layout(DESTINATION);
            unsafe { device.cmd_copy_buffer_to_image2(self.raw, &info) };
        } else {
            let regions = [buffer_region!(vk::BufferImageCopy, to)];
            unsafe { device.cmd_copy_buffer_to_image(self.raw, from.raw, to.raw, DESTINATION, &regions) };
        }
    }

    pub fn download(&self, from: Image, to: Buffer) {
        let device = &self.gpu.device;
        if self.is_second_form() {
            let regions = [buffer_region!(vk::BufferImageCopy2, from)];
            let info = vk::CopyImageToBufferInfo2::default().src_image(from.raw).src_image_layout(SOURCE);
            unsafe { device.cmd_copy_image_to_buffer2(self.raw, &info.dst_buffer(to.raw).regions(&regions)) };
        } else {
            let regions = [buffer_region!(vk::BufferImageCopy, from)];
            unsafe { device.cmd_copy_image_to_buffer(self.raw, from.raw, SOURCE, to.raw, &regions) };
        }
    }

    fn is_second_form(&self) -> bool {
        self.gpu.config.sync == SyncApi::Sync2
    }
}

impl Gpu {
    /// A small uploaded image, ready to be sampled.
    pub fn texture(&self, name: &'static str) -> Image {
        let image = self.image(ImageDesc::new(name, RGBA8, Usage::SAMPLED | Usage::TRANSFER_DST));
        self.fill_texture(image);
        image
    }

    /// Uploads to an image of 32 bits a pixel, and leaves it ready to be sampled.
    pub fn fill_texture(&self, image: Image) {
        let staging = self.buffer("staging", vk::BufferUsageFlags::TRANSFER_SRC, &blank_pixels(&image));
        self.once(|commands| {
            commands.transition(image, Layout::UNDEFINED, DESTINATION);
            commands.upload(staging, image);
            commands.transition(image, DESTINATION, Layout::SHADER_READ_ONLY_OPTIMAL);
        });
    }

    /// The bytes of an image of 32 bits a pixel that is in `TRANSFER_SRC_OPTIMAL`.
    pub fn read_pixels(&self, image: Image) -> Vec<u8> {
        let buffer = self.buffer("readback", vk::BufferUsageFlags::TRANSFER_DST, &blank_pixels(&image));
        self.once(|commands| {
            commands.download(image, buffer);
            let to_host = Masks::new((Stage::TRANSFER, Access::TRANSFER_WRITE), (Stage::HOST, Access::HOST_READ));
            commands.barrier(to_host, vk::DependencyFlags::empty());
        });
        self.read_memory(buffer.memory, buffer.size)
    }

    /// The pixels of an idle image of 32 bits a pixel, by `VK_EXT_host_image_copy`.
    pub fn host_copy_from(&self, image: Image, layout: Layout) -> Vec<u32> {
        let mut pixels = blank_pixels(&image);
        let regions = [vk::ImageToMemoryCopyEXT::default()
            .host_pointer(pixels.as_mut_ptr().cast())
            .image_subresource(layers(&image))
            .image_extent(image.extent().into())];
        let info =
            vk::CopyImageToMemoryInfoEXT::default().src_image(image.raw).src_image_layout(layout).regions(&regions);
        unsafe { ext::host_image_copy::Device::new(&self.instance.raw, &self.device).copy_image_to_memory(&info) }
            .unwrap();
        pixels
    }

    /// Changes the layout of an idle image, by `VK_EXT_host_image_copy`.
    pub fn host_transition(&self, image: Image, from: Layout, to: Layout) {
        let info = vk::HostImageLayoutTransitionInfoEXT::default().image(image.raw).subresource_range(image.range);
        let host = ext::host_image_copy::Device::new(&self.instance.raw, &self.device);
        unsafe { host.transition_image_layout(&[info.old_layout(from).new_layout(to)]) }.unwrap();
    }

    /// Fills an idle image of 32 bits a pixel, by `VK_EXT_host_image_copy`.
    pub fn host_copy_to(&self, image: Image, layout: Layout) {
        let pixels = blank_pixels(&image);
        let regions = [vk::MemoryToImageCopyEXT::default()
            .host_pointer(pixels.as_ptr().cast())
            .image_subresource(layers(&image))
            .image_extent(image.extent().into())];
        let info =
            vk::CopyMemoryToImageInfoEXT::default().dst_image(image.raw).dst_image_layout(layout).regions(&regions);
        unsafe { ext::host_image_copy::Device::new(&self.instance.raw, &self.device).copy_memory_to_image(&info) }
            .unwrap();
    }
}
