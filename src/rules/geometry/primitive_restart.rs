use crate::rules::drawing;
use crate::rules::prelude::*;
use crate::track::{DrawConfig, PassRun};

pub static RULE: Rule = Rule {
    name: "primitive-restart",
    code: "TILEWARN806",
    level: Level::Advice,
    vendors: Vendors::Adreno,
    summary: "Indexed draws have primitive restart on.",
    what: "An indexed draw runs with `primitiveRestartEnable`.",
    why: "Qualcomm finds separate draws nearly always faster. Arm differs: it prefers restart to degenerate \
        triangles.",
    fix: "Use triangle lists, or one draw for each strip, and turn it off.",
    example: Example::c(
        "
        inputAssembly.topology               = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP;
        inputAssembly.primitiveRestartEnable = VK_TRUE;",
        "
        inputAssembly.topology               = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST;
        inputAssembly.primitiveRestartEnable = VK_FALSE;",
    ),
    sources: &[qualcomm::FEATURES_TO_AVOID],
    thresholds: &[&RECURRENCE],
    checks: &[Check::DrawConfig(check)],
};

fn check(config: &DrawConfig, _: &PassRun, findings: &mut Findings) {
    if !config.restarts() {
        return findings.pass_over("it makes no indexed draws with primitive restart on");
    }
    drawing::report_pipeline(findings, config.subject(drawing::VERTEX), "", |targets| {
        Ok(drawing::advice(targets, format!("$pipeline draws with primitive restart on, which is slow on {targets}."))
            .fix("use lists or one draw for each strip, and turn it off; on Mali, restart is fine"))
    });
}
