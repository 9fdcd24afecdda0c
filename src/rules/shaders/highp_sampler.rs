use crate::rules::prelude::*;
use crate::rules::shading;
use crate::track::ShaderUse;

pub static RULE: Rule = Rule {
    name: "highp-sampler",
    code: "TILEWARN928",
    level: Level::Advice,
    vendors: Vendors::Mali,
    summary: "A texture is sampled in 32 bits and only used in 16.",
    what: "A fragment shader samples a texture at full precision, and all that uses any sample of it has relaxed \
        precision. An array of textures counts as one.",
    why: "A 32-bit result needs a wider path out of the texture unit, which can halve its speed.",
    fix: "Declare the sampler `mediump`. In Vulkan's GLSL, `precision mediump float` does not cover samplers.",
    example: Example::glsl(
        "
        precision mediump float;
        layout(binding = 0) uniform sampler2D albedo;",
        "
        precision mediump float;
        layout(binding = 0) uniform mediump sampler2D albedo;",
    ),
    sources: &[arm::TEXTURE_SAMPLING_PERFORMANCE],
    thresholds: &[],
    checks: &[Check::Shader(check)],
};

fn check(shader: &ShaderUse, findings: &mut Findings) {
    let Some(source_ref) = &shader.profile.precision.wide_sample else {
        return shading::pass_over(findings, shader, "no texture is sampled in 32 bits and used only in 16");
    };
    let message = || format!("samples {source_ref} in 32 bits, and only uses the result in 16.");
    shading::advise(findings, shader, source_ref, message, "declare the sampler mediump");
}
