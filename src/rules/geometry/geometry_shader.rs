use crate::rules::drawing;
use crate::rules::prelude::*;
use crate::track::{PassRun, Style};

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
    sources: &[
        "Qualcomm, *Adreno GPU on Mobile: Best Practices*, FlexRender technology",
        "Arm, *Arm GPU Best Practices Developer Guide* 3.4, 6.2 Geometry shading",
    ],
    thresholds: &[&RECURRENCE],
    checks: &[Check::Style(check)],
};

fn check(style: &Style, _: &PassRun, findings: &mut Findings) {
    if style.program.stages.contains(vk::ShaderStageFlags::GEOMETRY) {
        drawing::of_object(findings, style.subject(vk::ShaderStageFlags::GEOMETRY), "", |targets| {
            drawing::advice(
                targets,
                format!("$0 draws with a geometry shader, whose output goes through memory on {targets}."),
            )
            .fix("use instancing, multiview or a compute shader")
        });
    }
}
