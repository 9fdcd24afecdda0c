use super::wording;
use crate::model::AttachmentField;
use crate::rules::prelude::*;
use crate::track::{AttachmentHistory, Readers, Resolve, Waste};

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
    example: Example::c(
        "
        color.storeOp = VK_ATTACHMENT_STORE_OP_STORE;
        /* ... after the pass: */
        vkCmdResolveImage(commands, multisampled, srcLayout, output, dstLayout, 1, &region);",
        "
        color.resolveMode      = VK_RESOLVE_MODE_AVERAGE_BIT;
        color.resolveImageView = outputView;
        color.storeOp          = VK_ATTACHMENT_STORE_OP_DONT_CARE;",
    ),
    sources: &[arm::MULTISAMPLING],
    thresholds: &[&RECURRENCE],
    checks: &[Check::Resolve(check)],
};

fn check(&Resolve { history, destination, read }: &Resolve, findings: &mut Findings) {
    findings.report(Case::of(&history.identity).evidence(history.version()), |targets| {
        let is_only_reader = history.usage.readers == Readers::RESOLVE;
        let message = "$pass stores every sample of $image, and vkCmdResolveImage reads them back to resolve them to $destination.";
        let mut fix = format!("name $destination in {}", resolve_field(history));
        if is_only_reader {
            fix += &format!(", and {}", wording::set_store(history, history.stored(), "DONT_CARE"));
        }
        let wasted = history.share(Waste::OnlyResolved).items.into_iter().chain([read]);
        Ok(
            wording::finding(history, Level::Warning, targets, message)
                .about("destination", destination)
                .wastes(wasted)
                .fix(fix),
        )
    });
}

/// Where the last subpass that draws to the attachment would name its resolve target.
fn resolve_field(history: &AttachmentHistory) -> String {
    let place = history.run.pass.subpasses.iter().enumerate().rev().find_map(|(index, subpass)| {
        let slot = subpass.colors.iter().position(|color| color.is_some_and(|it| it.attachment == history.index))?;
        Some((index, slot))
    });
    match (history.attachment().field, place) {
        (AttachmentField::Listed(_), Some((subpass, slot))) => {
            format!("pSubpasses[{subpass}].pResolveAttachments[{slot}]")
        }
        (field @ AttachmentField::Color(_), _) => format!("{field}.resolveImageView"),
        (field, _) => format!("the pass as the resolve target of {field}"),
    }
}
