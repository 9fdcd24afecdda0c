use crate::rules::drawing;
use crate::rules::prelude::*;
use crate::track::{EarlyDepthLoss, LossKind};

pub static RULE: Rule = Rule {
    name: "fragment-prepass-ended",
    code: "TILEWARN707",
    level: Level::Advice,
    vendors: Vendors::Mali,
    summary: "A draw ends the fragment prepass before the opaque draws are done.",
    what: "On Mali-G725 and later, opaque draws follow one that is transparent and writes depth or stencil; that \
        writes only depth or stencil after a transparent draw; that writes fewer colour attachments than the draw \
        before it; that makes its colour from an atomic; or that reads its coverage.",
    why: "The prepass removes hidden fragments whatever the order of draws, but in each tile it stops at the first \
        draw that it cannot handle.",
    fix: "Move the draw after the opaque ones, or remove the cause.",
    example: Example::c(
        "
        drawWater(cmd); // It blends and writes depth.
        drawOpaque(cmd);",
        "
        drawOpaque(cmd);
        drawWater(cmd);",
    ),
    sources: &[arm::DRAW_ORDER],
    thresholds: &[&RECURRENCE],
    checks: &[Check::EarlyDepthLoss(check)],
};

fn check(loss: &EarlyDepthLoss, findings: &mut Findings) {
    let LossKind::PrepassEnded(cause) = loss.kind else {
        return findings.pass_over("only a draw that ends the fragment prepass counts for this rule");
    };
    if loss.later_draws == 0 {
        return findings.pass_over("no opaque draw follows it");
    }
    drawing::report_loss(findings, loss, cause, |targets, draw| {
        let targets = drawing::with_fragment_prepass(targets);
        let later_draws = text::counted(loss.later_draws, "later opaque draw");
        let message = format!("{draw} {cause}, which ends the fragment prepass on {targets} for {later_draws}.");
        Ok(drawing::advice(targets, message).fix("draw it after the opaque draws"))
    });
}
