//! How findings speak of a barrier between two passes whose stage masks are wider than they need to be.

use vk::PipelineStageFlags2 as Stages;

use crate::model::BarrierPart;
use crate::rules::prelude::*;
use crate::track::{BarrierStall, NarrowestMasks, StagePair};
use rustc_hash::FxBuildHasher;
use std::hash::BuildHasher;

const MOST_PARTS_NAMED: usize = 3;

pub fn drains(stall: &BarrierStall) -> bool {
    stall.parts.iter().any(|(part, _)| part.masks.drains())
}

pub fn points_backward(stall: &BarrierStall) -> bool {
    stall.parts.iter().any(|(part, _)| part.masks.points_backward())
}

pub fn vertex_work_needs_fragment_work(needs: NarrowestMasks) -> bool {
    needs.geometry.points_backward()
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
        return findings.rule_out(
            Case::of(&stall.identity),
            "in at least one frame, the work on its two sides needs those stages",
        );
    }
    findings.report(Case::of(&stall.identity).evidence(FxBuildHasher.hash_one(&needs)), |targets| {
        let (first, masks) = (stall.parts[0].0, stall.parts[0].0.masks);
        let what = match stall.dependency {
            None => "A barrier between $earlier and $later",
            Some((run, _)) if std::ptr::eq(run, stall.later) => "The dependency of $later on $earlier",
            Some(_) => "The dependency that $earlier declares for $later",
        };
        let [source, destination] = ["srcStageMask", "dstStageMask"].map(|mask| stall.field(first, mask));
        let fault = format!(
            "{what} has {} in {source} and {} in {destination}",
            named(masks.src_stages),
            named(masks.dst_stages)
        );
        let changes = stall.parts.iter().zip(&needs).map(|((part, _), &needs)| narrowest(stall, part, needs));
        let mut fix =
            format!("the work on its two sides needs at most {}", text::clauses(changes.take(MOST_PARTS_NAMED)));
        if needs.iter().all(|&needs| needs == NarrowestMasks::default()) {
            fix = "remove it, since other barriers and dependencies order all the work on its two sides".into();
        } else if needs.len() > MOST_PARTS_NAMED {
            fix += &format!(
                "; narrow its other {} likewise",
                text::counted((needs.len() - MOST_PARTS_NAMED) as u64, "part")
            );
        }
        let identity =
            format!("{}/{:x}/{:x}", stall.later.labels.stems(), masks.src_stages.as_raw(), masks.dst_stages.as_raw());
        Ok(describe(targets, fault)
            .about("later", &stall.later.subject)
            .about("earlier", &stall.earlier.subject)
            .identified_by(identity)
            .fix(fix))
    });
}

fn narrowest(stall: &BarrierStall, part: &BarrierPart, needs: NarrowestMasks) -> String {
    let [source, destination] = ["srcStageMask", "dstStageMask"].map(|mask| stall.field(part, mask));
    let masks =
        |it: StagePair| format!("{} in {source} and {} in {destination}", named(it.source), named(it.destination));
    if needs.together().points_backward() {
        // In one pair of masks, vertex work would still wait for fragment work.
        format!("two barriers: one with {}, and one with {}", masks(needs.geometry), masks(needs.other))
    } else {
        masks(needs.together())
    }
}

fn named(stages: Stages) -> String {
    if stages.is_empty() { "no stage".into() } else { format!("{stages:?}").replace("ALL_TRANSFER", "TRANSFER") }
}
