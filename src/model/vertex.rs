//! Vertex attributes and index buffers.

use ash::vk;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct VertexAttribute {
    pub location: u32,
    pub binding: u32,
    pub format: vk::Format,
    pub offset: u32,
    /// The stride and the input rate are those of the attribute's binding.
    pub stride: u32,
    pub is_per_instance: bool,
}

impl VertexAttribute {
    pub fn bytes(&self) -> u32 {
        super::format::bytes(self.format).unwrap_or(0)
    }

    /// Whether a mask of locations has it. One that no mask can hold is taken to be in all.
    pub fn is_among(&self, locations: u32) -> bool {
        locations.checked_shr(self.location).is_none_or(|bits| bits & 1 == 1)
    }
}

/// The size of an index, or zero for a type that is not known.
pub fn index_bytes(of: vk::IndexType) -> u8 {
    match of {
        vk::IndexType::UINT8_KHR => 1,
        vk::IndexType::UINT16 => 2,
        vk::IndexType::UINT32 => 4,
        _ => 0,
    }
}
