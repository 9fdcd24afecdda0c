use crate::rules::prelude::*;
use crate::rules::shading;
use crate::track::ShaderUse;

pub static RULE: Rule = Rule {
    name: "contended-atomic",
    code: "TILEWARN924",
    level: Level::Advice,
    vendors: Vendors::Mali,
    summary: "Every invocation does an atomic on one address.",
    what: "An atomic on a storage buffer or image has an address that is the same for all invocations, and no \
        condition that differs between them guards it.",
    why: "All shader cores contend for one cache line, so the work is serial and gets no faster on a larger GPU.",
    fix: "Add up in shared memory or across the subgroup, and let one invocation do the global atomic.",
    example: Example::glsl(
        "
        atomicAdd(result.total, value);",
        "
        uint sum = subgroupAdd(value);
        if (subgroupElect())
            atomicAdd(result.total, sum);",
    ),
    sources: &[arm::ATOMICS],
    thresholds: &[],
    checks: &[Check::Shader(check)],
};

fn check(shader: &ShaderUse, findings: &mut Findings) {
    let Some(source_ref) = &shader.profile.compute.contended else {
        return shading::pass_over(findings, shader, "no atomic is done on one address by every invocation");
    };
    let message = || format!("does an atomic on {source_ref} in every invocation.");
    let fix = match shader.profile.stage {
        vk::ShaderStageFlags::COMPUTE => "add up within the workgroup, and let one invocation do the atomic",
        _ => "add up across the subgroup, and let one invocation do the atomic",
    };
    shading::advise(findings, shader, source_ref, message, fix);
}
