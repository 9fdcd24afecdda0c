use crate::rules::prelude::*;
use crate::rules::shading;
use crate::track::ShaderUse;

pub static RULE: Rule = Rule {
    name: "uniform-size",
    code: "TILEWARN903",
    level: Level::Warning,
    vendors: Vendors::Adreno,
    summary: "The uniform blocks of a shader do not fit in constant memory.",
    what: "What one shader reads of all its uniform blocks sums to more than the threshold. Only the members that it \
        reads count, but an array with a dynamic index counts whole.",
    why: "Adreno keeps a shader's uniforms in 8 KiB of fast memory, of which nine tenths can be relied on. What does \
        not fit is fetched from main memory as the shader runs.",
    fix: "Shrink the largest array, index it with constants, or move it to a texture or a read-only storage buffer.",
    example: Example::glsl(
        "layout(binding = 0) uniform Bones { mat4 bones[256]; }; // 16 KiB.",
        "layout(binding = 0) readonly buffer Bones { mat4 bones[]; };",
    ),
    sources: &[qualcomm::BUFFER_BEST_PRACTICES],
    thresholds: &[&BYTES],
    checks: &[Check::Shader(check)],
};

pub(super) static BYTES: Threshold = Threshold {
    name: "uniform-size-bytes",
    meaning: "The most bytes of uniform blocks that one shader may use.",
    default: 7372,
    range: 1..=1_000_000_000,
};

fn check(shader: &ShaderUse, findings: &mut Findings) {
    let (blocks, limit) = (&shader.profile.resources.uniform_blocks, findings.threshold(&BYTES));
    let stage = shading::stage_name(shader.profile.stage);
    let Some((bytes, largest)) = super::sum_of(blocks) else {
        return findings.pass_over(format_args!("the {stage} shader reads no uniform blocks"));
    };
    if bytes <= limit {
        return findings
            .pass_over(format_args!("the {stage} shader reads {bytes} bytes of uniform blocks, and {limit} fit"));
    }
    shading::report(findings, shader, ("", &largest.source_ref), |targets| {
        let most = &largest.source_ref;
        let message = format!("uses {bytes} bytes of uniform blocks, the largest share in {most}, and {limit} fit.");
        Ok(Finding::new(Level::Warning, targets, message)
            .fix("shrink the largest array, or move it to a texture or a read-only storage buffer"))
    });
}
