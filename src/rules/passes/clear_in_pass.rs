use super::{blame, wording};
use crate::rules::prelude::*;
use crate::track::Role;

pub static RULE: Rule = Rule {
    name: "clear-in-pass",
    code: "TILEWARN207",
    level: Level::Warning,
    vendors: Vendors::Both,
    summary: "`vkCmdClearAttachments` clears a whole attachment before anything is drawn.",
    what: "In every frame, the command covers the whole render area and all layers before the first draw that could \
        touch the attachment. Partial clears are fine.",
    why: "A clear by `loadOp` is free on a tiler. The command is a draw, and with `LOAD_OP_LOAD` the old contents \
        are read first.",
    fix: "Use `VK_ATTACHMENT_LOAD_OP_CLEAR` and drop the command.",
    sources: &[super::ARM_PASSES],
    thresholds: &[&RECURRENCE],
    checks: &[Check::Attachment(check)],
};

fn check(role: &Role, findings: &mut Findings) {
    findings.rejudge(&role.site, (), role.version(), |targets| {
        let cleared = blame::nonempty(role.history.cleared_first)?;
        let message = format!(
            "$1 clears all of {} with vkCmdClearAttachments before its first draw.",
            wording::part(role, cleared)
        );
        let fix = wording::set_load(role, cleared, "CLEAR") + ", and drop the command";
        Some(wording::finding(role, Level::Warning, targets, message).wastes(role.load_of(cleared)).fix(fix))
    });
}
