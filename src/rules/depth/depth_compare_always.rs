use crate::rules::drawing;
use crate::rules::prelude::*;
use crate::track::{EarlyDepthLoss, LossKind};

pub static RULE: Rule = Rule {
    name: "depth-compare-always",
    code: "TILEWARN702",
    level: Level::Warning,
    vendors: Vendors::Adreno,
    summary: "Depth is written with `ALWAYS` or `NOT_EQUAL` before other draws test it.",
    what: "A draw writes depth with one of those compare operations, and depth-tested draws follow in the pass before \
        depth is cleared.",
    why: "Such a write can move depth either way, so LRZ, Adreno's low-resolution depth test, rejects nothing until \
        the next clear.",
    fix: "Use the pass's usual compare operation, or turn depth writes off. A sky is best drawn last, at the far \
        plane, with `LESS_OR_EQUAL`.",
    example: Example::c(
        "
        // The sky is drawn first.
        sky.depthCompareOp   = VK_COMPARE_OP_ALWAYS;
        sky.depthWriteEnable = VK_TRUE;",
        "
        // The sky is drawn after the opaque geometry, at the far plane.
        sky.depthCompareOp   = VK_COMPARE_OP_LESS_OR_EQUAL;
        sky.depthWriteEnable = VK_FALSE;",
    ),
    sources: &[qualcomm::LRZ],
    thresholds: &[&RECURRENCE],
    checks: &[Check::EarlyDepthLoss(check)],
};

fn check(loss: &EarlyDepthLoss, findings: &mut Findings) {
    if loss.kind != LossKind::Unordered {
        return findings.pass_over("only a depth write with ALWAYS or NOT_EQUAL counts for this rule");
    }
    if loss.later_draws == 0 {
        return findings.pass_over("no depth-tested draw follows before depth is cleared");
    }
    drawing::report_loss(findings, loss, "", |targets, draw| {
        let message = format!(
            "{draw} writes depth with {:?}, which turns LRZ off on {targets} for {}.",
            loss.config.state.depth_compare(),
            text::counted(loss.later_draws, "later draw")
        );
        Ok(Finding::new(Level::Warning, targets, message)
            .fix("give it the depthCompareOp of the other draws, turn its depthWriteEnable off, or draw it last"))
    });
}
