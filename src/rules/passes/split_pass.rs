use super::{blame, joining, wording};
use crate::gpu::MaliGeneration;
use crate::rules::prelude::*;
use crate::track::{Direction, Join, PassRun, Waste};

pub static RULE: Rule = Rule {
    name: "split-pass",
    code: "TILEWARN205",
    level: Level::Warning,
    vendors: Vendors::Both,
    summary: "A pass stores its attachments, and a later one loads them to go on drawing.",
    what: "Two passes of a frame have the same colour attachments and render area, and the same depth attachment \
        unless one has none. Any passes, dispatches and transfers between them can move in front of the first or \
        behind the second, and the fix says which goes where. A query, an event, a semaphore or a fence between \
        them keeps the rule quiet. Passes that together near the geometry limit of Mali before the G77 are exempt.",
    why: "Everything is written to memory and read straight back.",
    fix: "Record both in one pass. Across command buffers, use secondaries, or suspend and resume dynamic rendering.",
    example: Example::c(
        "
        beginPass(color, CLEAR); drawScene(); endPass();
        beginPass(color, LOAD);  drawHud();   endPass();",
        "
        beginPass(color, CLEAR); drawScene(); drawHud(); endPass();",
    ),
    sources: &[qualcomm::RENDER_PASS],
    thresholds: &[&RECURRENCE],
    checks: &[Check::Join(check), Check::Pass(explain)],
};

fn check(join: &Join, findings: &mut Findings) {
    let Join { earlier, later, .. } = *join;
    if !join.is_split {
        return;
    }
    let Some(moves) = joining::moves(join, Case::of(&later.identity), findings) else { return };
    findings.report(Case::of(&later.identity).evidence(join.version()), |targets| {
        // How much geometry an indirect draw has is not known.
        let is_counted = earlier.activity.iter().chain(&later.activity).all(|it| it.direct_draws == it.draws);
        let targets =
            targets.filter(|gpu| is_counted || gpu.mali().is_none_or(|mali| mali.generation > MaliGeneration::Bifrost));
        let (mut wasted, mut fields, mut images) = (Vec::new(), Vec::new(), Vec::new());
        for &(stored, loaded) in &join.attachments {
            wasted.extend(blame::items(stored, Waste::SplitPass, Direction::Store));
            wasted.extend(blame::items(loaded, Waste::SplitPass, Direction::Load));
            fields.extend(loaded.attachment().operation_fields(loaded.loaded(), "loadOp"));
            images.push(&later.targets[loaded.index].subject);
        }
        let Some((image, others)) = images.split_first().filter(|_| !wasted.is_empty()) else {
            return no_finding("its attachments are bound to tile memory, or other rules have a fix for their traffic");
        };
        let message = format!(
            "$pass loads $image ({}) to go on where $earlier left off, and nothing between them needs the split.",
            text::list(fields)
        );
        let finding = Finding::new(Level::Warning, targets, message)
            .about("pass", &later.subject)
            .about("earlier", &earlier.subject)
            .about("image", image)
            .also_about(others.iter().copied())
            .identified_by(wording::place(later))
            .wastes(wasted);
        Ok(joining::with_fix(finding, moves, ["$earlier", "$pass"], "record both in one pass"))
    });
}

fn explain(run: &PassRun, findings: &mut Findings) {
    if findings.is_traced && !run.pass.attachments.iter().any(|attachment| attachment.is_loaded()) {
        findings.pass_over("it loads nothing");
    } else {
        findings
            .pass_over("only a pass that goes on drawing to the attachments and render area of an earlier one counts");
    }
}
