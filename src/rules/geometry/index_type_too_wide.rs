use crate::rules::drawing;
use crate::rules::prelude::*;
use crate::track::IndexedDraw;

pub static RULE: Rule = Rule {
    name: "index-type-too-wide",
    code: "TILEWARN801",
    level: Level::Advice,
    vendors: Vendors::Both,
    summary: "32-bit indices would all fit in 16 bits.",
    what: "A large draw uses 32-bit indices, and no draw from that buffer has one above 65534.",
    why: "Indices are read again for each draw, and on Adreno for each bin. Half of those bytes are zeros.",
    fix: "Store the indices as `VK_INDEX_TYPE_UINT16`.",
    example: Example::c(
        "
        // The mesh has 5000 vertices.
        vkCmdBindIndexBuffer(cmd, indices32, 0, VK_INDEX_TYPE_UINT32);",
        "
        vkCmdBindIndexBuffer(cmd, indices16, 0, VK_INDEX_TYPE_UINT16);",
    ),
    sources: &[qualcomm::INDEX_TYPES, arm::INDEX_BUFFER_ENCODING],
    thresholds: &[&super::VERTICES, &RECURRENCE],
    checks: &[Check::Indices(check)],
};

fn check(draw: &IndexedDraw, findings: &mut Findings) {
    let (facts, buffer) = (draw.facts, &draw.buffer.subject);
    if facts.highest >= u16::MAX.into() {
        findings.rule_out(Case::of(buffer), "one of its indices does not fit in 16 bits");
    } else if draw.range.index_bytes == 4 && u64::from(facts.count) >= findings.threshold(&super::VERTICES) {
        drawing::report_index_buffer(findings, buffer, |targets| {
            let message = format!(
                "$buffer has 32-bit indices, but a draw of {} of them reaches only {}.",
                facts.count, facts.highest
            );
            Ok(drawing::advice(targets, message).fix("store them as VK_INDEX_TYPE_UINT16"))
        });
    } else {
        findings.pass_over("its indices are not 32-bit, or the draw has fewer of them than the threshold");
    }
}
