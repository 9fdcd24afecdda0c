use crate::rules::prelude::*;
use crate::track::Handover;

pub static RULE: Rule = Rule {
    name: "backward-dependency",
    code: "TILEWARN503",
    level: Level::Advice,
    vendors: Vendors::Both,
    summary: "Vertex or compute work reads what the pass just before it stored.",
    what: "A vertex shader or a dispatch reads an image that a pass stored, with no other work between the two on \
        their queue. For a dispatch that writes another image, `compute-post-process` speaks instead.",
    why: "Vertex and compute work normally run ahead of fragment work. Here they must wait for it, and the \
        fragment hardware then waits for them.",
    fix: "Put independent work between the two, use the last frame's result, or read the image in a fragment \
        shader.",
    sources: &[super::ARM_PIPELINING, "Qualcomm, *Adreno GPU on Mobile: Best Practices*, Concurrent Binning"],
    thresholds: &[&RECURRENCE],
    checks: &[Check::Handover(check)],
};

fn check(handover: &Handover, findings: &mut Findings) {
    let Handover { producer, consumer, image, .. } = *handover;
    if handover.is_direct && (consumer.is_some() || handover.written.is_none()) {
        findings.judge(&producer.site, (), |targets| {
            let reader = if consumer.is_some() { "vertex work of $2" } else { "a dispatch" };
            let message =
                format!("$0 is read by {reader} straight after $1 stores it, so {targets} cannot overlap the two.");
            let finding = Finding::new(Level::Advice, targets, message).about([image, &producer.subject]);
            let fix = "record independent work between the two, or read the image of the frame before";
            Some(finding.about(consumer.map(|run| &run.subject)).role(producer.labels.stems()).fix(fix))
        });
    }
}
