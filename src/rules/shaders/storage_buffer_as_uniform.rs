use crate::rules::prelude::*;
use crate::rules::shading;
use crate::shader::Buffer;
use crate::track::ShaderUse;

pub static RULE: Rule = Rule {
    name: "storage-buffer-as-uniform",
    code: "TILEWARN908",
    level: Level::Advice,
    vendors: Vendors::Adreno,
    summary: "A small storage buffer that is only read could be a uniform buffer.",
    what: "A shader never writes a storage buffer whose size is fixed and at most the threshold, and which would fit \
        beside its uniform blocks. A coherent or volatile one is left alone.",
    why: "Adreno reads uniform buffers from fast constant memory, and storage buffers through its caches.",
    fix: "Declare it as a uniform block and bind it as a uniform buffer. Note that `std140` pads arrays more than \
        `std430`.",
    example: Example::glsl(
        "layout(binding = 0) readonly buffer Camera { mat4 viewProjection; };",
        "layout(binding = 0) uniform Camera { mat4 viewProjection; };",
    ),
    sources: &[qualcomm::BUFFER_BEST_PRACTICES],
    thresholds: &[&BYTES],
    checks: &[Check::Shader(check)],
};

static BYTES: Threshold = Threshold {
    name: "storage-buffer-as-uniform-bytes",
    meaning: "The size of the largest storage buffer that is reported.",
    default: 4096,
    range: 1..=1_000_000_000,
};

fn check(shader: &ShaderUse, findings: &mut Findings) {
    let buffers = &shader.profile.resources.unwritten_storage;
    let Some(Buffer { source_ref, bytes: Some(bytes), .. }) = buffers.iter().find(|it| would_fit(it, shader, findings))
    else {
        return shading::pass_over(
            findings,
            shader,
            "no storage buffer is only read and small enough for a uniform buffer",
        );
    };
    let message = || format!("only reads the storage buffer {source_ref}, which has {bytes} bytes.");
    shading::advise(findings, shader, source_ref, message, "make it a uniform buffer");
}

pub(super) fn would_fit(buffer: &Buffer, shader: &ShaderUse, findings: &Findings) -> bool {
    let taken = super::sum_of(&shader.profile.resources.uniform_blocks).map_or(0, |(bytes, _)| bytes);
    let room = findings.threshold(&super::uniform_size::BYTES).saturating_sub(taken);
    buffer.bytes.is_some_and(|bytes| bytes <= room.min(findings.threshold(&BYTES)))
}
