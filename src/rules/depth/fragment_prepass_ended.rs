use crate::rules::drawing;
use crate::rules::prelude::*;
use crate::track::{EarlyDepthLoss, LossKind};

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
    example: None,
    sources: &[arm::DRAW_ORDER],
    thresholds: &[&RECURRENCE],
    checks: &[Check::EarlyDepthLoss(check)],
};

fn check(loss: &EarlyDepthLoss, findings: &mut Findings) {
    let (LossKind::PrepassEnded(cause), 1..) = (loss.kind, loss.later_draws) else { return };
    drawing::of_loss(findings, loss, cause, |targets, draw| {
        let (targets, later_draws) =
            (drawing::with_fragment_prepass(targets), text::counted(loss.later_draws, "later opaque draw"));
        drawing::advice(
            targets,
            format!("{draw} {cause}, which ends the fragment prepass on {targets} for {later_draws}."),
        )
        .fix("draw it after the opaque draws")
    });
}
