use crate::model::Field;
use crate::rules::drawing;
use crate::rules::prelude::*;
use crate::track::{DrawConfig, DrawEffects, PassRun};

pub static RULE: Rule = Rule {
    name: "needless-stencil-write",
    code: "TILEWARN712",
    level: Level::Advice,
    vendors: Vendors::Mali,
    summary: "The stencil test finds a value equal, and then replaces it with itself.",
    what: "A face that is not culled has the compare `EQUAL` and the pass operation `REPLACE`, and writes only bits \
        that it compared.",
    why: "A fragment that writes stencil cannot be dropped early when a later one covers it.",
    fix: "Use `VK_STENCIL_OP_KEEP` as `passOp`.",
    example: Example::c(
        "
        stencil.compareOp = VK_COMPARE_OP_EQUAL;
        stencil.passOp    = VK_STENCIL_OP_REPLACE;",
        "
        stencil.compareOp = VK_COMPARE_OP_EQUAL;
        stencil.passOp    = VK_STENCIL_OP_KEEP;",
    ),
    sources: &[arm::STENCIL_UPDATES],
    thresholds: &[&RECURRENCE],
    checks: &[Check::DrawConfig(check)],
};

fn check(config: &DrawConfig, _: &PassRun, findings: &mut Findings) {
    let state = config.state;
    let rewrites = |face: usize| {
        let written = state.get(Field::STENCIL_WRITE_MASK[face]);
        state.has(Field::STENCIL_REPLACES_EQUAL[face])
            && !state.has(Field::CULL_MODE.bit(face as u32))
            && (written != 0 && written & !state.get(Field::STENCIL_COMPARE_MASK[face]) == 0)
    };
    if !config.effects.contains(DrawEffects::WRITES_STENCIL) {
        return findings.pass_over("it does not write stencil");
    }
    if !(0..2).any(rewrites) {
        return findings.pass_over("its stencil writes can change the value");
    }
    drawing::report_pipeline(findings, config.subject(drawing::FRAGMENT), "", |targets| {
        Ok(drawing::advice(
            targets,
            "$pipeline replaces stencil values that its test has just found equal to the reference.",
        )
        .fix("set passOp to VK_STENCIL_OP_KEEP"))
    });
}
