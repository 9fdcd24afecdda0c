use crate::rules::drawing;
use crate::rules::prelude::*;
use crate::track::{DrawEffects, EarlyDepthLoss, LossKind};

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
    example: Example::c(
        "
        drawParticles(cmd); // They blend.
        drawOpaque(cmd);",
        "
        drawOpaque(cmd);
        drawParticles(cmd);",
    ),
    sources: &[arm::DRAW_ORDER],
    thresholds: &[&RECURRENCE],
    checks: &[Check::EarlyDepthLoss(check)],
};

fn check(loss: &EarlyDepthLoss, findings: &mut Findings) {
    if loss.kind != LossKind::BlendedEarly {
        return findings.pass_over("only a depth-tested draw that blends counts for this rule");
    }
    if loss.later_draws == 0 {
        return findings.pass_over("no opaque draw follows it");
    }
    let has_more_specific_rule =
        !(findings.targets.adreno() | drawing::with_fragment_prepass(findings.targets)).is_empty();
    if has_more_specific_rule && loss.config.effects.contains(DrawEffects::WRITES_DEPTH) {
        return findings.pass_over("it writes depth, which lrz-write-lost or fragment-prepass-ended reports instead");
    }
    drawing::report_loss(findings, loss, "", |targets, draw| {
        let later_draws = text::counted(loss.later_draws, "opaque draw");
        let message = format!("{draw} blends ahead of {later_draws}, so it is shaded even where it ends up hidden.");
        Ok(drawing::advice(targets, message).fix("draw all opaque geometry before blended geometry"))
    });
}
