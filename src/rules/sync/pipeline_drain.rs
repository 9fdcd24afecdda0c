use super::blockage;
use crate::rules::prelude::*;
use crate::track::{Blockage, Narrowest};

pub static RULE: Rule = Rule {
    name: "pipeline-drain",
    code: "TILEWARN501",
    level: Level::Warning,
    vendors: Vendors::Both,
    summary: "A barrier between two passes of a frame drains the GPU.",
    what: "A barrier or an external dependency waits for `BOTTOM_OF_PIPE`, `ALL_GRAPHICS` or `ALL_COMMANDS` and \
        holds back `TOP_OF_PIPE`, `ALL_GRAPHICS` or `ALL_COMMANDS`, though no vertex work after it needs \
        fragment work before it. The finding gives the masks that the work on both sides needs. Uses of buffers \
        are not followed, so a barrier that could order a write to one is left alone unless narrower masks serve \
        any use.",
    why: "A tiler bins the next pass while it shades the last. With such a barrier each of the two halves of the \
        GPU idles while the other works.",
    fix: "Name the stages that write and those that read, such as `COLOR_ATTACHMENT_OUTPUT` and `FRAGMENT_SHADER`.",
    sources: &[super::ARM_SYNCHRONIZATION],
    thresholds: &[&RECURRENCE],
    checks: &[Check::Blockage(check)],
};

fn check(blockage: &Blockage, findings: &mut Findings) {
    if blockage::drains(blockage) {
        blockage::judge(blockage, findings, Narrowest::points_backward, |targets, fault| {
            let message =
                format!("{fault}. On {targets} the later pass's vertex work then waits for all earlier work.");
            Finding::new(Level::Warning, targets, message)
        });
    }
}
