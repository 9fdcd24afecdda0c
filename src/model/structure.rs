//! Builds of acceleration structures.

use ash::vk;

bitflags::bitflags! {
    /// What is among the geometries of a bottom-level structure.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct Geometries: u8 {
        const BOXES = 1;
        const OPAQUE = 1 << 1;
        const NON_OPAQUE_TRIANGLES = 1 << 2;
        /// Geometry that is not opaque asks for one any-hit call for each primitive.
        const NO_DUPLICATE_ANY_HIT = 1 << 3;
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum BuildKind {
    #[default]
    Build,
    Update,
    Copy,
    /// A copy from serialized data, which may hold anything.
    Load,
    /// To serialized data. The structure stands as the destination, and stays as it is.
    Save,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct StructureBuild {
    pub kind: BuildKind,
    /// The source of an update or a copy.
    pub source: vk::AccelerationStructureKHR,
    pub destination: vk::AccelerationStructureKHR,
    /// This and the following fields describe a build or an update.
    pub is_bottom_level: bool,
    pub flags: vk::BuildAccelerationStructureFlagsKHR,
    pub geometries: Geometries,
    /// A hash of what an update may not change. `None` if the GPU gives the counts.
    pub topology: Option<u64>,
}
