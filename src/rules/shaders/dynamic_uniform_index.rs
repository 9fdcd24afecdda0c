use crate::rules::prelude::*;
use crate::rules::shading;
use crate::track::ShaderUse;

pub static RULE: Rule = Rule {
    name: "dynamic-uniform-index",
    code: "TILEWARN905",
    level: Level::Advice,
    vendors: Vendors::Both,
    summary: "A uniform array is indexed by a value that is known only at run time.",
    what: "An array in a uniform block or in push constants is indexed by a uniform, an input or the counter of a \
        loop with no constant bound. The counter of a loop with a constant bound is fine, whatever else may end the \
        loop. So are a specialization constant, the view index, and a vertex attribute, as in skinning.",
    why: "Mali cannot keep such an array in registers, so each invocation loads from memory. Adreno has to keep all \
        of it in constant memory. Instancing may be worth that.",
    fix: "Give the loop a constant bound and leave it early, or pass per-instance data as vertex attributes.",
    example: Example::glsl(
        "
        for (int i = 0; i < scene.lightCount; i++)
            color += shade(scene.lights[i]);",
        "
        for (int i = 0; i < 4; i++) {
            if (i >= scene.lightCount) break;
            color += shade(scene.lights[i]);
        }",
    ),
    sources: &[arm::UNIFORMS, qualcomm::BUFFER_BEST_PRACTICES],
    thresholds: &[],
    checks: &[Check::Shader(check)],
};

fn check(shader: &ShaderUse, findings: &mut Findings) {
    let Some(source_ref) = &shader.profile.resources.dynamic_index else {
        return shading::pass_over(findings, shader, "no uniform array has an avoidable dynamic index");
    };
    let message = || format!("indexes the uniform array {source_ref} with a value known only at run time.");
    shading::advise(
        findings,
        shader,
        source_ref,
        message,
        "give its loop a constant bound, or pass the one element as a uniform or a vertex attribute",
    );
}
