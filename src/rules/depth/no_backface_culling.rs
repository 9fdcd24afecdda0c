use crate::model::Field;
use crate::rules::drawing;
use crate::rules::prelude::*;
use crate::track::{DrawConfig, DrawEffects, PassRun};

pub static RULE: Rule = Rule {
    name: "no-backface-culling",
    code: "TILEWARN713",
    level: Level::Advice,
    vendors: Vendors::Both,
    summary: "Large opaque meshes are drawn with culling off.",
    what: "A direct draw of many filled triangles writes colour and depth with `VK_CULL_MODE_NONE`. Blended and \
        alpha-tested draws, which are often two-sided on purpose, are not checked, nor are depth-only ones.",
    why: "About half of a closed mesh faces away. Unculled, those triangles are binned, written to memory and \
        rasterized.",
    fix: "Set `cullMode` to `VK_CULL_MODE_BACK_BIT` for closed meshes.",
    example: Example::c(
        "rasterization.cullMode = VK_CULL_MODE_NONE;",
        "rasterization.cullMode = material->isTwoSided ? VK_CULL_MODE_NONE : VK_CULL_MODE_BACK_BIT;",
    ),
    sources: &[arm::BASIC_VERTEX_SHADER_OPTIMIZATIONS],
    thresholds: &[&TRIANGLES, &RECURRENCE],
    checks: &[Check::DrawConfig(check)],
};

static TRIANGLES: Threshold = Threshold {
    name: "no-backface-culling-triangles",
    meaning: "The fewest triangles in one draw that are reported.",
    default: 500,
    range: 1..=1_000_000_000,
};

fn check(config: &DrawConfig, _: &PassRun, findings: &mut Findings) {
    let state = config.state;
    let is_solid = config.is_opaque() && !config.colors.is_empty() && !config.effects.contains(DrawEffects::LATE);
    let triangles = config.rasterized_triangles(config.totals.largest.into(), 1);
    if !is_solid {
        return findings.pass_over("it is blended, alpha-tested or depth-only, or does not write depth");
    }
    if state.has(Field::CULL_MODE) || state.has(Field::UNFILLED) {
        return findings.pass_over("culling is on, or its polygons are not filled");
    }
    if triangles < findings.threshold(&TRIANGLES) {
        return findings.pass_over("its largest direct draw has fewer triangles than the threshold");
    }
    drawing::report_pipeline(findings, config.subject(drawing::VERTEX), "", |targets| {
        Ok(drawing::advice(
            targets,
            format!("$pipeline draws an opaque mesh of {triangles} triangles with culling off."),
        )
        .fix("set cullMode to VK_CULL_MODE_BACK_BIT, unless the mesh is seen from both sides"))
    });
}
