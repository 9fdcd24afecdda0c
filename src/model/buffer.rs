//! Buffers, device memory, and the transfers that write buffers.

use ash::vk;

#[derive(Clone, Copy, Debug)]
pub struct BufferInfo {
    pub size: u64,
    pub usage: vk::BufferUsageFlags,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct MemoryInfo {
    pub size: u64,
    pub properties: vk::MemoryPropertyFlags,
    /// It is imported or exportable, or has an instance on each device of a group.
    pub is_shared: bool,
    pub is_dedicated: bool,
    /// It comes from the heap of `VK_QCOM_tile_memory_heap`.
    pub is_tile_memory: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BufferRange {
    pub buffer: vk::Buffer,
    pub offset: u64,
    /// It may be `WHOLE_SIZE`.
    pub size: u64,
}

impl BufferRange {
    /// Everything from `offset` to the end.
    pub fn from(buffer: vk::Buffer, offset: u64) -> Self {
        Self { buffer, offset, size: vk::WHOLE_SIZE }
    }
}

impl BufferInfo {
    pub fn is_shader_writable(&self) -> bool {
        use vk::BufferUsageFlags as Usage;
        let storage = Usage::STORAGE_BUFFER | Usage::STORAGE_TEXEL_BUFFER;
        self.usage.intersects(storage | Usage::TRANSFORM_FEEDBACK_BUFFER_EXT | Usage::SHADER_DEVICE_ADDRESS)
    }

    pub fn is_gpu_writable(&self) -> bool {
        self.is_shader_writable() || self.usage.contains(vk::BufferUsageFlags::TRANSFER_DST)
    }
}

/// One region of a transfer into a buffer.
#[derive(Clone, Copy, Debug)]
pub struct BufferWrite {
    pub source: BufferSource,
    pub destination: vk::Buffer,
    pub offset: u64,
    /// `WHOLE_SIZE` where it may run to the buffer's end, which is all that is known of images and queries.
    pub size: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BufferSource {
    /// A buffer, and the offset into it.
    Buffer(vk::Buffer, u64),
    /// The data of `vkCmdUpdateBuffer`, from this place among the recording's bytes.
    Inline(usize),
    Fill,
    Image,
    Queries,
}

impl BufferWrite {
    pub fn command(&self) -> &'static str {
        match self.source {
            BufferSource::Buffer(..) => "vkCmdCopyBuffer",
            BufferSource::Inline(_) => "vkCmdUpdateBuffer",
            BufferSource::Fill => "vkCmdFillBuffer",
            BufferSource::Image => "vkCmdCopyImageToBuffer",
            BufferSource::Queries => "vkCmdCopyQueryPoolResults",
        }
    }
}
