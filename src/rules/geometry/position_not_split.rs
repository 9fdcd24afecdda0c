use crate::model::VertexAttribute;
use crate::rules::drawing;
use crate::rules::prelude::*;
use crate::track::{DrawConfig, PassRun};

pub static RULE: Rule = Rule {
    name: "position-not-split",
    code: "TILEWARN807",
    level: Level::Advice,
    vendors: Vendors::Both,
    summary: "The vertex layout makes the position pass fetch bytes that it does not need.",
    what: "Large draws take the attributes that the position depends on from a binding whose stride holds more than \
        those; or give each of the other attributes a buffer of its own; or pad the stride of the others to a power \
        of two. What the position depends on is read from the vertex shader.",
    why: "Both GPUs first shade positions alone, and fetch the rest only for triangles that survive culling. Memory \
        is read in whole cache lines, so whatever lies between positions is fetched for nothing.",
    fix: "Use two tightly packed streams: what the position needs, and all the rest interleaved. Arm suggests two \
        buffers, and Qualcomm two parts of one.",
    example: Example::c(
        "
        struct Vertex { float position[3]; uint32_t normal; uint16_t uv[2]; }; // Binding 0.",
        "
        struct Position   { float position[3]; };               // Binding 0.
        struct Attributes { uint32_t normal; uint16_t uv[2]; }; // Binding 1.",
    ),
    sources: &[qualcomm::VERTEX_BUFFER_LAYOUT, arm::ATTRIBUTE_LAYOUT],
    thresholds: &[&super::VERTICES, &RECURRENCE],
    checks: &[Check::DrawConfig(check)],
};

fn check(config: &DrawConfig, _: &PassRun, findings: &mut Findings) {
    if !drawing::is_large(config, findings.threshold(&super::VERTICES)) {
        return findings.pass_over("it draws fewer vertices than the threshold");
    }
    let interface = config.program.interface;
    let all = || config.attributes.iter().filter(|it| !it.is_per_instance && it.stride > 0 && it.bytes() > 0);
    let feeds_position = |it: &&VertexAttribute| it.is_among(interface.position_inputs);
    let others = || all().filter(|it| !feeds_position(it) && it.is_among(interface.inputs));
    let in_same_binding = |it: &VertexAttribute| {
        let binding = it.binding;
        all().filter(move |other| other.binding == binding)
    };
    // Attributes have to be aligned, so fewer than 4 spare bytes do not count as padding.
    let spare_bytes =
        |it: &VertexAttribute, used: u32| (it.stride >= used + 4).then_some((it.binding, used, it.stride));

    let mixed = all()
        .filter(feeds_position)
        .find_map(|it| spare_bytes(it, in_same_binding(it).filter(feeds_position).map(|it| it.bytes()).sum()));
    let mut interleaved = others().filter(|it| it.stride.is_power_of_two() && in_same_binding(it).count() > 1);
    let padded = interleaved.find_map(|it| spare_bytes(it, in_same_binding(it).map(|it| it.bytes()).sum()));
    let is_scattered = others().count() > 1 && others().all(|it| it.stride == it.bytes());
    let variant = match (mixed, padded) {
        (Some(_), _) => "mixed",
        (_, Some(_)) => "padded",
        _ if is_scattered => "scattered",
        _ => {
            return findings
                .pass_over("the position has a tightly packed binding, and the rest is not padded or split");
        }
    };
    drawing::report_pipeline(findings, config.subject(drawing::VERTEX), variant, |targets| {
        let message = match (mixed, padded) {
            (Some((binding, used, stride)), _) => {
                format!("$pipeline needs {used} of each {stride} bytes of vertex binding {binding} for the position.")
            }
            (_, Some((binding, used, stride))) => {
                format!("$pipeline pads vertex binding {binding} from {used} bytes to {stride}.")
            }
            _ => format!("$pipeline takes {} attributes besides the position from a buffer each.", others().count()),
        };
        Ok(drawing::advice(targets, message)
            .fix("use two tightly packed streams: what the position needs, and the rest interleaved"))
    });
}
