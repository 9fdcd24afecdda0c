use crate::rules::drawing;
use crate::rules::prelude::*;
use crate::track::{Effects, Loss, Setback};

pub static RULE: Rule = Rule {
    name: "opaque-after-blended",
    code: "TILEWARN706",
    level: Level::Advice,
    vendors: Vendors::Both,
    summary: "Opaque draws follow blended ones.",
    what: "In one pass, an opaque draw that writes depth follows a depth-tested draw that blends. A blended draw that \
        writes depth is left to `lrz-write-lost` and `fragment-prepass-ended` where a target has those.",
    why: "The blended fragments are shaded even where the later draws cover them, and they keep the GPU from dropping \
        what lies beneath.",
    fix: "Draw all opaque geometry first, then blended geometry from back to front.",
    sources: &["Arm, *Arm GPU Best Practices Developer Guide* 3.4, 3.4 Optimizing the draw call render order"],
    thresholds: &[&RECURRENCE],
    checks: &[Check::Setback(check)],
};

fn check(setback: &Setback, findings: &mut Findings) {
    if setback.loss != Loss::BlendedEarly || setback.paid == 0 {
        return;
    }
    let has_closer_rule = !(findings.targets.adreno() | drawing::with_fragment_prepass(findings.targets)).is_empty();
    if has_closer_rule && setback.style.effects.contains(Effects::WRITES_DEPTH) {
        return;
    }
    drawing::of_setback(findings, setback, "", |targets, draw| {
        let paid = words::counted(setback.paid, "opaque draw");
        drawing::advice(
            targets,
            format!("{draw} blends ahead of {paid}, so it is shaded even where it ends up hidden."),
        )
        .fix("draw all opaque geometry before blended geometry")
    });
}
