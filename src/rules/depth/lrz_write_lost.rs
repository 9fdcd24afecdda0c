use crate::rules::drawing;
use crate::rules::prelude::*;
use crate::track::{EarlyDepthLoss, LossKind};

pub static RULE: Rule = Rule {
    name: "lrz-write-lost",
    code: "TILEWARN703",
    level: Level::Warning,
    vendors: Vendors::Adreno,
    summary: "A draw stops LRZ from being updated, and opaque draws follow.",
    what: "Before further opaque draws in the pass, a draw writes depth with blending, with a logic op that reads the \
        attachment, or with some but not all of its colour channels or attachments masked. A depth-only draw is fine, \
        and so is masking a channel that the format lacks. Blending that changes nothing is left to `noop-blend`. It \
        is advice for the stencil test, framebuffer fetch, advanced blending, and a depth write in a subpass that \
        reads an earlier one's attachment.",
    why: "From that draw until the next clear, LRZ, Adreno's low-resolution depth test, still rejects fragments but is \
        not updated. So it cannot reject what the later opaque draws hide.",
    fix: "Draw it after the opaque draws, or turn its depth writes off.",
    example: Example::c(
        "
        // Decals, which are drawn before some of the opaque geometry.
        decalBlend.blendEnable      = VK_TRUE;
        decalDepth.depthWriteEnable = VK_TRUE;",
        "
        // Decals, which are drawn before some of the opaque geometry.
        decalBlend.blendEnable      = VK_TRUE;
        decalDepth.depthWriteEnable = VK_FALSE;",
    ),
    sources: &[qualcomm::LRZ],
    thresholds: &[&RECURRENCE],
    checks: &[Check::EarlyDepthLoss(check)],
};

fn check(loss: &EarlyDepthLoss, findings: &mut Findings) {
    let (level, cause, verb) = match loss.kind {
        LossKind::Frozen(cause) => (Level::Warning, cause, "stops"),
        LossKind::LikelyFrozen(cause) => (Level::Advice, cause, "is likely to stop"),
        _ => return findings.pass_over("only a draw that stops LRZ updates counts for this rule"),
    };
    if loss.later_draws == 0 {
        return findings.pass_over("no opaque draw follows it");
    }
    drawing::report_loss(findings, loss, cause, |targets, draw| {
        let later_draws = text::counted(loss.later_draws, "later opaque draw");
        let fix = match level {
            Level::Warning => "draw it after the opaque draws, or turn its depthWriteEnable off",
            _ => "draw the plain opaque geometry first",
        };
        let message = format!("{draw} {cause}, which {verb} LRZ updates on {targets} for {later_draws}.");
        Ok(Finding::new(level, targets, message).fix(fix))
    });
}
