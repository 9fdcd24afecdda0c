//! How findings speak of a barrier that makes vertex work wait for fragment work.

use vk::PipelineStageFlags2 as Stages;

use crate::rules::prelude::*;
use crate::track::{BarrierStall, NarrowestMasks};

const MOST_PARTS_NAMED: usize = 3;

pub fn drains(stall: &BarrierStall) -> bool {
    stall.parts.iter().any(|(part, _)| part.masks.drains())
}

/// Reports the barrier if no part of it `is_needed`. One frame that needs it excuses all others.
pub fn report(
    stall: &BarrierStall,
    findings: &mut Findings,
    is_needed: fn(NarrowestMasks) -> bool,
    describe: impl FnOnce(Targets, String) -> Finding,
) {
    let needs: Option<Vec<_>> = stall.parts.iter().map(|(_, needs)| *needs).collect();
    let Some(needs) = needs else {
        return findings.pass_over("the barrier may order work that tilelint does not follow");
    };
    if needs.iter().copied().any(is_needed) {
        return findings
            .rule_out(Case::of(&stall.identity), "in at least one frame, vertex work needs what it protects");
    }
    let all = needs.iter().fold(NarrowestMasks::default(), |all, &needs| all.and(needs));
    findings.report(
        Case::of(&stall.identity).evidence(all.source.as_raw() << 32 ^ all.destination.as_raw()),
        |targets| {
            let (first, masks) = (stall.parts[0].0, stall.parts[0].0.masks);
            let what = match stall.dependency {
                None => "A barrier between $earlier and $later",
                Some((run, _)) if std::ptr::eq(run, stall.later) => "The dependency of $later on $earlier",
                Some(_) => "The dependency that $earlier declares for $later",
            };
            let [source, destination] = ["srcStageMask", "dstStageMask"].map(|mask| stall.field(first, mask));
            let fault =
                format!("{what} has {:?} in {source} and {:?} in {destination}", masks.src_stages, masks.dst_stages);
            let changes = stall.parts.iter().zip(&needs).take(MOST_PARTS_NAMED).map(|((part, _), needs)| {
                let [source, destination] = ["srcStageMask", "dstStageMask"].map(|mask| stall.field(part, mask));
                format!("{} in {source} and {} in {destination}", named(needs.source), named(needs.destination))
            });
            let fix = format!("the work on its two sides needs at most {}", text::clauses(changes));
            let identity = format!(
                "{}/{:x}/{:x}",
                stall.later.labels.stems(),
                masks.src_stages.as_raw(),
                masks.dst_stages.as_raw()
            );
            Ok(describe(targets, fault)
                .about("later", &stall.later.subject)
                .about("earlier", &stall.earlier.subject)
                .identified_by(identity)
                .fix(fix))
        },
    );
}

fn named(stages: Stages) -> String {
    if stages.is_empty() { "no stage".into() } else { format!("{stages:?}").replace("ALL_TRANSFER", "TRANSFER") }
}
