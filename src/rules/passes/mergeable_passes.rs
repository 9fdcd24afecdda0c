use super::{joining, wording};
use crate::rules::prelude::*;
use crate::track::{Direction, Join};

pub static RULE: Rule = Rule {
    name: "mergeable-passes",
    code: "TILEWARN235",
    level: Level::Advice,
    vendors: Vendors::Both,
    summary: "A pass loads what an earlier one stored, and the two could be subpasses of one.",
    what: "Two passes of a frame have the same size, and the later loads an attachment that the earlier stored. They \
        differ in their other attachments, or a semaphore or a fence lies between them, so `split-pass` does not \
        report them. Any work between them can move out of the way, and the fix says where.",
    why: "The attachment goes to memory and back between the two. In one pass it stays on tile, but all the \
        attachments of both then share tile memory, which makes tiles smaller.",
    fix: "Make them subpasses of one render pass. With dynamic rendering, give one pass the attachments of both, and \
        mask the writes that a draw does not make.",
    example: Example::c(
        "
        beginPass(depthOnly, CLEAR);    drawDepth(); endPass();
        beginPass(colorAndDepth, LOAD); drawScene(); endPass();",
        "
        beginPass(colorAndDepth, CLEAR); drawDepth(); drawScene(); endPass();",
    ),
    sources: &[qualcomm::RENDER_PASS, arm::MULTIPASS_RENDERING],
    thresholds: &[&RECURRENCE],
    checks: &[Check::Join(check)],
};

fn check(join: &Join, findings: &mut Findings) {
    let Join { earlier, later, .. } = *join;
    if join.is_split {
        return findings.pass_over("it goes on drawing to the same attachments, which is for split-pass to judge");
    }
    let case = Case::of(&later.identity).variant(earlier.identity);
    let Some(moves) = joining::moves(join, case, findings) else { return };
    findings.report(case.evidence(join.version()), |targets| {
        let (mut wasted, mut images) = (Vec::new(), Vec::new());
        for &(stored, loaded) in &join.attachments {
            let before = wasted.len();
            wasted.extend(stored.remaining(Direction::Store, stored.usage.joining.shared_store));
            wasted.extend(loaded.remaining(Direction::Load, loaded.loaded()));
            images.extend((wasted.len() > before).then_some(&later.targets[loaded.index].subject));
        }
        let Some((image, others)) = images.split_first() else {
            return no_finding("other rules have a certain fix for what passes between the two");
        };
        let more = if others.is_empty() { String::new() } else { format!(" and {} more", others.len()) };
        let message = format!("$pass loads $image{more}, which $earlier stored. In one pass that would stay on tile.");
        let fix = if join.crosses_signal {
            "if the semaphore or fence between them can move, record both in one pass, as subpasses if need be"
        } else {
            "record both in one pass with the attachments of both, which takes more tile memory"
        };
        let finding = Finding::new(Level::Advice, targets, message)
            .about("pass", &later.subject)
            .about("earlier", &earlier.subject)
            .about("image", image)
            .also_about(others.iter().copied())
            .identified_by(wording::place(later))
            .wastes(wasted);
        Ok(joining::with_fix(finding, moves, ["$earlier", "$pass"], fix))
    });
}
