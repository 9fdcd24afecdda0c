use crate::rules::drawing;
use crate::rules::prelude::*;
use crate::track::{Device, Effects, PassDraws, Schedule};
use rustc_hash::FxHashSet;
use std::sync::Arc;

pub static RULE: Rule = Rule {
    name: "pipeline-ping-pong",
    code: "TILEWARN623",
    level: Level::Advice,
    vendors: Vendors::Both,
    summary: "Opaque draws, or dispatches, keep returning to earlier pipelines.",
    what: "Among the opaque, depth-tested draws of a pass, many switch to a pipeline or set of shader objects that \
        an earlier one had left. Blended draws and those that use stencil depend on their order, and are not \
        counted. For Adreno also: many dispatches of a frame do so, with no barrier, event or other work between.",
    why: "Each switch costs CPU time, and can make the GPU wait for earlier work.",
    fix: "Sort opaque draws by pipeline, and from front to back within each. Between two barriers, group dispatches \
        by pipeline.",
    sources: &["Qualcomm, *Adreno GPU on Mobile: Best Practices*, Shader mode switching"],
    thresholds: &[&RETURNS, &RECURRENCE],
    checks: &[Check::Draws(check), Check::Schedule(check_dispatches)],
};

static RETURNS: Threshold = Threshold {
    name: "pipeline-ping-pong-returns",
    meaning: "The fewest returns in a pass, or of a frame's dispatches. A pass must also have as many as pipelines.",
    default: 20,
    range: 1..=1_000_000,
};

fn check(draws: &PassDraws, findings: &mut Findings) {
    let least = findings.threshold(&RETURNS);
    if (draws.stretches.len() as u64) < least {
        return;
    }
    let (mut used, mut last, mut returns) = (FxHashSet::default(), None, 0);
    let styles = draws.stretches.iter().map(|stretch| &draws.styles[stretch.style]);
    for style in styles.filter(|style| style.is_opaque() && !style.effects.contains(Effects::TESTS_STENCIL)) {
        let program = (style.subpass, Arc::as_ptr(&style.program));
        returns += u64::from(last.replace(program) != Some(program) && !used.insert(program));
    }
    if returns >= least.max(used.len() as u64) {
        drawing::of_pass(findings, draws.run, "", |targets| {
            let message = format!(
                "The opaque draws of $0 return {returns} times to one of the {} pipelines that they use.",
                used.len()
            );
            drawing::advice(targets, message).fix("sort them by pipeline, and from front to back within each")
        });
    }
}

fn check_dispatches(schedule: &Schedule, _: &Device, findings: &mut Findings) {
    let returns = schedule.kernels.returns;
    if returns >= findings.threshold(&RETURNS) {
        drawing::of_frame(findings, "dispatches", |targets| {
            let message = format!("A frame's dispatches return {returns} times to a pipeline with no barrier between.");
            drawing::advice(targets.adreno(), message).fix("between two barriers, group dispatches by pipeline")
        });
    }
}
