//! Groups of pipeline stages and accesses. Masks of the first synchronization API widen to these without loss.

use ash::vk::{self, AccessFlags2 as Access, PipelineStageFlags2 as Stages};

macro_rules! union {
    ($flags:ident: $($bit:ident)|+) => { $flags::from_raw($($flags::$bit.as_raw())|+) };
}

/// The stages that work on one pixel at a time.
pub const FRAMEBUFFER: Stages =
    union!(Stages: FRAGMENT_SHADER | EARLY_FRAGMENT_TESTS | LATE_FRAGMENT_TESTS | COLOR_ATTACHMENT_OUTPUT);
/// The stages that every ordinary draw passes before it is rasterized.
pub const GEOMETRY: Stages = union!(Stages: DRAW_INDIRECT | VERTEX_INPUT | INDEX_INPUT | VERTEX_ATTRIBUTE_INPUT
    | VERTEX_SHADER | PRE_RASTERIZATION_SHADERS);
pub const TRANSFER: Stages = union!(Stages: ALL_TRANSFER | COPY | BLIT | RESOLVE | CLEAR);

pub const SHADER_READS: Access = union!(Access: SHADER_READ | SHADER_SAMPLED_READ | SHADER_STORAGE_READ);
pub const SHADER_WRITES: Access = union!(Access: SHADER_WRITE | SHADER_STORAGE_WRITE);

pub fn widen(stages: vk::PipelineStageFlags) -> Stages {
    Stages::from_raw(stages.as_raw().into())
}

pub fn widen_access(access: vk::AccessFlags) -> Access {
    Access::from_raw(access.as_raw().into())
}

/// The groups above, and compute, that a destination mask holds back.
pub fn blocked_by(mask: Stages) -> Stages {
    let everything = mask.intersects(Stages::TOP_OF_PIPE | Stages::ALL_COMMANDS);
    let graphics = everything || mask.contains(Stages::ALL_GRAPHICS);
    [(GEOMETRY, graphics), (FRAMEBUFFER, graphics), (TRANSFER, everything), (Stages::COMPUTE_SHADER, everything)]
        .into_iter()
        .filter(|&(group, implied)| implied || mask.intersects(group))
        .fold(Stages::NONE, |blocked, (group, _)| blocked | group)
}
