use crate::rules::prelude::*;
use crate::rules::shading;
use crate::track::ShaderUse;

pub static RULE: Rule = Rule {
    name: "shader-fill",
    code: "TILEWARN925",
    level: Level::Advice,
    vendors: Vendors::Mali,
    summary: "A compute shader only fills a buffer.",
    what: "All that a compute shader does is to store one 32-bit constant or push constant to each element of an \
        array, at its global invocation id. A check of the bounds may guard it. One that resets a member of each \
        struct is fine.",
    why: "The driver has its own code for a fill, which needs no pipeline and no descriptors.",
    fix: "Use `vkCmdFillBuffer`.",
    example: Example::c(
        "
        // The shader is: counters[gl_GlobalInvocationID.x] = 0;
        vkCmdDispatch(cmd, count / 64, 1, 1);",
        "
        vkCmdFillBuffer(cmd, counters, 0, count * sizeof(uint32_t), 0);",
    ),
    sources: &[arm::MANUAL_SOURCE_CODE_OPTIMIZATION],
    thresholds: &[],
    checks: &[Check::Shader(check)],
};

fn check(shader: &ShaderUse, findings: &mut Findings) {
    let Some(source_ref) = &shader.profile.emulation.filled else {
        return shading::pass_over(findings, shader, "the code is not just a buffer fill");
    };
    let message = || format!("only fills {source_ref} with one value.");
    shading::advise(findings, shader, source_ref, message, "use vkCmdFillBuffer");
}
