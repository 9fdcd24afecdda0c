use crate::rules::prelude::*;
use crate::rules::shading;
use crate::track::ShaderUse;

pub static RULE: Rule = Rule {
    name: "texture-grad",
    code: "TILEWARN917",
    level: Level::Advice,
    vendors: Vendors::Both,
    summary: "A shader samples with explicit gradients.",
    what: "A result of the shader depends on `textureGrad`, `SampleGrad` or `textureSampleGrad`.",
    why: "The texture unit computes a mip level for each invocation rather than for each quad, which takes several \
        times as long.",
    fix: "Use `texture` or `textureLod`. Where gradients are needed, keep them the same across a quad, as \
        `dFdxCoarse` does.",
    example: Example::glsl("color = textureGrad(albedo, uv, dFdx(uv), dFdy(uv));", "color = texture(albedo, uv);"),
    sources: &[arm::TEXTURE_SAMPLING_PERFORMANCE, qualcomm::TEXTURE_FETCH_BOTTLENECK_OPTIMIZATION],
    thresholds: &[],
    checks: &[Check::Shader(check)],
};

fn check(shader: &ShaderUse, findings: &mut Findings) {
    let Some(source_ref) = &shader.profile.images.with_gradients else {
        return shading::pass_over(findings, shader, "no result depends on a sample with explicit gradients");
    };
    let message = || format!("samples {source_ref} with explicit gradients.");
    shading::advise(findings, shader, source_ref, message, "use texture or textureLod where they would do");
}
