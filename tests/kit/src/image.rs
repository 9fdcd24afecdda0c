use std::sync::atomic::{AtomicU64, Ordering};

use ash::vk;
pub use vk::{ImageLayout as Layout, ImageUsageFlags as Usage};

use crate::Gpu;

/// The default width and height: small enough to be quick, large enough to be compressed.
pub const SIZE: u32 = 64;
pub const RGBA8: vk::Format = vk::Format::R8G8B8A8_UNORM;
pub const DEPTH: vk::Format = vk::Format::D32_SFLOAT;
pub const DEPTH_STENCIL: vk::Format = vk::Format::D24_UNORM_S8_UINT;

#[derive(Clone, Copy, Debug)]
pub struct ImageDesc {
    pub name: &'static str,
    pub format: vk::Format,
    pub usage: Usage,
    pub flags: vk::ImageCreateFlags,
    pub extent: vk::Extent2D,
    pub samples: vk::SampleCountFlags,
    pub layers: u32,
    pub mip_levels: u32,
    pub tiling: vk::ImageTiling,
    /// Chained as a `VkImageFormatListCreateInfo` unless empty.
    pub view_formats: &'static [vk::Format],
    /// Chained as a `VkImageCompressionControlEXT`.
    pub compression: Option<vk::ImageCompressionFlagsEXT>,
    /// Lays the image out as a linear one, by a DRM format modifier.
    pub row_pitch: Option<u64>,
    /// Chained to its views as a `VkImageViewASTCDecodeModeEXT`.
    pub decode_mode: Option<vk::Format>,
    /// The component mapping of the image's views.
    pub swizzle: vk::ComponentMapping,
    /// Above 1, the image is 3D.
    pub depth: u32,
    /// Made to be shared through a file descriptor, which needs `VK_KHR_external_memory_fd`.
    pub external: bool,
}

impl ImageDesc {
    pub fn new(name: &'static str, format: vk::Format, usage: Usage) -> Self {
        Self {
            name,
            format,
            usage,
            flags: vk::ImageCreateFlags::empty(),
            extent: vk::Extent2D { width: SIZE, height: SIZE },
            samples: vk::SampleCountFlags::TYPE_1,
            layers: 1,
            mip_levels: 1,
            tiling: vk::ImageTiling::OPTIMAL,
            view_formats: &[],
            compression: None,
            row_pitch: None,
            decode_mode: None,
            swizzle: vk::ComponentMapping::default(),
            depth: 1,
            external: false,
        }
    }

    pub fn color(name: &'static str) -> Self {
        Self::new(name, RGBA8, Usage::COLOR_ATTACHMENT)
    }

    pub fn depth(name: &'static str) -> Self {
        Self::new(name, DEPTH, Usage::DEPTH_STENCIL_ATTACHMENT)
    }

    pub fn format(self, format: vk::Format) -> Self {
        Self { format, ..self }
    }

    /// Adds to the usage.
    pub fn usage(self, usage: Usage) -> Self {
        Self { usage: self.usage | usage, ..self }
    }

    pub fn flags(self, flags: vk::ImageCreateFlags) -> Self {
        Self { flags, ..self }
    }

    pub fn size(self, width: u32, height: u32) -> Self {
        Self { extent: vk::Extent2D { width, height }, ..self }
    }

    pub fn samples(self, count: u32) -> Self {
        Self { samples: vk::SampleCountFlags::from_raw(count), ..self }
    }

    pub fn layers(self, layers: u32) -> Self {
        Self { layers, ..self }
    }

    pub fn aspects(&self) -> vk::ImageAspectFlags {
        match self.format {
            vk::Format::D16_UNORM | vk::Format::X8_D24_UNORM_PACK32 | DEPTH => vk::ImageAspectFlags::DEPTH,
            DEPTH_STENCIL | vk::Format::D32_SFLOAT_S8_UINT => {
                vk::ImageAspectFlags::DEPTH | vk::ImageAspectFlags::STENCIL
            }
            vk::Format::S8_UINT => vk::ImageAspectFlags::STENCIL,
            _ => vk::ImageAspectFlags::COLOR,
        }
    }

    pub fn is_color(&self) -> bool {
        self.aspects() == vk::ImageAspectFlags::COLOR
    }

    pub fn whole(&self) -> vk::ImageSubresourceRange {
        vk::ImageSubresourceRange::default()
            .aspect_mask(self.aspects())
            .level_count(self.mip_levels)
            .layer_count(self.layers)
    }
}

/// An image together with one view of it. Barriers and transfers act on the range of that view.
#[derive(Clone, Copy, Debug)]
pub struct Image {
    pub raw: vk::Image,
    /// Null for a swapchain's image, and for a disposable one in memory that is not its own.
    pub memory: vk::DeviceMemory,
    pub desc: ImageDesc,
    /// Null if the usage allows no view.
    pub view: vk::ImageView,
    pub view_format: vk::Format,
    pub range: vk::ImageSubresourceRange,
    /// Tells views apart even when the driver reuses a handle.
    pub(crate) serial: u64,
}

impl Image {
    pub(crate) fn without_view(raw: vk::Image, memory: vk::DeviceMemory, desc: ImageDesc) -> Self {
        Self {
            raw,
            memory,
            desc,
            view: vk::ImageView::null(),
            view_format: desc.format,
            range: desc.whole(),
            serial: 0,
        }
    }

    /// The size of the view's first mip level.
    pub fn extent(&self) -> vk::Extent2D {
        let shrink = |length: u32| (length >> self.range.base_mip_level).max(1);
        vk::Extent2D { width: shrink(self.desc.extent.width), height: shrink(self.desc.extent.height) }
    }
}

impl Gpu {
    /// An image with memory of its own, lazily allocated if it is transient and the device has such memory.
    pub fn image(&self, desc: ImageDesc) -> Image {
        let raw = self.unbound_image(&desc);
        let needs = unsafe { self.device.get_image_memory_requirements(raw) };
        let transient = desc.usage.contains(Usage::TRANSIENT_ATTACHMENT);
        let preferred =
            if transient { vk::MemoryPropertyFlags::LAZILY_ALLOCATED } else { vk::MemoryPropertyFlags::DEVICE_LOCAL };
        let memory = self.allocate(needs, preferred);
        if desc.flags.contains(vk::ImageCreateFlags::SPARSE_BINDING) {
            self.bind_sparse(raw, memory, needs.size);
        } else {
            unsafe { self.device.bind_image_memory(raw, memory, 0) }.unwrap();
        }
        self.with_first_view(Image::without_view(raw, memory, desc))
    }

    /// An image that has to go to [`Gpu::destroy_image`].
    pub fn disposable_image(&self, desc: ImageDesc) -> Image {
        let raw = self.unowned_image(&desc);
        let needs = unsafe { self.device.get_image_memory_requirements(raw) };
        let memory = self.unowned_memory(needs, vk::MemoryPropertyFlags::DEVICE_LOCAL);
        unsafe { self.device.bind_image_memory(raw, memory, 0) }.unwrap();
        self.name(raw, desc.name);
        self.unowned_view(Image::without_view(raw, memory, desc), desc.format, desc.whole())
    }

    /// Like [`Gpu::disposable_image`], at the start of memory that outlives it.
    pub fn disposable_image_in(&self, memory: vk::DeviceMemory, desc: ImageDesc) -> Image {
        let raw = self.unowned_image(&desc);
        unsafe { self.device.bind_image_memory(raw, memory, 0) }.unwrap();
        self.name(raw, desc.name);
        self.unowned_view(Image::without_view(raw, vk::DeviceMemory::null(), desc), desc.format, desc.whole())
    }

    /// Memory that would hold such an image.
    pub fn memory_for(&self, desc: ImageDesc) -> vk::DeviceMemory {
        let needs = unsafe { self.device.get_image_memory_requirements(self.unbound_image(&desc)) };
        self.allocate(needs, vk::MemoryPropertyFlags::DEVICE_LOCAL)
    }

    pub fn destroy_image(&self, image: Image) {
        unsafe {
            self.device.destroy_image_view(image.view, None);
            self.device.destroy_image(image.raw, None);
            self.device.free_memory(image.memory, None);
        }
    }

    /// An image at the start of existing memory.
    pub fn image_in(&self, memory: vk::DeviceMemory, desc: ImageDesc) -> Image {
        let raw = self.unbound_image(&desc);
        unsafe { self.device.bind_image_memory(raw, memory, 0) }.unwrap();
        self.with_first_view(Image::without_view(raw, memory, desc))
    }

    /// Another view of the same image.
    pub fn view(&self, image: Image, format: vk::Format, range: vk::ImageSubresourceRange) -> Image {
        let image = self.unowned_view(image, format, range);
        self.own(Ok(image.view), ash::Device::destroy_image_view);
        image
    }

    /// An image whose only view leaves out the levels before `first`.
    pub fn image_from_level(&self, desc: ImageDesc, first: u32) -> Image {
        let raw = self.unbound_image(&desc);
        let memory = self.allocate(unsafe { self.device.get_image_memory_requirements(raw) }, Default::default());
        unsafe { self.device.bind_image_memory(raw, memory, 0) }.unwrap();
        self.name(raw, desc.name);
        let range = desc.whole().base_mip_level(first).level_count(desc.mip_levels - first);
        self.view(Image::without_view(raw, memory, desc), desc.format, range)
    }

    /// A view of one mip level of one layer.
    pub fn slice(&self, image: Image, level: u32, layer: u32) -> Image {
        let range = image.range.base_mip_level(level).level_count(1).base_array_layer(layer).layer_count(1);
        self.view(image, image.view_format, range)
    }

    /// A view of depth or stencil alone.
    pub fn aspect(&self, image: Image, aspect: vk::ImageAspectFlags) -> Image {
        self.view(image, image.view_format, image.range.aspect_mask(aspect))
    }

    pub(crate) fn unowned_view(&self, image: Image, format: vk::Format, range: vk::ImageSubresourceRange) -> Image {
        static SERIAL: AtomicU64 = AtomicU64::new(1);
        let kind = match (image.desc.depth, range.layer_count) {
            (2.., _) => vk::ImageViewType::TYPE_3D,
            (_, 2..) => vk::ImageViewType::TYPE_2D_ARRAY,
            _ => vk::ImageViewType::TYPE_2D,
        };
        let mut decoding =
            image.desc.decode_mode.map(|mode| vk::ImageViewASTCDecodeModeEXT::default().decode_mode(mode));
        let mut info = vk::ImageViewCreateInfo::default()
            .image(image.raw)
            .view_type(kind)
            .format(format)
            .components(image.desc.swizzle)
            .subresource_range(range);
        if let Some(decoding) = &mut decoding {
            info = info.push_next(decoding);
        }
        let view = unsafe { self.device.create_image_view(&info, None) }.unwrap();
        Image { view, view_format: format, range, serial: SERIAL.fetch_add(1, Ordering::Relaxed), ..image }
    }

    fn with_first_view(&self, image: Image) -> Image {
        // Name the image last, as applications do: the layer has to cope with names that come after creation.
        self.name(image.raw, image.desc.name);
        let transfers = Usage::TRANSFER_SRC | Usage::TRANSFER_DST | Usage::HOST_TRANSFER_EXT;
        if transfers.contains(image.desc.usage) { image } else { self.view(image, image.desc.format, image.range) }
    }

    fn unbound_image(&self, desc: &ImageDesc) -> vk::Image {
        self.own(Ok(self.unowned_image(desc)), ash::Device::destroy_image)
    }

    fn unowned_image(&self, desc: &ImageDesc) -> vk::Image {
        let mut list = vk::ImageFormatListCreateInfo::default().view_formats(desc.view_formats);
        let mut compression = desc.compression.map(|flags| vk::ImageCompressionControlEXT::default().flags(flags));
        let mut external =
            vk::ExternalMemoryImageCreateInfo::default().handle_types(vk::ExternalMemoryHandleTypeFlags::OPAQUE_FD);
        let mut info = vk::ImageCreateInfo::default()
            .flags(desc.flags)
            .image_type(if desc.depth > 1 { vk::ImageType::TYPE_3D } else { vk::ImageType::TYPE_2D })
            .format(desc.format)
            .extent(vk::Extent3D::from(desc.extent).depth(desc.depth))
            .mip_levels(desc.mip_levels)
            .array_layers(desc.layers)
            .samples(desc.samples)
            .tiling(desc.tiling)
            .usage(desc.usage);
        if !desc.view_formats.is_empty() {
            info = info.push_next(&mut list);
        }
        if let Some(compression) = &mut compression {
            info = info.push_next(compression);
        }
        let planes = Vec::from_iter(desc.row_pitch.map(|pitch| vk::SubresourceLayout::default().row_pitch(pitch)));
        let mut layout = vk::ImageDrmFormatModifierExplicitCreateInfoEXT::default().plane_layouts(&planes);
        if !planes.is_empty() {
            info = info.tiling(vk::ImageTiling::DRM_FORMAT_MODIFIER_EXT).push_next(&mut layout);
        }
        let mut external_format = vk::ExternalFormatANDROID::default().external_format(1);
        if desc.format == vk::Format::UNDEFINED {
            external.handle_types = vk::ExternalMemoryHandleTypeFlags::ANDROID_HARDWARE_BUFFER_ANDROID;
            info = info.push_next(&mut external_format);
        }
        if desc.external {
            info = info.push_next(&mut external);
        }
        unsafe { self.device.create_image(&info, None) }.unwrap()
    }

    fn bind_sparse(&self, image: vk::Image, memory: vk::DeviceMemory, size: u64) {
        let ranges = [vk::SparseMemoryBind::default().memory(memory).size(size)];
        let images = [vk::SparseImageOpaqueMemoryBindInfo::default().image(image).binds(&ranges)];
        let info = vk::BindSparseInfo::default().image_opaque_binds(&images);
        unsafe { self.device.queue_bind_sparse(*self.queue.lock().unwrap(), &[info], vk::Fence::null()) }.unwrap();
        self.wait_idle();
    }
}
