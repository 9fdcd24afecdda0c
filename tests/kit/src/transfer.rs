//! Copies, blits, resolves and clears. Sources are in `TRANSFER_SRC_OPTIMAL`, destinations in `TRANSFER_DST_OPTIMAL`.

use ash::{ext, vk};

use crate::{Access, Buffer, Commands, Gpu, Image, ImageDesc, Layout, Masks, RGBA8, Stage, Usage};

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

fn buffer_region(image: &Image) -> vk::BufferImageCopy {
    vk::BufferImageCopy::default().image_subresource(layers(image)).image_extent(image.extent().into())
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
        let region = vk::ImageCopy::default()
            .src_subresource(layers(&from))
            .dst_subresource(layers(&to))
            .extent(to.extent().into());
        unsafe { self.gpu.device.cmd_copy_image(self.raw, from.raw, SOURCE, to.raw, DESTINATION, &[region]) };
    }

    pub fn blit(&self, from: Image, to: Image) {
        let corners = |extent: vk::Extent2D| {
            [vk::Offset3D::default(), vk::Offset3D { x: extent.width as i32, y: extent.height as i32, z: 1 }]
        };
        let regions = [vk::ImageBlit::default()
            .src_subresource(layers(&from))
            .src_offsets(corners(from.extent()))
            .dst_subresource(layers(&to))
            .dst_offsets(corners(to.extent()))];
        let filter = vk::Filter::NEAREST;
        unsafe { self.gpu.device.cmd_blit_image(self.raw, from.raw, SOURCE, to.raw, DESTINATION, &regions, filter) };
    }

    pub fn resolve(&self, from: Image, to: Image) {
        let region = vk::ImageResolve::default()
            .src_subresource(layers(&from))
            .dst_subresource(layers(&to))
            .extent(to.extent().into());
        unsafe { self.gpu.device.cmd_resolve_image(self.raw, from.raw, SOURCE, to.raw, DESTINATION, &[region]) };
    }

    pub fn copy_buffer(&self, from: Buffer, to: Buffer) {
        unsafe {
            self.gpu.device.cmd_copy_buffer(self.raw, from.raw, to.raw, &[vk::BufferCopy::default().size(to.size)])
        };
    }

    pub fn upload(&self, from: Buffer, to: Image) {
        unsafe {
            self.gpu.device.cmd_copy_buffer_to_image(self.raw, from.raw, to.raw, DESTINATION, &[buffer_region(&to)])
        };
    }

    pub fn download(&self, from: Image, to: Buffer) {
        unsafe {
            self.gpu.device.cmd_copy_image_to_buffer(self.raw, from.raw, SOURCE, to.raw, &[buffer_region(&from)])
        };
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
}
