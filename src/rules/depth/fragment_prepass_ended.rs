use crate::rules::drawing;
use crate::rules::prelude::*;
use crate::track::{Loss, Setback};

pub static RULE: Rule = Rule {
    name: "fragment-prepass-ended",
    code: "TILEWARN707",
    level: Level::Advice,
    vendors: Vendors::Mali,
    summary: "A draw ends the fragment prepass before the opaque draws are done.",
    what: "From Mali-G725 on. Opaque draws follow one that is transparent and writes depth or stencil; that writes \
        only depth or stencil after a transparent draw; that writes fewer colour attachments than the draw before it; \
        that makes its colour from an atomic; or that reads its coverage.",
    why: "The prepass removes hidden fragments whatever the order of draws, but in each tile it stops at the first \
        draw that it cannot handle.",
    fix: "Move the draw behind the opaque ones, or remove the cause.",
    sources: &["Arm, *Arm GPU Best Practices Developer Guide* 3.4, 3.4 Optimizing the draw call render order"],
    thresholds: &[&RECURRENCE],
    checks: &[Check::Setback(check)],
};

fn check(setback: &Setback, findings: &mut Findings) {
    let (Loss::PrepassEnded(cause), 1..) = (setback.loss, setback.paid) else { return };
    drawing::of_setback(findings, setback, cause, |targets, draw| {
        let (targets, paid) =
            (drawing::with_fragment_prepass(targets), words::counted(setback.paid, "later opaque draw"));
        drawing::advice(targets, format!("{draw} {cause}, which ends the fragment prepass on {targets} for {paid}."))
            .fix("draw it after the opaque draws")
    });
}
