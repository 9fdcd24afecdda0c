use std::ops::Range;

use ash::vk;
use smallvec::SmallVec;

use super::format;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct ImageInfo {
    pub image_type: vk::ImageType,
    pub format: vk::Format,
    pub extent: vk::Extent3D,
    pub levels: u32,
    pub layers: u32,
    pub samples: u32,
    pub tiling: vk::ImageTiling,
    /// The usage of all aspects together.
    pub usage: vk::ImageUsageFlags,
    pub flags: vk::ImageCreateFlags,
    /// From `VkImageFormatListCreateInfo`. Empty without one.
    pub format_list: SmallVec<[vk::Format; 2]>,
    /// `VK_IMAGE_COMPRESSION_DISABLED_EXT` was asked for.
    pub compression_disabled: bool,
    /// Fixed-rate compression was asked for.
    pub has_fixed_rate: bool,
    /// The row pitch in bytes, if the application laid the image out itself, as for a linear one.
    pub row_pitch: Option<u64>,
    /// Another API or process can reach its memory.
    pub external: bool,
}

/// The layout of `VK_EXT_zero_initialize_device_memory`, which is newer than `ash`.
pub const ZERO_INITIALIZED: vk::ImageLayout = vk::ImageLayout::from_raw(1_000_620_000);

impl ImageInfo {
    pub fn can_alias_tensor(&self) -> bool {
        const TENSOR_ALIASING_ARM: vk::ImageUsageFlags = vk::ImageUsageFlags::from_raw(1 << 23);
        self.usage.contains(TENSOR_ALIASING_ARM)
    }

    pub fn can_be_attachment(&self) -> bool {
        use vk::ImageUsageFlags as Usage;
        self.usage.intersects(Usage::COLOR_ATTACHMENT | Usage::DEPTH_STENCIL_ATTACHMENT)
    }

    pub fn texels(&self) -> u64 {
        let sides = [self.extent.width, self.extent.height, self.extent.depth, self.layers];
        sides.into_iter().fold(1, |texels: u64, side| texels.saturating_mul(side.into()))
    }

    /// The size of some of its texels, where an `area` of `None` is all of each level. `None` for a compressed format.
    pub fn bytes(&self, range: Subresources, area: Option<vk::Rect2D>) -> Option<u64> {
        let planes = format::planes(self.format)?.filter(|(held, _)| held.intersects(range.aspects));
        let texel: u32 = planes.map(|(_, bytes)| bytes).sum();
        let level_pixels = |level| super::pixels(area.unwrap_or(super::level_extent(self.extent, level).into()));
        let pixels = range.level_range().map(level_pixels).fold(0, u64::saturating_add);
        Some(pixels.saturating_mul(u64::from(range.layers) * u64::from(texel * self.samples)))
    }

    /// Cuts `range` down to what the image has, which also resolves `VK_REMAINING_*`.
    pub fn clamp(&self, range: Subresources) -> Subresources {
        let own = format::aspects(self.format);
        let (first_layer, layers) = match self.image_type {
            // A view's layers are then slices of the one layer.
            vk::ImageType::TYPE_3D => (0, 1),
            _ => (range.first_layer, range.layers.min(self.layers.saturating_sub(range.first_layer))),
        };
        Subresources {
            aspects: if own == vk::ImageAspectFlags::COLOR { own } else { range.aspects & own },
            first_level: range.first_level,
            levels: range.levels.min(self.levels.saturating_sub(range.first_level)),
            first_layer,
            layers,
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Subresources {
    pub aspects: vk::ImageAspectFlags,
    pub first_level: u32,
    pub levels: u32,
    pub first_layer: u32,
    pub layers: u32,
}

impl Subresources {
    pub fn level_range(&self) -> Range<u32> {
        self.first_level..self.first_level.saturating_add(self.levels)
    }

    pub fn layer_range(&self) -> Range<u32> {
        self.first_layer..self.first_layer.saturating_add(self.layers)
    }

    pub fn meets(&self, other: &Self) -> bool {
        let meet = |a: Range<u32>, b: Range<u32>| a.start < b.end && b.start < a.end;
        self.aspects.intersects(other.aspects)
            && meet(self.level_range(), other.level_range())
            && meet(self.layer_range(), other.layer_range())
    }

    pub fn covers(&self, other: &Self) -> bool {
        let cover = |outer: Range<u32>, inner: Range<u32>| outer.start <= inner.start && inner.end <= outer.end;
        self.aspects.contains(other.aspects)
            && cover(self.level_range(), other.level_range())
            && cover(self.layer_range(), other.layer_range())
    }
}

impl From<vk::ImageSubresourceRange> for Subresources {
    fn from(range: vk::ImageSubresourceRange) -> Self {
        Self {
            aspects: range.aspect_mask,
            first_level: range.base_mip_level,
            levels: range.level_count,
            first_layer: range.base_array_layer,
            layers: range.layer_count,
        }
    }
}

impl From<vk::ImageSubresourceLayers> for Subresources {
    fn from(layers: vk::ImageSubresourceLayers) -> Self {
        Self {
            aspects: layers.aspect_mask,
            first_level: layers.mip_level,
            levels: 1,
            first_layer: layers.base_array_layer,
            layers: layers.layer_count,
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Swizzle {
    #[default]
    Identity,
    SwapsRedAndBlue,
    Other,
}

impl From<vk::ComponentMapping> for Swizzle {
    fn from(vk::ComponentMapping { r, g, b, a }: vk::ComponentMapping) -> Self {
        use vk::ComponentSwizzle as From;
        let channels = [(r, From::R), (g, From::G), (b, From::B), (a, From::A)];
        match channels.map(|(given, own)| if given == From::IDENTITY { own } else { given }) {
            [From::R, From::G, From::B, From::A] => Self::Identity,
            [From::B, From::G, From::R, From::A] => Self::SwapsRedAndBlue,
            _ => Self::Other,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct ViewInfo {
    /// It asks for ASTC to be decoded to fewer bits.
    pub decodes_narrowly: bool,
    pub swizzle: Swizzle,
    pub image: vk::Image,
    pub format: vk::Format,
    pub range: Subresources,
}
