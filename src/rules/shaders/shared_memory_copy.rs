use crate::rules::prelude::*;
use crate::rules::shading;
use crate::track::ShaderUse;

pub static RULE: Rule = Rule {
    name: "shared-memory-copy",
    code: "TILEWARN923",
    level: Level::Advice,
    vendors: Vendors::Mali,
    summary: "Shared memory only holds a copy of global memory.",
    what: "All that a compute shader stores in a shared array, constants aside, was loaded from a buffer or fetched \
        from an image with no arithmetic between. It does not count as a copy if the shader also writes that buffer or \
        image, or if loaded data decides which element is stored where.",
    why: "Mali has no memory set aside for workgroups. Shared variables are in main memory behind the same cache, so \
        the copy adds traffic and a barrier and saves nothing. Adreno does have such memory.",
    fix: "On Mali, read the buffer or the image directly, and keep shared memory for results that were expensive to \
        compute.",
    example: Example::glsl(
        "
        tile[gl_LocalInvocationIndex] = values[gl_GlobalInvocationID.x]; // tile is shared.
        barrier();
        float neighbor = tile[gl_LocalInvocationIndex ^ 1];",
        "
        float neighbor = values[gl_GlobalInvocationID.x ^ 1];",
    ),
    sources: &[arm::SHARED_MEMORY],
    thresholds: &[],
    checks: &[Check::Shader(check)],
};

fn check(shader: &ShaderUse, findings: &mut Findings) {
    let Some(source_ref) = &shader.profile.compute.shared_copy else {
        return shading::pass_over(findings, shader, "no shared array is just a copy of global memory");
    };
    let message = || format!("uses the shared variable {source_ref} only for a copy of global memory.");
    shading::advise(findings, shader, source_ref, message, "on Mali, read the buffer or the image directly");
}
