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
    example: None,
    sources: &[arm::RENDER_PASSES],
    thresholds: &[&RECURRENCE],
    checks: &[Check::TransferGone(check)],
};

fn check(clear: &TransferHistory, findings: &mut Findings) {
    if clear.kind != TransferKind::Clear {
        return;
    }
    findings.rejudge(&clear.identity, (), clear.write.bytes << 1 | u64::from(clear.was_read), |targets| {
        let is_color = clear.image.kind.formats().iter().all(|&format| format::is_color(format));
        let command = wording::clear_command(is_color);
        let message =
            format!("$0 is cleared by {command}, and then overwritten or discarded before anything reads it.");
        let finding = Finding::new(Level::Warning, targets, message)
            .also_about([&clear.image])
            .identified_by(clear.labels.stems());
        (!clear.was_read).then(|| finding.wastes([clear.write]).fix(format!("drop that {command}")))
    });
}
