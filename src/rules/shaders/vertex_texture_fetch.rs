use crate::rules::prelude::*;
use crate::rules::shading;
use crate::track::ShaderUse;

pub static RULE: Rule = Rule {
    name: "vertex-texture-fetch",
    code: "TILEWARN916",
    level: Level::Advice,
    vendors: Vendors::Adreno,
    summary: "A vertex shader samples a texture.",
    what: "An output of a vertex shader depends on a texture. Texel buffers do not count. The message says whether \
        the position does.",
    why: "Adreno computes positions once to sort triangles into bins and again to draw them, so a fetch that the \
        position needs runs twice and stalls the binning. With many, the driver stops rendering in tiles.",
    fix: "Bake the values into vertex attributes, or fetch in the fragment shader. Otherwise keep the texture small, \
        compressed and read in order.",
    example: Example::glsl(
        "float height = textureLod(heightMap, uv, 0).r;",
        "layout(location = 2) in float height; // Baked into the mesh.",
    ),
    sources: &[qualcomm::VERTEX_TEXTURE_FETCHES],
    thresholds: &[],
    checks: &[Check::Shader(check)],
};

fn check(shader: &ShaderUse, findings: &mut Findings) {
    let Some((source_ref, moves_vertex)) = &shader.profile.images.in_vertex else {
        return shading::pass_over(findings, shader, "no vertex output depends on a texture");
    };
    let (variant, effect) = if *moves_vertex {
        ("position", "The position depends on it, so the fetch runs twice.")
    } else {
        ("", "The position does not depend on it.")
    };
    shading::report(findings, shader, (variant, source_ref), |targets| {
        Ok(shading::advice(targets, format!("samples {source_ref}. {effect}"))
            .fix("bake the values into vertex attributes, or sample in the fragment shader"))
    });
}
