use crate::rules::prelude::*;
use crate::rules::shading;
use crate::shader::Buffer;
use crate::track::ShaderUse;

pub static RULE: Rule = Rule {
    name: "uniform-registers",
    code: "TILEWARN904",
    level: Level::Advice,
    vendors: Vendors::Mali,
    summary: "A shader reads more uniforms than stay in registers.",
    what: "What one shader reads at constant offsets in its uniform blocks and push constants sums to more than the \
        threshold. Arrays with a dynamic index are left to `dynamic-uniform-index`.",
    why: "Mali loads about 128 bytes of uniforms into registers once a draw. Each invocation loads the rest from \
        memory for itself.",
    fix: "Combine matrices on the CPU, drop rows that are constant, use 16-bit types, and turn what never changes \
        into specialization constants.",
    example: Example::glsl(
        "layout(binding = 0) uniform Object { mat4 model, view, projection, normalMatrix, uvMatrix; };",
        "layout(binding = 0) uniform Object { mat4 modelViewProjection; mat3 normalMatrix; vec4 uvScaleOffset; };",
    ),
    sources: &[arm::UNIFORMS],
    thresholds: &[&BYTES],
    checks: &[Check::Shader(check)],
};

static BYTES: Threshold = Threshold {
    name: "uniform-registers-bytes",
    meaning: "The most bytes of uniforms that a shader may read.",
    default: 256,
    range: 1..=1_000_000_000,
};

fn check(shader: &ShaderUse, findings: &mut Findings) {
    let uniforms = super::sum_of(&shader.profile.resources.fixed_uniforms);
    let Some((bytes, Buffer { source_ref, .. })) = uniforms.filter(|&(bytes, _)| bytes > findings.threshold(&BYTES))
    else {
        return shading::pass_over(findings, shader, "no more bytes of uniforms than the threshold are read");
    };
    let message =
        || format!("reads {bytes} bytes of uniforms, the largest share in {source_ref}; about 128 stay in registers.");
    shading::advise(findings, shader, source_ref, message, "combine matrices on the CPU, and specialize what is fixed");
}
