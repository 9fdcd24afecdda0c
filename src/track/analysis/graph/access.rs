//! What one node of the graph reads or writes.

use ash::vk::{self, AccessFlags2 as AccessFlags, PipelineStageFlags2 as Stages};

use crate::model::{self, Subresources};
use crate::track::objects::{ImageId, MemoryRange};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Access {
    pub resource: Resource,
    pub stages: Stages,
    /// A barrier has to name one of these in its access masks to cover it.
    pub flags: AccessFlags,
    pub writes: bool,
    pub kind: AccessType,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum AccessType {
    Attachment,
    /// A fragment shader reads only the texel under its own fragment.
    OwnPixel,
    Other,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Resource {
    /// An `area` of `None` is all of each level. `aliased` is its memory, if something else is bound there too.
    Image { id: ImageId, range: Subresources, area: Option<vk::Rect2D>, aliased: Option<MemoryRange> },
    /// `aliased` is the memory of these bytes, under the same condition.
    Buffer { handle: vk::Buffer, start: u64, end: u64, aliased: Option<MemoryRange> },
    /// Some resource that can also be reached by this route.
    OneOf(Route),
    /// Any resource that can be reached by this route.
    AnyOf(Route),
}

/// A way to reach resources that does not tell the tracker which ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Route {
    IndirectArguments,
    DeviceAddress,
    TexelBuffer,
    /// A uniform or storage buffer whose descriptor is in no set that is known.
    UnknownDescriptor,
    UnwatchedBuffer,
    UnwatchedImage,
}

impl Route {
    pub const ALL: [Self; 6] = [
        Self::IndirectArguments,
        Self::DeviceAddress,
        Self::TexelBuffer,
        Self::UnknownDescriptor,
        Self::UnwatchedBuffer,
        Self::UnwatchedImage,
    ];

    /// The routes by which a buffer with this usage can be reached.
    pub fn to_buffer(usage: vk::BufferUsageFlags) -> impl Iterator<Item = Self> {
        use vk::BufferUsageFlags as Usage;
        let routes = [
            (Self::IndirectArguments, Usage::INDIRECT_BUFFER | Usage::CONDITIONAL_RENDERING_EXT),
            (Self::DeviceAddress, Usage::SHADER_DEVICE_ADDRESS),
            (Self::TexelBuffer, Usage::UNIFORM_TEXEL_BUFFER | Usage::STORAGE_TEXEL_BUFFER),
            (Self::UnknownDescriptor, Usage::UNIFORM_BUFFER | Usage::STORAGE_BUFFER),
        ];
        routes.into_iter().filter(move |(_, needed)| usage.intersects(*needed)).map(|(route, _)| route)
    }
}

/// Only resources with the same key can overlap, except that the two kinds of route go together.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Key {
    Image(ImageId),
    Buffer(vk::Buffer),
    Memory(vk::DeviceMemory),
    OneOf(Route),
    AnyOf(Route),
}

impl Access {
    /// An access in these stages, with every flag that such an access can have.
    pub fn new(resource: Resource, stages: Stages, writes: bool) -> Self {
        let shader_stages = Stages::VERTEX_SHADER
            | Stages::PRE_RASTERIZATION_SHADERS
            | Stages::FRAGMENT_SHADER
            | Stages::COMPUTE_SHADER
            | Stages::RAY_TRACING_SHADER_KHR;
        let shader_reads = model::stages::SHADER_READS | AccessFlags::UNIFORM_READ | AccessFlags::INPUT_ATTACHMENT_READ;
        let tests = Stages::EARLY_FRAGMENT_TESTS | Stages::LATE_FRAGMENT_TESTS;
        let none = AccessFlags::NONE;
        let by_stage = [
            (Stages::DRAW_INDIRECT, AccessFlags::INDIRECT_COMMAND_READ, none),
            (Stages::VERTEX_INPUT, AccessFlags::VERTEX_ATTRIBUTE_READ | AccessFlags::INDEX_READ, none),
            (shader_stages, shader_reads, model::stages::SHADER_WRITES),
            (tests, AccessFlags::DEPTH_STENCIL_ATTACHMENT_READ, AccessFlags::DEPTH_STENCIL_ATTACHMENT_WRITE),
            (Stages::COLOR_ATTACHMENT_OUTPUT, AccessFlags::COLOR_ATTACHMENT_READ, AccessFlags::COLOR_ATTACHMENT_WRITE),
            (Stages::ALL_TRANSFER, AccessFlags::TRANSFER_READ, AccessFlags::TRANSFER_WRITE),
        ];
        let mut flags = none;
        for (_, reading, writing) in by_stage.into_iter().filter(|(own, ..)| stages.intersects(*own)) {
            flags |= if writes { reading | writing } else { reading };
        }
        Self { resource, stages, flags, writes, kind: AccessType::Other }
    }
}

impl Resource {
    pub(super) fn key(&self) -> Key {
        match *self {
            Self::Image { aliased: Some(range), .. } | Self::Buffer { aliased: Some(range), .. } => {
                Key::Memory(range.memory)
            }
            Self::Image { id, .. } => Key::Image(id),
            Self::Buffer { handle, .. } => Key::Buffer(handle),
            Self::OneOf(route) => Key::OneOf(route),
            Self::AnyOf(route) => Key::AnyOf(route),
        }
    }

    pub(super) fn image(&self) -> Option<ImageId> {
        match *self {
            Self::Image { id, .. } => Some(id),
            _ => None,
        }
    }

    fn aliased(&self) -> Option<MemoryRange> {
        match *self {
            Self::Image { aliased, .. } | Self::Buffer { aliased, .. } => aliased,
            Self::OneOf(_) | Self::AnyOf(_) => None,
        }
    }

    pub(super) fn overlaps(&self, other: &Self) -> bool {
        match (*self, *other) {
            (
                Self::Image { id, range, area, .. },
                Self::Image { id: other, range: other_range, area: other_area, .. },
            ) if id == other => {
                range.meets(&other_range) && area.zip(other_area).is_none_or(|(a, b)| model::meets(a, b))
            }
            (Self::Buffer { handle, start, end, .. }, Self::Buffer { handle: other, start: from, end: to, .. })
                if handle == other =>
            {
                start < to && from < end
            }
            (Self::AnyOf(a), Self::AnyOf(b) | Self::OneOf(b)) | (Self::OneOf(a), Self::AnyOf(b)) => a == b,
            _ => self.aliased().zip(other.aliased()).is_some_and(|(a, b)| a.meets(b)),
        }
    }

    /// Whether everything that overlaps `other` overlaps this too.
    pub(super) fn covers(&self, other: &Self) -> bool {
        match (*self, *other) {
            (
                Self::Image { id, range, area, .. },
                Self::Image { id: other, range: other_range, area: other_area, .. },
            ) => {
                let covers_area = area.is_none_or(|area| other_area.is_some_and(|other| model::covers(area, other)));
                id == other && range.covers(&other_range) && covers_area
            }
            (Self::Buffer { handle, start, end, .. }, Self::Buffer { handle: other, start: from, end: to, .. }) => {
                handle == other && start <= from && to <= end
            }
            (Self::AnyOf(a), Self::AnyOf(b) | Self::OneOf(b)) => a == b,
            _ => false,
        }
    }
}
