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
pub const WRITES: Access = union!(Access: SHADER_WRITE | SHADER_STORAGE_WRITE | COLOR_ATTACHMENT_WRITE
    | DEPTH_STENCIL_ATTACHMENT_WRITE | TRANSFER_WRITE);

pub fn widen(stages: vk::PipelineStageFlags) -> Stages {
    Stages::from_raw(stages.as_raw().into())
}

pub fn widen_access(access: vk::AccessFlags) -> Access {
    Access::from_raw(access.as_raw().into())
}

/// The pipeline stages in which shaders of these kinds run.
pub fn of_shaders(shaders: vk::ShaderStageFlags) -> Stages {
    use vk::ShaderStageFlags as Shader;
    if shaders == Shader::ALL {
        return Stages::VERTEX_SHADER | Stages::FRAGMENT_SHADER | Stages::COMPUTE_SHADER;
    }
    let others = Shader::TESSELLATION_CONTROL | Shader::TESSELLATION_EVALUATION | Shader::GEOMETRY;
    let groups = [
        (Shader::VERTEX, Stages::VERTEX_SHADER),
        (others | Shader::TASK_EXT | Shader::MESH_EXT, Stages::PRE_RASTERIZATION_SHADERS),
        (Shader::FRAGMENT, Stages::FRAGMENT_SHADER),
        (Shader::COMPUTE, Stages::COMPUTE_SHADER),
    ];
    let stages = groups.into_iter().filter(|(group, _)| shaders.intersects(*group)).map(|(_, stage)| stage);
    stages.reduce(|all, stage| all | stage).unwrap_or(Stages::RAY_TRACING_SHADER_KHR)
}

/// The graphics stages in their logical order. Each group stands for the stage that the tracker knows it by.
const GRAPHICS: [(Stages, Stages); 8] = [
    (Stages::DRAW_INDIRECT, Stages::DRAW_INDIRECT),
    (union!(Stages: VERTEX_INPUT | INDEX_INPUT | VERTEX_ATTRIBUTE_INPUT), Stages::VERTEX_INPUT),
    (union!(Stages: VERTEX_SHADER | PRE_RASTERIZATION_SHADERS), Stages::VERTEX_SHADER),
    (
        union!(Stages: PRE_RASTERIZATION_SHADERS | TESSELLATION_CONTROL_SHADER | TESSELLATION_EVALUATION_SHADER
            | GEOMETRY_SHADER | TASK_SHADER_EXT | MESH_SHADER_EXT),
        Stages::PRE_RASTERIZATION_SHADERS,
    ),
    (Stages::EARLY_FRAGMENT_TESTS, Stages::EARLY_FRAGMENT_TESTS),
    (Stages::FRAGMENT_SHADER, Stages::FRAGMENT_SHADER),
    (Stages::LATE_FRAGMENT_TESTS, Stages::LATE_FRAGMENT_TESTS),
    (Stages::COLOR_ATTACHMENT_OUTPUT, Stages::COLOR_ATTACHMENT_OUTPUT),
];

/// The stages whose work a source mask waits for: those that it names, and all that come logically before them.
pub fn first_scope(mask: Stages) -> Stages {
    scope(mask, Stages::BOTTOM_OF_PIPE, GRAPHICS.into_iter().rev())
}

/// The stages whose work a destination mask holds back: those that it names, and all that come logically after them.
pub fn second_scope(mask: Stages) -> Stages {
    scope(mask, Stages::TOP_OF_PIPE, GRAPHICS.into_iter())
}

/// The stages whose accesses a mask takes in. Unlike a synchronization scope, that is only those which it names.
pub fn access_scope(mask: Stages) -> Stages {
    if mask.contains(Stages::ALL_COMMANDS) {
        return !Stages::NONE;
    }
    // Applications name either of the two tests for both, and drivers allow for that.
    let tests = Stages::EARLY_FRAGMENT_TESTS | Stages::LATE_FRAGMENT_TESTS;
    let groups = GRAPHICS.into_iter().map(|(group, stage)| (group | Stages::ALL_GRAPHICS, stage));
    let named = groups.chain([(tests, tests), (TRANSFER, Stages::ALL_TRANSFER)]).filter(|it| mask.intersects(it.0));
    named.fold(mask, |all, (_, stage)| all | stage)
}

fn scope(mask: Stages, whole_pipe: Stages, graphics: impl Iterator<Item = (Stages, Stages)>) -> Stages {
    if mask.intersects(whole_pipe | Stages::ALL_COMMANDS) {
        return !Stages::NONE;
    }
    let implied = graphics.skip_while(|&(group, _)| !mask.intersects(group | Stages::ALL_GRAPHICS));
    let transfer = if mask.intersects(TRANSFER) { Stages::ALL_TRANSFER } else { Stages::NONE };
    implied.fold(mask | transfer, |all, (_, stage)| all | stage)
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
