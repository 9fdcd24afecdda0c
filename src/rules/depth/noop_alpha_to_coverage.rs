use crate::model::Field;
use crate::rules::drawing;
use crate::rules::prelude::*;
use crate::track::{DrawConfig, PassRun};

pub static RULE: Rule = Rule {
    name: "noop-alpha-to-coverage",
    code: "TILEWARN714",
    level: Level::Advice,
    vendors: Vendors::Both,
    summary: "Alpha-to-coverage is on, and alpha is always 1.",
    what: "A draw has `alphaToCoverageEnable`, while its shader sets the alpha of its first colour to a constant 1 \
        on every path, after specialization.",
    why: "No sample is ever dropped, but the state alone can make Mali test depth late and Adreno stop updating \
        LRZ.",
    fix: "Set `alphaToCoverageEnable` to `VK_FALSE` for opaque draws.",
    example: Example::c(
        "multisample.alphaToCoverageEnable = VK_TRUE; // For every material.",
        "multisample.alphaToCoverageEnable = material->isAlphaTested;",
    ),
    sources: &[arm::BLENDING, qualcomm::LRZ],
    thresholds: &[&RECURRENCE],
    checks: &[Check::DrawConfig(check)],
};

fn check(config: &DrawConfig, _: &PassRun, findings: &mut Findings) {
    let is_opaque = config.program.interface.opaque_outputs & 1 == 1;
    if !config.state.has(Field::ALPHA_TO_COVERAGE) || config.state.has(Field::RASTERIZER_DISCARD) {
        return findings.pass_over("alpha-to-coverage or rasterization is off");
    }
    if !is_opaque {
        return findings.pass_over("its shader's alpha is not always 1");
    }
    drawing::report_pipeline(findings, config.subject(drawing::FRAGMENT), "", |targets| {
        Ok(drawing::advice(
            targets,
            "$pipeline draws with alpha-to-coverage on, though its shader's alpha is always 1.",
        )
        .fix("turn alphaToCoverageEnable off"))
    });
}
