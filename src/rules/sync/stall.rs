//! How findings speak of a barrier that makes vertex work wait for fragment work.

use vk::PipelineStageFlags2 as Stages;

use crate::rules::prelude::*;
use crate::track::{BarrierStall, NarrowestMasks};

const MOST_PARTS_NAMED: usize = 3;

pub fn drains(stall: &BarrierStall) -> bool {
    stall.parts.iter().any(|(part, _)| part.masks.drains())
}

/// Reports the barrier if no part of it `is_needed`. One frame that needs it excuses all others.
pub fn judge(
    stall: &BarrierStall,
    findings: &mut Findings,
    is_needed: fn(NarrowestMasks) -> bool,
    word: impl FnOnce(Targets, String) -> Finding,
) {
    let needs: Option<Vec<_>> = stall.parts.iter().map(|(_, needs)| *needs).collect();
    let Some(needs) = needs else { return };
    if needs.iter().copied().any(is_needed) {
        return findings.rule_out(Case::of(&stall.identity).variant(()), "");
    }
    let all = needs.iter().fold(NarrowestMasks::default(), |all, &needs| all.and(needs));
    findings.rejudge(&stall.identity, (), all.source.as_raw() << 32 ^ all.destination.as_raw(), |targets| {
        let (first, masks) = (stall.parts[0].0, stall.parts[0].0.masks);
        let what = match stall.dependency {
            None => "A barrier between $1 and $0",
            Some((run, _)) if std::ptr::eq(run, stall.later) => "The dependency of $0 on $1",
            Some(_) => "The dependency that $1 declares for $0",
        };
        let [source, destination] = ["srcStageMask", "dstStageMask"].map(|mask| stall.field(first, mask));
        let fault =
            format!("{what} has {:?} in {source} and {:?} in {destination}", masks.src_stages, masks.dst_stages);
        let changes = stall.parts.iter().zip(&needs).take(MOST_PARTS_NAMED).map(|((part, _), needs)| {
            let [source, destination] = ["srcStageMask", "dstStageMask"].map(|mask| stall.field(part, mask));
            format!("{} in {source} and {} in {destination}", named(needs.source), named(needs.destination))
        });
        let fix = format!("the work on its two sides needs at most {}", text::clauses(changes));
        let role =
            format!("{}/{:x}/{:x}", stall.later.labels.stems(), masks.src_stages.as_raw(), masks.dst_stages.as_raw());
        Some(
            word(targets, fault)
                .also_about([&stall.later.subject, &stall.earlier.subject])
                .identified_by(role)
                .fix(fix),
        )
    });
}

fn named(stages: Stages) -> String {
    if stages.is_empty() { "no stage".into() } else { format!("{stages:?}").replace("ALL_TRANSFER", "TRANSFER") }
}
