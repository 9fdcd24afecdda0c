use crate::rules::prelude::*;
use crate::rules::shading;
use crate::track::ShaderUse;

pub static RULE: Rule = Rule {
    name: "image-load",
    code: "TILEWARN918",
    level: Level::Advice,
    vendors: Vendors::Mali,
    summary: "A shader uses `imageLoad` on an image that it never writes.",
    what: "A shader loads from a storage image that it does not write, and that is neither coherent nor volatile.",
    why: "`imageLoad` goes through the load/store unit, which is slower than the texture unit and busy with buffers. \
        Storage usage also costs the image its compression.",
    fix: "Bind it as a sampled image and use `texelFetch`.",
    example: Example::glsl(
        "
        layout(binding = 0, rgba8) readonly uniform image2D source;
        vec4 read(ivec2 pixel) { return imageLoad(source, pixel); }",
        "
        layout(binding = 0) uniform sampler2D source;
        vec4 read(ivec2 pixel) { return texelFetch(source, pixel, 0); }",
    ),
    sources: &[arm::TEXTURE_SAMPLING_PERFORMANCE, arm::IMAGE_PROCESSING],
    thresholds: &[],
    checks: &[Check::Shader(check)],
};

fn check(shader: &ShaderUse, findings: &mut Findings) {
    let Some(source_ref) = &shader.profile.images.only_loaded else {
        return shading::pass_over(findings, shader, "no storage image is only loaded from");
    };
    let message = || format!("loads from the storage image {source_ref} and never writes it.");
    shading::advise(findings, shader, source_ref, message, "bind it as a sampled image, and use texelFetch");
}
