use crate::rules::drawing;
use crate::rules::prelude::*;
use crate::track::{DrawConfig, PassRun};

pub static RULE: Rule = Rule {
    name: "geometry-shader",
    code: "TILEWARN812",
    level: Level::Advice,
    vendors: Vendors::Both,
    summary: "Draws use a geometry shader.",
    what: "A draw runs a geometry shader. A pipeline that never draws is fine.",
    why: "Its vertices are not shared between triangles and all go through memory, and Adreno may stop tiling for the \
        pass.",
    fix: "Use instancing to expand points, multiview to reach several layers, or a compute shader.",
    example: Example::c(
        "
        // A geometry shader expands each point to a quad.
        vkCmdDraw(cmd, particleCount, 1, 0, 0);",
        "
        // The vertex shader picks a corner of a 4-vertex strip by gl_VertexIndex.
        vkCmdDraw(cmd, 4, particleCount, 0, 0);",
    ),
    sources: &[qualcomm::FLEXRENDER_TECHNOLOGY, arm::GEOMETRY_SHADING],
    thresholds: &[&RECURRENCE],
    checks: &[Check::DrawConfig(check)],
};

fn check(config: &DrawConfig, _: &PassRun, findings: &mut Findings) {
    if !config.program.stages.contains(vk::ShaderStageFlags::GEOMETRY) {
        return findings.pass_over("it has no geometry shader");
    }
    drawing::report_pipeline(findings, config.subject(vk::ShaderStageFlags::GEOMETRY), "", |targets| {
        let message = format!("$pipeline draws with a geometry shader, whose output goes through memory on {targets}.");
        Ok(drawing::advice(targets, message).fix("use instancing, multiview or a compute shader"))
    });
}
