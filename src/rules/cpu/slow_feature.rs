use crate::rules::drawing;
use crate::rules::prelude::*;
use crate::track::{DrawConfig, DrawFlags, PassRun};

pub static RULE: Rule = Rule {
    name: "slow-feature",
    code: "TILEWARN620",
    level: Level::Advice,
    vendors: Vendors::Both,
    summary: "Draws use a feature that is slow on the target.",
    what: "A draw runs with transform feedback (Mali), under conditional rendering (Adreno), or with a pipeline whose \
        vertex input is dynamic (Adreno). Enabling the extension is fine. Shader objects have no other way to set \
        vertex input, and are not reported for it.",
    why: "Transform feedback does not suit a tiler. On Adreno, conditional rendering costs more than it saves unless \
        it skips much work, and static vertex input is always faster.",
    fix: "Use a compute shader for transform feedback, indirect draws for conditions, and static vertex input.",
    example: Example::c(
        "
        vkCmdBeginConditionalRenderingEXT(cmd, &condition);
        vkCmdDrawIndexed(cmd, indexCount, 1, 0, 0, 0);
        vkCmdEndConditionalRenderingEXT(cmd);",
        "
        // A compute shader sets instanceCount to 0 to skip the draw.
        vkCmdDrawIndexedIndirect(cmd, arguments, offset, 1, 0);",
    ),
    sources: &[qualcomm::FEATURES_TO_AVOID, arm::EXTENSIONS_TO_AVOID],
    thresholds: &[&RECURRENCE],
    checks: &[Check::DrawConfig(check)],
};

const FEATURES: [(DrawFlags, Vendors, &str, &str); 3] = [
    (DrawFlags::TRANSFORM_FEEDBACK, Vendors::Mali, "transform feedback", "write the buffer from a compute shader"),
    (DrawFlags::CONDITIONAL, Vendors::Adreno, "conditional rendering", "use indirect draws, unless it skips much work"),
    (
        DrawFlags::DYNAMIC_VERTEX_INPUT,
        Vendors::Adreno,
        "dynamic vertex input",
        "build the vertex input into the pipeline",
    ),
];

fn check(config: &DrawConfig, _: &PassRun, findings: &mut Findings) {
    for (flag, vendors, feature, fix) in FEATURES {
        if !config.flags.contains(flag) {
            continue;
        }
        drawing::report_pipeline(findings, config.subject(drawing::VERTEX), feature, |targets| {
            let targets = vendors.among(targets);
            Ok(drawing::advice(targets, format!("$pipeline draws with {feature}, which is slow on {targets}."))
                .fix(fix))
        });
    }
}
