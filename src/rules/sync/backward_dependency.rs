use crate::rules::prelude::*;
use crate::track::PassOutputRead;

pub static RULE: Rule = Rule {
    name: "backward-dependency",
    code: "TILEWARN503",
    level: Level::Advice,
    vendors: Vendors::Both,
    summary: "Vertex or compute work reads what the pass just before it stored.",
    what: "A vertex shader or a dispatch reads an image that a pass stored, with no other work between the two on \
        their queue. For a dispatch that writes another image, `compute-post-process` reports it instead.",
    why: "Vertex and compute work normally run ahead of fragment work. Here they must wait for it, and the \
        fragment hardware then waits for them.",
    fix: "Put independent work between the two, use the last frame's result, or read the image in a fragment \
        shader.",
    example: Example::c(
        "
        renderHeightMap(); renderTerrain(); renderShadows();",
        "
        renderHeightMap(); renderShadows(); renderTerrain(); // Its vertex shader reads the height map.",
    ),
    sources: &[arm::GPU_PIPELINING, qualcomm::CONCURRENT_BINNING],
    thresholds: &[&RECURRENCE],
    checks: &[Check::PassOutputRead(check)],
};

fn check(read: &PassOutputRead, findings: &mut Findings) {
    let PassOutputRead { producer, consumer, image, .. } = *read;
    if read.is_direct && (consumer.is_some() || read.written.is_none()) {
        findings.report(Case::of(&producer.identity), |targets| {
            let reader = if consumer.is_some() { "vertex work of $reader" } else { "a dispatch" };
            let message = format!(
                "$image is read by {reader} straight after $pass stores it, so {targets} cannot overlap the two."
            );
            let mut finding =
                Finding::new(Level::Advice, targets, message).about("image", image).about("pass", &producer.subject);
            if let Some(consumer) = consumer {
                finding = finding.about("reader", &consumer.subject);
            }
            let fix = "record independent work between the two, or read the image of the frame before";
            Ok(finding.identified_by(producer.labels.stems()).fix(fix))
        });
    }
}
