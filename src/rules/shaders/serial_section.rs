use crate::rules::prelude::*;
use crate::rules::shading;
use crate::shader::Measure;
use crate::track::ShaderUse;

pub static RULE: Rule = Rule {
    name: "serial-section",
    code: "TILEWARN931",
    level: Level::Advice,
    vendors: Vendors::Mali,
    summary: "One invocation works while its workgroup waits.",
    what: "In a compute shader with a barrier, at least the threshold number of operations run only for one local \
        invocation index. A loop with a constant bound and no other exit counts for each iteration. The count of \
        operations is estimated from SPIR-V, not from machine code.",
    why: "The whole workgroup holds its registers while one lane works, and barriers keep Mali from splitting it.",
    fix: "Move the set-up and the final reduction to dispatches of their own, with one invocation for each workgroup \
        of this one.",
    example: Example::glsl(
        "
        if (gl_LocalInvocationIndex == 0)
            tileFrustum = buildFrustum(gl_WorkGroupID.xy);
        barrier();
        cullLights(tileFrustum);",
        "
        // An earlier dispatch builds the frustums, with one invocation for each tile.
        cullLights(frustums[gl_WorkGroupID.y * gl_NumWorkGroups.x + gl_WorkGroupID.x]);",
    ),
    sources: &[arm::WORKGROUP_SIZES, arm::SHARED_MEMORY],
    thresholds: &[&OPERATIONS],
    checks: &[Check::Shader(check)],
};

static OPERATIONS: Threshold = Threshold {
    name: "serial-section-operations",
    meaning: "The fewest operations of one invocation alone that are reported.",
    default: 100,
    range: 1..=1_000_000_000,
};

fn check(shader: &ShaderUse, findings: &mut Findings) {
    let Measure { amount, source_ref } = &shader.profile.compute.serial;
    if *amount < findings.threshold(&OPERATIONS) {
        return shading::pass_over(findings, shader, "fewer operations than the threshold are left to one invocation");
    }
    let message =
        || format!("leaves an estimated {amount} operations to one invocation of each workgroup{source_ref}.");
    shading::advise(findings, shader, source_ref, message, "move that work to a dispatch of its own");
}
