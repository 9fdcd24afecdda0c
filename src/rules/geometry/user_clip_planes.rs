use crate::rules::drawing;
use crate::rules::prelude::*;
use crate::shader::Traits;
use crate::track::{DrawConfig, PassRun};

pub static RULE: Rule = Rule {
    name: "user-clip-planes",
    code: "TILEWARN813",
    level: Level::Advice,
    vendors: Vendors::Adreno,
    summary: "A shader writes clip distances.",
    what: "A draw runs code that writes `gl_ClipDistance`. Declaring it is fine, and so is code that a specialization \
        constant switches off.",
    why: "Qualcomm lists user clip planes among the features that are slow on Adreno.",
    fix: "Cull on the CPU, use a scissor, or fold the plane into the projection's near plane.",
    example: Example::glsl(
        "
        gl_Position        = viewProjection * world;
        gl_ClipDistance[0] = dot(world, waterPlane);",
        "
        // The near plane of this projection is the water plane.
        gl_Position = obliqueViewProjection * world;",
    ),
    sources: &[qualcomm::FEATURES_TO_AVOID],
    thresholds: &[&RECURRENCE],
    checks: &[Check::DrawConfig(check)],
};

fn check(config: &DrawConfig, _: &PassRun, findings: &mut Findings) {
    if !config.program.traits.contains(Traits::WRITES_CLIP_DISTANCE) {
        return findings.pass_over("it does not write gl_ClipDistance");
    }
    drawing::report_pipeline(findings, config.subject(drawing::VERTEX), "", |targets| {
        Ok(drawing::advice(targets, format!("$pipeline writes gl_ClipDistance, which is slow on {targets}."))
            .fix("use a scissor, or fold the plane into the projection's near plane"))
    });
}
