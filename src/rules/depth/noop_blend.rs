use crate::model::Equation;
use crate::rules::drawing;
use crate::rules::prelude::*;
use crate::track::{DrawConfig, PassRun};

pub static RULE: Rule = Rule {
    name: "noop-blend",
    code: "TILEWARN710",
    level: Level::Warning,
    vendors: Vendors::Both,
    summary: "Blending is on, and the result is a plain write.",
    what: "A draw blends with the factors `ONE` and `ZERO`, or with source alpha while its shader sets alpha to a \
        constant 1 on every path, after specialization. Colour and alpha must both come out unchanged.",
    why: "The GPU treats the draw as transparent, so it cannot drop the fragments beneath it. With a depth write, \
        Adreno also stops updating LRZ.",
    fix: "Set `blendEnable` to `VK_FALSE` for opaque draws.",
    example: Example::c(
        "
        attachment.blendEnable         = VK_TRUE;
        attachment.srcColorBlendFactor = attachment.srcAlphaBlendFactor = VK_BLEND_FACTOR_ONE;
        attachment.dstColorBlendFactor = attachment.dstAlphaBlendFactor = VK_BLEND_FACTOR_ZERO;",
        "
        attachment.blendEnable = VK_FALSE;",
    ),
    sources: &[arm::BLENDING, qualcomm::LRZ],
    thresholds: &[&RECURRENCE],
    checks: &[Check::DrawConfig(check)],
};

fn check(config: &DrawConfig, _: &PassRun, findings: &mut Findings) {
    if config.blended_idly.is_empty() && config.blended.is_empty() {
        return findings.pass_over("it does not blend");
    }
    if config.blended_idly.is_empty() {
        return findings.pass_over("its blending can change the result");
    }
    let index = config.blended_idly.bits().trailing_zeros();
    let is_plain = config.state.equation(index).contains(Equation::PLAIN);
    let cause = if is_plain { "its factors are ONE and ZERO" } else { "its shader's alpha is always 1" };
    drawing::report_pipeline(findings, config.subject(drawing::FRAGMENT), cause, |targets| {
        let message =
            format!("$pipeline draws with blending on though {cause}, so opaque fragments are treated as transparent.");
        Ok(Finding::new(Level::Warning, targets, message)
            .fix(format!("turn blendEnable off for colour attachment {index}")))
    });
}
