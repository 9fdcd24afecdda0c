use crate::model::Slots;
use crate::rules::drawing;
use crate::rules::prelude::*;
use crate::shader::Traits;
use crate::track::{DrawConfig, DrawEffects, PassRun};

pub static RULE: Rule = Rule {
    name: "fast-z-missed",
    code: "TILEWARN709",
    level: Level::Advice,
    vendors: Vendors::Adreno,
    summary: "A depth-only draw misses the fast path for depth.",
    what: "A draw writes depth and no colour, yet its fragment shader computes colours, or its colour write masks are \
        on, or it is indirect, uses storage buffers and has a fragment shader without `early_fragment_tests`. A draw \
        that needs its shader, as for an alpha test, is fine.",
    why: "Adreno writes depth faster when it can tell that a draw does nothing else.",
    fix: "Use no fragment shader or an empty one, and a `colorWriteMask` of 0. For indirect draws with storage \
        buffers, declare `layout(early_fragment_tests) in;`.",
    example: Example::c(
        "
        // A depth-only pipeline.
        info.stageCount           = 2; // The material's vertex and fragment shaders.
        attachment.colorWriteMask = 0xf;",
        "
        info.stageCount           = 1; // Only the vertex shader.
        attachment.colorWriteMask = 0;",
    ),
    sources: &[qualcomm::FAST_Z, qualcomm::INDIRECT_DRAW_CALLS],
    thresholds: &[&RECURRENCE],
    checks: &[Check::DrawConfig(check)],
};

fn check(config: &DrawConfig, run: &PassRun, findings: &mut Findings) {
    let (program, traits) = (&config.program, config.program.traits);
    if !config.is_depth_only() {
        return findings.pass_over("it is not a depth-only draw");
    }
    if config.effects.contains(DrawEffects::LATE) || traits.contains(Traits::WRITES_MEMORY) {
        return findings.pass_over("it needs its fragment shader");
    }
    let unmasked = config.state.written(Slots::COLORS);
    let (cause, fix) = if !program.color_outputs.is_empty() {
        ("its fragment shader computes colours", "use no fragment shader, or an empty one")
    } else if config.color_formats(run).iter().any(|&(index, _)| unmasked.contains(Slots::color(index))) {
        ("its colour writes are on", "set colorWriteMask to 0")
    } else if config.totals.has_indirect
        && program.stages.contains(drawing::FRAGMENT)
        && traits & (Traits::USES_STORAGE_BUFFER | Traits::TESTS_EARLY) == Traits::USES_STORAGE_BUFFER
    {
        ("it is indirect and uses storage buffers", "declare layout(early_fragment_tests) in; in the fragment shader")
    } else {
        return findings.pass_over("nothing keeps it from Fast-Z");
    };
    drawing::report_pipeline(findings, config.subject(drawing::FRAGMENT), cause, |targets| {
        Ok(drawing::advice(
            targets,
            format!("$pipeline draws only depth, but {cause}, so it may miss Fast-Z on {targets}."),
        )
        .fix(fix))
    });
}
