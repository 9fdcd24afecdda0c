use crate::rules::prelude::*;
use crate::rules::shading;
use crate::track::{RunModes, ShaderUse};

pub static RULE: Rule = Rule {
    name: "base-vertex",
    code: "TILEWARN920",
    level: Level::Advice,
    vendors: Vendors::Mali,
    summary: "A multi-draw indirect reads the base vertex or the base instance.",
    what: "A vertex shader that reads `gl_BaseVertex` or `gl_BaseInstance` runs in an indirect command that may make \
        several draws. It needs a running application, so it never fires on a shader file.",
    why: "Arm warns that reading either makes a multi-draw indirect markedly slower.",
    fix: "Use `gl_VertexIndex` and `gl_InstanceIndex`, which include the bases, or a per-instance attribute.",
    example: Example::glsl(
        "
        mat4 model = models[gl_BaseInstance];",
        "
        // With one instance in each draw, this is the same value.
        mat4 model = models[gl_InstanceIndex];",
    ),
    sources: &[arm::MULTI_DRAW_INDIRECT],
    thresholds: &[],
    checks: &[Check::Shader(check)],
};

fn check(shader: &ShaderUse, findings: &mut Findings) {
    let Some(source_ref) = &shader.profile.draw_parameter else {
        return shading::pass_over(findings, shader, "neither gl_BaseVertex nor gl_BaseInstance is read");
    };
    if !shader.ran.contains(RunModes::IN_MULTI_DRAW) {
        return shading::pass_over(findings, shader, "no multi-draw indirect makes that read slow");
    }
    let message = || format!("reads {source_ref} in a multi-draw indirect.");
    shading::advise(findings, shader, source_ref, message, "use gl_InstanceIndex or a per-instance attribute");
}
