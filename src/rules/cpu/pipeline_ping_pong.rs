use crate::rules::drawing;
use crate::rules::prelude::*;
use crate::track::{Device, DrawEffects, PassDraws, Schedule};
use rustc_hash::FxHashSet;
use std::sync::Arc;

pub static RULE: Rule = Rule {
    name: "pipeline-ping-pong",
    code: "TILEWARN623",
    level: Level::Advice,
    vendors: Vendors::Both,
    summary: "Opaque draws, or dispatches, keep returning to earlier pipelines.",
    what: "Among the opaque, depth-tested draws of a pass, many switch to a pipeline or set of shader objects that \
        earlier draws used and then switched away from. Blended draws and those that use stencil depend on their \
        order, and are not counted. On Adreno it also fires if many dispatches of a frame do so, with no barrier, \
        event or other work between.",
    why: "Each switch costs CPU time, and can make the GPU wait for earlier work.",
    fix: "Sort opaque draws by pipeline, and from front to back within each. Between two barriers, group dispatches \
        by pipeline.",
    example: Example::c(
        "
        qsort(opaque, count, sizeof *opaque, byDistance);
        recordDraws(cmd, opaque, count);",
        "
        qsort(opaque, count, sizeof *opaque, byPipelineThenDistance);
        recordDraws(cmd, opaque, count);",
    ),
    sources: &[qualcomm::SHADER_MODE_SWITCHING],
    thresholds: &[&RETURNS, &RECURRENCE],
    checks: &[Check::Draws(check), Check::Schedule(check_dispatches)],
};

static RETURNS: Threshold = Threshold {
    name: "pipeline-ping-pong-returns",
    meaning: "The fewest returns in a pass, or of a frame's dispatches. A pass must also have at least as many returns \
        as pipelines.",
    default: 20,
    range: 1..=1_000_000,
};

fn check(draws: &PassDraws, findings: &mut Findings) {
    let least = findings.threshold(&RETURNS);
    if (draws.spans.len() as u64) < least {
        return findings.pass_over(format_args!("its draws change state fewer than {least} times"));
    }
    let (mut used, mut last, mut returns) = (FxHashSet::default(), None, 0);
    let configs = draws.spans.iter().map(|span| &draws.configs[span.config]);
    for config in configs.filter(|config| config.is_opaque() && !config.effects.contains(DrawEffects::TESTS_STENCIL)) {
        let program = (config.subpass, Arc::as_ptr(&config.program));
        let is_switch = last.replace(program) != Some(program);
        if is_switch && !used.insert(program) {
            returns += 1;
        }
    }
    if returns < least.max(used.len() as u64) {
        return findings.pass_over("its opaque draws seldom return to an earlier pipeline");
    }
    drawing::report_pass(findings, draws.run, |targets| {
        let message = format!(
            "The opaque draws of $pass return {returns} times to one of the {} pipelines that they use.",
            used.len()
        );
        Ok(drawing::advice(targets, message).fix("sort them by pipeline, and from front to back within each"))
    });
}

fn check_dispatches(schedule: &Schedule, _: &Device, findings: &mut Findings) {
    let returns = schedule.returns_to_pipelines();
    if returns < findings.threshold(&RETURNS) {
        return findings.pass_over("its dispatches seldom return to an earlier pipeline");
    }
    drawing::report_frame(findings, "dispatches", |targets| {
        let message = format!("A frame's dispatches return {returns} times to a pipeline with no barrier between.");
        Ok(drawing::advice(targets.adreno(), message).fix("between two barriers, group dispatches by pipeline"))
    });
}
