use crate::rules::drawing;
use crate::rules::prelude::*;
use crate::track::{DrawConfig, PassRun, TINY_VERTICES};

pub static RULE: Rule = Rule {
    name: "small-draws",
    code: "TILEWARN622",
    level: Level::Advice,
    vendors: Vendors::Both,
    summary: "Long runs of tiny draws share their state.",
    what: "Many draws in a row have at most 30 vertices and one instance each, with the same shaders, state, \
        descriptor sets, viewport and scissor. Multi-draws and indirect draws are batched already.",
    why: "The GPU finishes such a draw sooner than the CPU can issue the next.",
    fix: "Put them in one buffer and merge them into one draw, or as instances.",
    example: Example::c(
        "
        for (uint32_t i = 0; i < spriteCount; i++)
            vkCmdDraw(cmd, 6, 1, 6 * i, 0);",
        "
        vkCmdDraw(cmd, 6 * spriteCount, 1, 0, 0);",
    ),
    sources: &[arm::DRAW_CALL_BATCHING],
    thresholds: &[&DRAWS, &RECURRENCE],
    checks: &[Check::DrawConfig(check)],
};

static DRAWS: Threshold = Threshold {
    name: "small-draws-draws",
    meaning: "The shortest run that is reported.",
    default: 50,
    range: 2..=1_000_000,
};

fn check(config: &DrawConfig, _: &PassRun, findings: &mut Findings) {
    let count = config.totals.tiny_in_a_row;
    if u64::from(count) < findings.threshold(&DRAWS) {
        return findings.pass_over("it makes fewer tiny draws in a row than the threshold");
    }
    drawing::report_pipeline(findings, config.subject(drawing::VERTEX), "", |targets| {
        let message = format!(
            "$pipeline makes {count} draws in a row of at most {TINY_VERTICES} vertices each, with the same state."
        );
        Ok(drawing::advice(targets, message).fix("merge them into one draw from one buffer, or as instances"))
    });
}
