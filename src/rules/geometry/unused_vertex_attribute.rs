use crate::rules::drawing;
use crate::rules::prelude::*;
use crate::track::{PassRun, Style};

pub static RULE: Rule = Rule {
    name: "unused-vertex-attribute",
    code: "TILEWARN809",
    level: Level::Advice,
    vendors: Vendors::Both,
    summary: "A vertex attribute is bound and never read.",
    what: "Large draws have an attribute that no code of the vertex shader reads, once it is specialized.",
    why: "Its bytes share cache lines with those that are read, so they are fetched all the same.",
    fix: "Take it out of the vertex input and the buffer. A depth-only pass is best given positions alone.",
    sources: &["Arm, *Arm GPU Best Practices Developer Guide* 3.4, 5.6 Attribute layout"],
    thresholds: &[&super::VERTICES, &RECURRENCE],
    checks: &[Check::Style(check)],
};

fn check(style: &Style, _: &PassRun, findings: &mut Findings) {
    let unread = style.attributes.iter().filter(|it| it.stride > 0 && !it.is_among(style.program.interface.inputs));
    if unread.clone().next().is_some() && drawing::is_large(style, findings.threshold(&super::VERTICES)) {
        drawing::of_object(findings, style.subject(drawing::VERTEX), "", |targets| {
            drawing::advice(
                targets,
                format!("$0 is given {}, which its vertex shader never reads.", super::locations(unread)),
            )
            .fix("take what is not read out of the vertex input and the buffer")
        });
    }
}
