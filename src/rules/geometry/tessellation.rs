use crate::rules::drawing;
use crate::rules::prelude::*;
use crate::track::{PassRun, Style};

pub static RULE: Rule = Rule {
    name: "tessellation",
    code: "TILEWARN811",
    level: Level::Advice,
    vendors: Vendors::Both,
    summary: "Draws use tessellation.",
    what: "A draw runs tessellation shaders. A pipeline that never draws is fine.",
    why: "A tiler writes all generated geometry to memory before it shades a pixel, and Adreno may stop tiling for \
        the pass.",
    fix: "Use meshes with levels of detail that are made in advance. If it has to stay, cull patches and clamp the \
        factors.",
    sources: &[
        "Qualcomm, *Adreno GPU on Mobile: Best Practices*, Features to avoid for performance reasons",
        "Arm, *Arm GPU Best Practices Developer Guide* 3.4, 6.1 Tessellation",
    ],
    thresholds: &[&RECURRENCE],
    checks: &[Check::Style(check)],
};

fn check(style: &Style, _: &PassRun, findings: &mut Findings) {
    if style.program.stages.contains(vk::ShaderStageFlags::TESSELLATION_EVALUATION) {
        drawing::of_object(findings, style.subject(vk::ShaderStageFlags::TESSELLATION_EVALUATION), "", |targets| {
            drawing::advice(
                targets,
                format!("$0 draws with tessellation, whose output goes through memory on {targets}."),
            )
            .fix("use levels of detail that are made in advance")
        });
    }
}
