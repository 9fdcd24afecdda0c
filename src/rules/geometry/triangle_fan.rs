use crate::rules::drawing;
use crate::rules::prelude::*;
use crate::track::{DrawConfig, PassRun};

pub static RULE: Rule = Rule {
    name: "triangle-fan",
    code: "TILEWARN814",
    level: Level::Advice,
    vendors: Vendors::Mali,
    summary: "A draw is one long triangle fan.",
    what: "A direct draw makes a fan of many triangles. A quad drawn as a fan is fine, and draws with primitive \
        restart are not checked.",
    why: "A fan's triangles are long and thin, and all meet in one tile. Each touches many tiles and fills few of its \
        2×2 quads.",
    fix: "Triangulate the shape so that its triangles are as large and as near equilateral as they can be.",
    example: None,
    sources: &[arm::TILING_AND_EFFECTIVE_TRIANGULATION],
    thresholds: &[&TRIANGLES, &RECURRENCE],
    checks: &[Check::DrawConfig(check)],
};

static TRIANGLES: Threshold = Threshold {
    name: "triangle-fan-triangles",
    meaning: "The fewest triangles in one fan that are reported.",
    default: 32,
    range: 2..=1_000_000,
};

fn check(config: &DrawConfig, _: &PassRun, findings: &mut Findings) {
    let is_fan = config.state.topology() == vk::PrimitiveTopology::TRIANGLE_FAN && !config.restarts();
    let triangles = config.state.triangles(config.totals.largest.into(), 1);
    if !is_fan {
        return findings.pass_over("it draws no triangle fans, or uses primitive restart");
    }
    if triangles < findings.threshold(&TRIANGLES) {
        return findings.pass_over("its largest fan has fewer triangles than the threshold");
    }
    drawing::report_pipeline(findings, config.subject(drawing::VERTEX), "", |targets| {
        let message =
            format!("$pipeline draws a fan of {triangles} triangles, which are thin and all meet in one tile.");
        Ok(drawing::advice(targets, message).fix("triangulate the shape into large, nearly equilateral triangles"))
    });
}
