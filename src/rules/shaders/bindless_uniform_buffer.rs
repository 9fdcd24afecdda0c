use crate::rules::prelude::*;
use crate::rules::shading;
use crate::track::ShaderUse;

pub static RULE: Rule = Rule {
    name: "bindless-uniform-buffer",
    code: "TILEWARN927",
    level: Level::Advice,
    vendors: Vendors::Mali,
    summary: "A shader indexes an array of uniform buffers dynamically.",
    what: "An array of uniform buffer descriptors is indexed by a value that is not constant even after loops are \
        unrolled.",
    why: "With descriptor indexing, Arm finds storage buffers faster. Qualcomm prefers uniform buffers for small \
        data.",
    fix: "On Mali, make it an array of read-only storage buffers.",
    example: Example::glsl(
        "
        layout(binding = 0) uniform Material { vec4 tint; } materials[];
        void main() { color = materials[nonuniformEXT(index)].tint; }",
        "
        layout(binding = 0) readonly buffer Material { vec4 tint; } materials[];
        void main() { color = materials[nonuniformEXT(index)].tint; }",
    ),
    sources: &[arm::DESCRIPTOR_SETS],
    thresholds: &[],
    checks: &[Check::Shader(check)],
};

fn check(shader: &ShaderUse, findings: &mut Findings) {
    let Some(source_ref) = &shader.profile.resources.picked_block else {
        return shading::pass_over(findings, shader, "no array of uniform buffers has a dynamic index");
    };
    let message = || format!("indexes the array of uniform buffers {source_ref} dynamically.");
    shading::advise(findings, shader, source_ref, message, "on Mali, make them read-only storage buffers");
}
