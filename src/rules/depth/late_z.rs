use crate::rules::drawing;
use crate::rules::prelude::*;
use crate::shader::Traits;
use crate::track::{EarlyDepthLoss, LossKind};

pub static RULE: Rule = Rule {
    name: "late-z",
    code: "TILEWARN705",
    level: Level::Advice,
    vendors: Vendors::Both,
    summary: "A draw that needs a late depth test comes before plain opaque draws.",
    what: "A draw tests and writes depth with alpha-to-coverage, or with a fragment shader that discards, writes \
        depth, the sample mask or memory, and plain opaque draws follow. Code that a specialization constant switches \
        off does not count, nor does a shader with `early_fragment_tests`.",
    why: "Its fragments must be shaded before their depth is known, and later fragments at the same pixels wait for \
        them. Drawn after the plain geometry, more of them are rejected unshaded.",
    fix: "Draw plain opaque geometry first, then alpha-tested geometry. Give materials that never discard a variant \
        without it.",
    example: Example::c(
        "
        drawFoliage(cmd); // Its fragment shader discards.
        drawOpaque(cmd);",
        "
        drawOpaque(cmd);
        drawFoliage(cmd);",
    ),
    sources: &[qualcomm::EARLY_Z_REJECTION, arm::DRAW_ORDER, arm::DISCARDS],
    thresholds: &[&RECURRENCE],
    checks: &[Check::EarlyDepthLoss(check)],
};

const CAUSES: [(Traits, &str); 4] = [
    (Traits::DISCARDS, "discards"),
    (Traits::WRITES_DEPTH, "sets depth in its shader"),
    (Traits::WRITES_SAMPLE_MASK, "writes the sample mask"),
    (Traits::WRITES_MEMORY, "writes to memory"),
];

fn check(loss: &EarlyDepthLoss, findings: &mut Findings) {
    if loss.kind != LossKind::LateZ {
        return findings.pass_over("only a draw that needs a late depth test counts for this rule");
    }
    if loss.later_draws == 0 {
        return findings.pass_over("no plain opaque draw follows it");
    }
    drawing::report_loss(findings, loss, "", |targets, draw| {
        let cause = CAUSES.iter().find(|(cause, _)| loss.config.program.traits.contains(*cause));
        let message = format!(
            "{draw} {} and so updates depth late, ahead of {}.",
            cause.map_or("uses alpha-to-coverage", |(_, words)| words),
            text::counted(loss.later_draws, "plain opaque draw")
        );
        Ok(drawing::advice(targets, message).fix("draw the plain opaque geometry first"))
    });
}
