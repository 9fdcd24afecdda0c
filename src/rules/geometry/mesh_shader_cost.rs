use crate::rules::drawing;
use crate::rules::prelude::*;
use crate::shader::Traits;
use crate::track::{DrawConfig, PassRun};

pub static RULE: Rule = Rule {
    name: "mesh-shader-cost",
    code: "TILEWARN816",
    level: Level::Advice,
    vendors: Vendors::Adreno,
    summary: "Mesh draws use a task shader or per-primitive attributes.",
    what: "A draw runs a task shader, or a mesh shader that writes `perprimitiveEXT` outputs of its own.",
    why: "On Adreno a task shader has a cost of its own, and per-vertex attributes are usually faster even where they \
        take more memory.",
    fix: "Launch mesh shaders directly unless the task shader culls much, and pass attributes for each vertex.",
    example: Example::glsl(
        "layout(location = 0) perprimitiveEXT out uint material[];",
        "layout(location = 0) flat out uint material[]; // Written for each vertex.",
    ),
    sources: &[qualcomm::MESH_SHADING],
    thresholds: &[&RECURRENCE],
    checks: &[Check::DrawConfig(check)],
};

fn check(config: &DrawConfig, _: &PassRun, findings: &mut Findings) {
    use vk::ShaderStageFlags as Stage;
    let has_task = config.program.stages.contains(Stage::TASK_EXT);
    let has_attributes = config.program.traits.contains(Traits::WRITES_PER_PRIMITIVE);
    for (is_used, stage, cost, fix) in [
        (
            has_task,
            Stage::TASK_EXT,
            "a task shader",
            "launch the mesh shader directly, unless the task shader culls much",
        ),
        (has_attributes, Stage::MESH_EXT, "per-primitive attributes", "pass them for each vertex"),
    ] {
        if is_used {
            drawing::report_pipeline(findings, config.subject(stage), cost, |targets| {
                Ok(drawing::advice(targets, format!("$pipeline draws with {cost}, which is slow on {targets}."))
                    .fix(fix))
            });
        }
    }
}
