use crate::rules::drawing;
use crate::rules::prelude::*;
use crate::track::IndexedDraw;

pub static RULE: Rule = Rule {
    name: "degenerate-triangles",
    code: "TILEWARN817",
    level: Level::Advice,
    vendors: Vendors::Mali,
    summary: "Strips are joined by degenerate triangles.",
    what: "In a large indexed triangle strip, a tenth or more of the indices repeat the one before.",
    why: "A join takes two or three indices and makes four or more triangles that the tiler has to cull. A restart \
        takes one index and makes none. Qualcomm differs: it advises against restart.",
    fix: "On Mali, end each strip with the restart value. A triangle list suits both vendors.",
    example: None,
    sources: &[arm::INDEX_BUFFER_ENCODING],
    thresholds: &[&super::VERTICES, &RECURRENCE],
    checks: &[Check::Indices(check)],
};

fn check(draw: &IndexedDraw, findings: &mut Findings) {
    let (repeats, count) = (u64::from(draw.facts.repeats), u64::from(draw.facts.count));
    if draw.topology == vk::PrimitiveTopology::TRIANGLE_STRIP
        && 10 * repeats >= count
        && count >= findings.threshold(&super::VERTICES)
    {
        drawing::of_object(findings, &draw.buffer.subject, "", |targets| {
            let message = format!("A strip from $0 spends {repeats} of its {count} indices on degenerate triangles.");
            drawing::advice(targets, message).fix("use primitive restart, or a list; on Adreno, restart is slow")
        });
    }
}
