use crate::rules::prelude::*;
use crate::rules::shading;
use crate::track::ShaderUse;

pub static RULE: Rule = Rule {
    name: "vertex-pulling",
    code: "TILEWARN926",
    level: Level::Advice,
    vendors: Vendors::Adreno,
    summary: "A vertex shader fetches its vertices from a buffer itself.",
    what: "A vertex shader with no attributes steps through a storage buffer, a texel buffer or a device address by \
        its vertex index. An index that is divided, as for sprites, is fine, and so is an address that also \
        depends on the instance.",
    why: "Adreno has hardware that fetches and decodes attributes. A shader's own loads are slower, and compete with \
        textures for the texture unit.",
    fix: "Bind the data as vertex buffers. Indirect draws can share one, and select their mesh by `vertexOffset`.",
    example: Example::glsl(
        "
        layout(binding = 0) readonly buffer Vertices { vec4 positions[]; };
        void main() { gl_Position = mvp * positions[gl_VertexIndex]; }",
        "
        layout(location = 0) in vec4 position;
        void main() { gl_Position = mvp * position; }",
    ),
    sources: &[qualcomm::VERTEX_STREAMING_VERSUS_ATTRIBUTE_FETCHING, qualcomm::TEXTURE_FETCH_BOTTLENECK_OPTIMIZATION],
    thresholds: &[],
    checks: &[Check::Shader(check)],
};

fn check(shader: &ShaderUse, findings: &mut Findings) {
    let Some(source_ref) = &shader.profile.emulation.pulled else {
        return shading::pass_over(findings, shader, "no vertices are fetched from a buffer");
    };
    let message = || format!("has no attributes, and reads {source_ref} by its vertex index.");
    shading::advise(
        findings,
        shader,
        source_ref,
        message,
        "bind vertices as vertex buffers, and indices as an index buffer",
    );
}
