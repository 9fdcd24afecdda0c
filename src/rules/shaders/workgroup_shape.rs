use crate::rules::prelude::*;
use crate::rules::shading;
use crate::track::ShaderUse;

pub static RULE: Rule = Rule {
    name: "workgroup-shape",
    code: "TILEWARN922",
    level: Level::Advice,
    vendors: Vendors::Mali,
    summary: "A one-dimensional workgroup works on a 2D image.",
    what: "A workgroup of 16 or more invocations is one row or one column, and the shader addresses a 2D image by \
        both axes of its global invocation id. A shader that makes its own tiles from local ids is fine, and so is \
        one that combines results in shared memory.",
    why: "Images are stored in square blocks, so a row touches many cache lines and uses little of each.",
    fix: "Use a square workgroup, such as 8×8.",
    example: Example::glsl(
        "
        layout(local_size_x = 64, local_size_y = 1) in;
        void main() { imageStore(result, ivec2(gl_GlobalInvocationID.xy), shade()); }",
        "
        layout(local_size_x = 8, local_size_y = 8) in;
        void main() { imageStore(result, ivec2(gl_GlobalInvocationID.xy), shade()); }",
    ),
    sources: &[arm::WORKGROUP_SIZES],
    thresholds: &[],
    checks: &[Check::Shader(check)],
};

/// A shorter row lies within a few blocks anyway.
const LONG_ROW: u32 = 16;

fn check(shader: &ShaderUse, findings: &mut Findings) {
    let Some(workgroup) = super::workgroup(shader) else {
        return shading::pass_over(findings, shader, "there is no known workgroup size");
    };
    let Some(source_ref) = &shader.profile.compute.image_by_id else {
        return shading::pass_over(findings, shader, "no one-dimensional workgroup addresses a 2D image");
    };
    let [x, y, z] = workgroup.size;
    if x.min(y) != 1 || x.max(y) < LONG_ROW || z != 1 {
        return shading::pass_over(findings, shader, "the workgroup is not one long row or column");
    }
    let message = || format!("works on the 2D image {source_ref} with a workgroup of {x}×{y}.");
    shading::advise(findings, shader, source_ref, message, "use a square workgroup, such as 8×8");
}
