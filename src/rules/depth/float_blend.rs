use crate::model::{Equation, Slots, format};
use crate::rules::drawing;
use crate::rules::prelude::*;
use crate::track::{DrawConfig, PassRun};

pub static RULE: Rule = Rule {
    name: "float-blend",
    code: "TILEWARN711",
    level: Level::Advice,
    vendors: Vendors::Mali,
    summary: "A draw blends onto a floating-point target without hardware help.",
    what: "The target is multisampled, or has 32-bit channels, or the blend is `MIN`, `MAX` or advanced. Before \
        Valhall it applies to any floating-point target.",
    why: "Valhall and later GPUs accelerate only simple blends of 16-bit and R11G11B10 formats. Other blends cost \
        shader cycles for each sample.",
    fix: "Blend onto a UNORM format such as `A2B10G10R10`, or onto a single-sampled 16-bit or `B10G11R11` one.",
    example: Example::c(
        "
        image.format           = VK_FORMAT_R32G32B32A32_SFLOAT;
        attachment.blendEnable = VK_TRUE;",
        "
        image.format           = VK_FORMAT_A2B10G10R10_UNORM_PACK32;
        attachment.blendEnable = VK_TRUE;",
    ),
    sources: &[arm::BLENDING],
    thresholds: &[&RECURRENCE],
    checks: &[Check::DrawConfig(check)],
};

fn check(config: &DrawConfig, run: &PassRun, findings: &mut Findings) {
    if config.blended.is_empty() {
        return findings.pass_over("it does not blend");
    }
    for (index, color_format) in config.color_formats(run) {
        if !config.blended.contains(Slots::color(index)) {
            continue;
        }
        let Some(bits) = format::float_bits(color_format) else { continue };
        let cause = if run.samples() > 1 {
            " that is multisampled"
        } else if config.state.equation(index).intersects(Equation::MIN_OR_MAX | Equation::ADVANCED) {
            " with MIN, MAX or an advanced operation"
        } else if bits == 32 {
            " with 32-bit channels"
        } else {
            ""
        };
        drawing::report_pipeline(findings, config.subject(drawing::FRAGMENT), cause, |targets| {
            let targets = if cause.is_empty() { drawing::before_valhall(targets) } else { targets };
            let message = format!(
                "$pipeline blends onto an {} target{cause}, which is slow on {targets}.",
                format::short_name(color_format)
            );
            Ok(drawing::advice(targets, message)
                .fix("blend onto a UNORM format such as A2B10G10R10 where its range is enough"))
        });
    }
}
