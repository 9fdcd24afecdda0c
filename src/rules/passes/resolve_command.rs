use super::wording;
use crate::model::AttachmentField;
use crate::rules::prelude::*;
use crate::track::{Readers, Resolve, Role};

pub static RULE: Rule = Rule {
    name: "resolve-command",
    code: "TILEWARN216",
    level: Level::Warning,
    vendors: Vendors::Both,
    summary: "`vkCmdResolveImage` resolves a pass's output.",
    what: "A multisampled attachment is stored by a pass and then resolved, to the same place in its destination, by \
        the command.",
    why: "Every sample is written to memory and read back. Resolving at the end of the pass writes one.",
    fix: "Name the destination as the pass's resolve attachment, and store the multisampled one with `DONT_CARE`.",
    sources: &[super::ARM_MULTISAMPLING],
    thresholds: &[&RECURRENCE],
    checks: &[Check::Resolve(check)],
};

fn check(&Resolve { role, destination, read }: &Resolve, findings: &mut Findings) {
    findings.rejudge(&role.site, (), role.version(), |targets| {
        let is_only_reader = role.history.readers == Readers::RESOLVE;
        let message = "$1 stores every sample of $0, and vkCmdResolveImage reads them back to resolve them to $2.";
        let mut fix = format!("name $2 in {}", resolve_field(role));
        if is_only_reader {
            fix += &format!(", and {}", wording::set_store(role, role.stored(), "DONT_CARE"));
        }
        let wasted = role.store_of(role.stored()).filter(|_| is_only_reader).chain([read]);
        Some(wording::finding(role, Level::Warning, targets, message).about([destination]).wastes(wasted).fix(fix))
    });
}

/// Where the last subpass that draws to the attachment would name its resolve target.
fn resolve_field(role: &Role) -> String {
    let place = role.run.pass.subpasses.iter().enumerate().rev().find_map(|(index, subpass)| {
        let slot = subpass.colors.iter().position(|color| color.is_some_and(|it| it.attachment == role.index))?;
        Some((index, slot))
    });
    match (role.attachment().field, place) {
        (AttachmentField::Listed(_), Some((subpass, slot))) => {
            format!("pSubpasses[{subpass}].pResolveAttachments[{slot}]")
        }
        (field @ AttachmentField::Color(_), _) => format!("{field}.resolveImageView"),
        (field, _) => format!("the pass as the resolve target of {field}"),
    }
}
