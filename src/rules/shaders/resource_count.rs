use crate::rules::prelude::*;
use crate::rules::shading;
use crate::shader::SourceRef;
use crate::track::ShaderUse;

pub static RULE: Rule = Rule {
    name: "resource-count",
    code: "TILEWARN915",
    level: Level::Advice,
    vendors: Vendors::Adreno,
    summary: "A shader uses more resources than the GPU holds at once.",
    what: "A shader uses more than 16 uniform buffers, more than 16 textures and storage buffers together, or more \
        than 32 vertex buffers. An array with a dynamic index counts as one. It applies to the 7xx series; Qualcomm \
        publishes a limit on samplers only for older GPUs than any target.",
    why: "A shader can get slower each time that it exceeds a multiple of those numbers.",
    fix: "Merge buffers, and put textures in arrays or in each other's spare channels.",
    example: Example::glsl(
        "
        layout(binding = 0) uniform sampler2D occlusion;
        layout(binding = 1) uniform sampler2D roughness;
        layout(binding = 2) uniform sampler2D metalness;",
        "
        layout(binding = 0) uniform sampler2D occlusionRoughnessMetalness; // One in each channel.",
    ),
    sources: &[qualcomm::RESOURCE_LIMITS, qualcomm::DEVELOPER_GUIDE_SPEC_SHEETS],
    thresholds: &[&UNIFORM_BUFFERS, &TEXTURES, &VERTEX_BUFFERS],
    checks: &[Check::Shader(check)],
};

static UNIFORM_BUFFERS: Threshold = Threshold {
    name: "resource-count-uniform-buffers",
    meaning: "The most uniform buffers that a shader may use.",
    default: 16,
    range: 1..=1_000_000_000,
};

static TEXTURES: Threshold = Threshold {
    name: "resource-count-textures",
    meaning: "The most textures and storage buffers, together.",
    default: 16,
    range: 1..=1_000_000_000,
};

static VERTEX_BUFFERS: Threshold = Threshold {
    name: "resource-count-vertex-buffers",
    meaning: "The most vertex buffers.",
    default: 32,
    range: 1..=1_000_000_000,
};

fn check(shader: &ShaderUse, findings: &mut Findings) {
    let resources = &shader.profile.resources;
    let vertex_buffers = if shader.profile.stage == vk::ShaderStageFlags::VERTEX { shader.vertex_buffers } else { 0 };
    let counts = [
        ("uniform buffers", resources.uniform_buffers, findings.threshold(&UNIFORM_BUFFERS)),
        ("textures and storage buffers", resources.textures_and_storage_buffers, findings.threshold(&TEXTURES)),
        ("vertex buffers", vertex_buffers, findings.threshold(&VERTEX_BUFFERS)),
    ];
    for (kind, count, limit) in counts.into_iter().filter(|(_, count, limit)| count > limit) {
        shading::report(findings, shader, (kind, &SourceRef::default()), |targets| {
            let message = format!("uses {count} {kind}, and more than {limit} are slower.");
            Ok(shading::advice(shading::adreno_7xx(targets), message)
                .fix("merge buffers, and put textures in arrays or in spare channels"))
        });
    }
}
