use crate::rules::drawing;
use crate::rules::prelude::*;
use crate::track::{DrawConfig, PassRun};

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
    example: None,
    sources: &[qualcomm::FEATURES_TO_AVOID, arm::TESSELLATION],
    thresholds: &[&RECURRENCE],
    checks: &[Check::DrawConfig(check)],
};

fn check(config: &DrawConfig, _: &PassRun, findings: &mut Findings) {
    if !config.program.stages.contains(vk::ShaderStageFlags::TESSELLATION_EVALUATION) {
        return findings.pass_over("it has no tessellation shaders");
    }
    drawing::report_pipeline(findings, config.subject(vk::ShaderStageFlags::TESSELLATION_EVALUATION), "", |targets| {
        let message = format!("$pipeline draws with tessellation, whose output goes through memory on {targets}.");
        Ok(drawing::advice(targets, message).fix("use levels of detail that are made in advance"))
    });
}
