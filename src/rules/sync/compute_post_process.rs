use crate::rules::prelude::*;
use crate::track::Handover;

pub static RULE: Rule = Rule {
    name: "compute-post-process",
    code: "TILEWARN511",
    level: Level::Advice,
    vendors: Vendors::Both,
    summary: "A dispatch turns a pass's output into another image.",
    what: "A dispatch reads an image that a pass of the same frame stored, and has another as a storage image. An \
        algorithm that shares data between neighbouring pixels may still be faster in compute.",
    why: "A fragment shader writes through the tile, keeps framebuffer compression, and does not have to wait for \
        all earlier fragment work before it starts.",
    fix: "Draw a full-screen triangle into the second image instead.",
    sources: &[
        "Qualcomm, *Adreno GPU on Mobile: Best Practices*, Compute Shaders",
        "Arm, *Arm GPU Best Practices Developer Guide* 3.4, 9.1 Image processing",
    ],
    thresholds: &[&RECURRENCE],
    checks: &[Check::Handover(check)],
};

fn check(handover: &Handover, findings: &mut Findings) {
    if let Handover { consumer: None, written: Some(written), producer, image, .. } = *handover {
        findings.judge(&producer.site, (), |targets| {
            let message = "A dispatch reads $1, which $2 stored, and writes $0 as a storage image.";
            let finding = Finding::new(Level::Advice, targets, message).about([written, image, &producer.subject]);
            Some(finding.at_creation().fix("unless it shares data between pixels, do it in a fragment shader"))
        });
    }
}
