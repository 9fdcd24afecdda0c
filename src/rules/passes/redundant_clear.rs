use super::wording;
use crate::model::{TransferKind, format};
use crate::rules::prelude::*;
use crate::track::TransferHistory;

pub static RULE: Rule = Rule {
    name: "redundant-clear",
    code: "TILEWARN209",
    level: Level::Warning,
    vendors: Vendors::Both,
    summary: "A clear command's result is overwritten or discarded unread.",
    what: "What `vkCmdClearColorImage` or `vkCmdClearDepthStencilImage` wrote is cleared again, overwritten or \
        discarded before anything reads it, in every frame.",
    why: "The command writes the whole image to memory for nothing.",
    fix: "Drop the command.",
    example: Example::c(
        "
        vkCmdClearColorImage(commands, image, layout, &black, 1, &range);
        color.loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR; // The pass clears it again.",
        "
        color.loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR;",
    ),
    sources: &[arm::RENDER_PASSES],
    thresholds: &[&RECURRENCE],
    checks: &[Check::TransferGone(check)],
};

fn check(clear: &TransferHistory, findings: &mut Findings) {
    if clear.kind != TransferKind::Clear {
        return findings.pass_over("it is written by a blit, not by a clear");
    }
    findings.report(
        Case::of(&clear.identity).evidence(clear.write.bytes << 1 | u64::from(clear.was_read)),
        |targets| {
            if clear.was_read {
                return no_finding("something reads what the clear wrote");
            }
            let is_color = clear.image.kind.formats().iter().all(|&format| format::is_color(format));
            let command = wording::clear_command(is_color);
            let message =
                format!("$image is cleared by {command}, and then overwritten or discarded before anything reads it.");
            let finding = Finding::new(Level::Warning, targets, message).about("image", &clear.image);
            Ok(finding.identified_by(clear.labels.stems()).wastes([clear.write]).fix(format!("drop that {command}")))
        },
    );
}
