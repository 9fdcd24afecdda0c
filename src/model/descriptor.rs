use ash::vk::{self, DescriptorType};

use super::BufferRange;

/// How a shader can reach an image through a descriptor.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DescriptorKind {
    Sampled,
    Storage,
    Input,
}

impl DescriptorKind {
    /// `None` for descriptors that hold no image view.
    pub fn of(descriptor_type: DescriptorType) -> Option<Self> {
        match descriptor_type {
            DescriptorType::COMBINED_IMAGE_SAMPLER
            | DescriptorType::SAMPLED_IMAGE
            | DescriptorType::SAMPLE_WEIGHT_IMAGE_QCOM
            | DescriptorType::BLOCK_MATCH_IMAGE_QCOM => Some(Self::Sampled),
            DescriptorType::STORAGE_IMAGE => Some(Self::Storage),
            DescriptorType::INPUT_ATTACHMENT => Some(Self::Input),
            _ => None,
        }
    }
}

/// A descriptor as the application writes it.
#[derive(Clone, Copy, Debug)]
pub enum Written {
    Image(WrittenImage),
    Buffer(BufferRange),
}

/// An image descriptor as the application writes it.
#[derive(Clone, Copy, Debug)]
pub struct WrittenImage {
    pub kind: DescriptorKind,
    pub view: vk::ImageView,
    /// The sampler of a combined image sampler, and otherwise null. An immutable sampler takes its place.
    pub sampler: vk::Sampler,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct DescriptorLocation {
    pub binding: u32,
    pub element: u32,
}

#[derive(Clone, Copy, Debug)]
pub struct LayoutBinding {
    pub binding: u32,
    pub count: u32,
    pub descriptor_type: DescriptorType,
    /// The first, if it has any.
    pub immutable_sampler: Option<vk::Sampler>,
}

impl LayoutBinding {
    pub fn can_hold_images_or_buffers(&self) -> bool {
        use DescriptorType as Type;
        let buffers =
            [Type::UNIFORM_BUFFER, Type::STORAGE_BUFFER, Type::UNIFORM_BUFFER_DYNAMIC, Type::STORAGE_BUFFER_DYNAMIC];
        let of = self.descriptor_type;
        of == Type::MUTABLE_EXT || buffers.contains(&of) || DescriptorKind::of(of).is_some()
    }
}
