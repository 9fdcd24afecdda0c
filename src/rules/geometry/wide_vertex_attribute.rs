use crate::model::format;
use crate::rules::drawing;
use crate::rules::prelude::*;
use crate::track::{DrawConfig, PassRun};

pub static RULE: Rule = Rule {
    name: "wide-vertex-attribute",
    code: "TILEWARN808",
    level: Level::Advice,
    vendors: Vendors::Both,
    summary: "32-bit float attributes carry more precision than is likely to be needed.",
    what: "Large draws read per-vertex attributes of two or more 32-bit floats that the position does not depend on, \
        or that the shader declares at medium precision.",
    why: "Narrower formats are converted for free as they are fetched, and take half the bandwidth or less.",
    fix: "Use 16-bit formats for texture coordinates, `A2B10G10R10` for normals and 8 bits for colours.",
    example: Example::c(
        "
        normal.format = VK_FORMAT_R32G32B32_SFLOAT;
        uv.format     = VK_FORMAT_R32G32_SFLOAT;",
        "
        normal.format = VK_FORMAT_A2B10G10R10_SNORM_PACK32;
        uv.format     = VK_FORMAT_R16G16_SFLOAT;",
    ),
    sources: &[arm::ATTRIBUTE_PRECISION, qualcomm::VERTEX_BUFFER_LAYOUT],
    thresholds: &[&super::VERTICES, &RECURRENCE],
    checks: &[Check::DrawConfig(check)],
};

fn check(config: &DrawConfig, _: &PassRun, findings: &mut Findings) {
    let interface = config.program.interface;
    let could_be_narrow = interface.inputs & (!interface.position_inputs | interface.relaxed_inputs);
    let wide = (config.attributes.iter())
        .filter(|it| format::float_bits(it.format) == Some(32) && it.bytes() > 4 && it.is_among(could_be_narrow))
        .filter(|it| !it.is_per_instance && it.stride > 0);
    if wide.clone().next().is_none() {
        return findings.pass_over("it reads no 32-bit float vectors that could be narrower");
    }
    if !drawing::is_large(config, findings.threshold(&super::VERTICES)) {
        return findings.pass_over("it draws fewer vertices than the threshold");
    }
    drawing::report_pipeline(findings, config.subject(drawing::VERTEX), "", |targets| {
        let bytes: u32 = wide.clone().map(|it| it.bytes()).sum();
        let message = format!(
            "$pipeline reads {} as 32-bit floats, {bytes} bytes a vertex, where less precision is likely to be enough.",
            super::locations(wide)
        );
        Ok(drawing::advice(targets, message).fix("use 16-bit, A2B10G10R10 or 8-bit formats for them"))
    });
}
