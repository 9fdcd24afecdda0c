use crate::rules::drawing;
use crate::rules::prelude::*;
use crate::track::IndexedDraw;

pub static RULE: Rule = Rule {
    name: "vertex-cache-thrash",
    code: "TILEWARN804",
    level: Level::Advice,
    vendors: Vendors::Both,
    summary: "The order of indices has each vertex shaded several times.",
    what: "A large triangle list is run through a cache of the last 32 vertices, and misses it far more often than it \
        has vertices. A grid drawn row by row misses twice for each vertex, and is not reported.",
    why: "A vertex that has left the cache is fetched and shaded again.",
    fix: "Reorder the triangles for the vertex cache when the mesh is built, as meshoptimizer does.",
    example: Example::c(
        "
        writeMesh(file, vertices, indices); // The triangles are in no useful order.",
        "
        meshopt_optimizeVertexCache(indices, indices, indexCount, vertexCount);
        writeMesh(file, vertices, indices);",
    ),
    sources: &[qualcomm::VERTEX_BUFFER_LAYOUT, arm::INDEX_BUFFER_ENCODING],
    thresholds: &[&PERCENT, &super::VERTICES, &RECURRENCE],
    checks: &[Check::Indices(check)],
};

static PERCENT: Threshold = Threshold {
    name: "vertex-cache-thrash-percent",
    meaning: "Vertices shaded, as a share of the vertices used, from which it is reported.",
    default: 250,
    range: 101..=10_000,
};

fn check(draw: &IndexedDraw, findings: &mut Findings) {
    let (shaded, distinct) = (u64::from(draw.facts.shaded), u64::from(draw.facts.distinct));
    if draw.topology != vk::PrimitiveTopology::TRIANGLE_LIST {
        return findings.pass_over("the draw is not a triangle list");
    }
    if shaded - distinct < findings.threshold(&super::VERTICES)
        || 100 * shaded < distinct * findings.threshold(&PERCENT)
    {
        return findings.pass_over("the draw misses the vertex cache less often than the thresholds");
    }
    drawing::report_index_buffer(findings, &draw.buffer.subject, |targets| {
        let times = shaded as f64 / distinct as f64;
        let message = format!("A draw from $buffer shades each of its {distinct} vertices about {times:.1} times.");
        Ok(drawing::advice(targets, message).fix("reorder its triangles for the vertex cache when the mesh is built"))
    });
}
