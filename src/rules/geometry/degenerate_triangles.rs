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
    example: Example::c(
        "
        uint16_t indices[] = {0, 1, 2, 3, 3, 4, 4, 5, 6, 7};",
        "
        uint16_t indices[] = {0, 1, 2, 3, 0xffff, 4, 5, 6, 7};
        inputAssembly.primitiveRestartEnable = VK_TRUE;",
    ),
    sources: &[arm::INDEX_BUFFER_ENCODING],
    thresholds: &[&super::VERTICES, &RECURRENCE],
    checks: &[Check::Indices(check)],
};

fn check(draw: &IndexedDraw, findings: &mut Findings) {
    let (repeats, count) = (u64::from(draw.facts.repeats), u64::from(draw.facts.count));
    if draw.topology != vk::PrimitiveTopology::TRIANGLE_STRIP {
        return findings.pass_over("the draw is not a triangle strip");
    }
    if 10 * repeats < count {
        return findings.pass_over("fewer than a tenth of the indices repeat the one before");
    }
    if count < findings.threshold(&super::VERTICES) {
        return findings.pass_over("the draw has fewer indices than the threshold");
    }
    drawing::report_index_buffer(findings, &draw.buffer.subject, |targets| {
        let message = format!("A strip from $buffer spends {repeats} of its {count} indices on degenerate triangles.");
        Ok(drawing::advice(targets, message).fix("use primitive restart, or a list; on Adreno, restart is slow"))
    });
}
