use crate::rules::drawing;
use crate::rules::prelude::*;
use crate::track::{DrawConfig, PassRun};

pub static RULE: Rule = Rule {
    name: "unused-vertex-attribute",
    code: "TILEWARN809",
    level: Level::Advice,
    vendors: Vendors::Both,
    summary: "A vertex attribute is bound and never read.",
    what: "Large draws have an attribute that no code of the vertex shader reads, once it is specialized.",
    why: "Its bytes share cache lines with those that are read, so they are fetched all the same.",
    fix: "Take it out of the vertex input and the buffer. A depth-only pass is best given positions alone.",
    example: Example::c(
        "
        // The shadow pass's vertex shader reads only the position.
        vertexInput.vertexAttributeDescriptionCount = 3; // Position, normal and UV.",
        "
        vertexInput.vertexAttributeDescriptionCount = 1; // Position, in a binding of its own.",
    ),
    sources: &[arm::ATTRIBUTE_LAYOUT],
    thresholds: &[&super::VERTICES, &RECURRENCE],
    checks: &[Check::DrawConfig(check)],
};

fn check(config: &DrawConfig, _: &PassRun, findings: &mut Findings) {
    let unread = config.attributes.iter().filter(|it| it.stride > 0 && !it.is_among(config.program.interface.inputs));
    if unread.clone().next().is_none() {
        return findings.pass_over("its vertex shader reads every attribute");
    }
    if !drawing::is_large(config, findings.threshold(&super::VERTICES)) {
        return findings.pass_over("it draws fewer vertices than the threshold");
    }
    drawing::report_pipeline(findings, config.subject(drawing::VERTEX), "", |targets| {
        let message = format!("$pipeline is given {}, which its vertex shader never reads.", super::locations(unread));
        Ok(drawing::advice(targets, message).fix("take what is not read out of the vertex input and the buffer"))
    });
}
