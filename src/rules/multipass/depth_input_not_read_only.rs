use vk::{ImageAspectFlags as Aspects, ImageLayout as Layout};

use crate::model::{AttachmentRef, Pass, format};
use crate::rules::prelude::*;
use crate::track::PassRun;

pub static RULE: Rule = Rule {
    name: "depth-input-not-read-only",
    code: "TILEWARN103",
    level: Level::Warning,
    vendors: Vendors::Mali,
    summary: "A subpass only reads depth as an input, yet keeps it in a writable layout.",
    what: "A subpass of a render pass object has a depth-stencil input attachment in a layout that allows writes, and \
        none of its draws or clears, in any frame, writes depth or stencil. With `VK_KHR_unified_image_layouts`, \
        `GENERAL` does not count.",
    why: "The driver must allow for a write, and so falls back on late depth and stencil tests.",
    fix: "Use `VK_IMAGE_LAYOUT_DEPTH_STENCIL_READ_ONLY_OPTIMAL` in that subpass. It serves depth tests and input \
        attachments at once.",
    example: None,
    sources: &[arm::MULTIPASS_RENDERING],
    thresholds: &[],
    checks: &[Check::Pass(check)],
};

fn check(run: &PassRun, findings: &mut Findings) {
    let pass = &run.pass;
    if pass.subpasses.len() < 2 {
        return;
    }
    let is_unified = findings.has_unified_layouts();
    let is_writable = |pass, it: AttachmentRef| is_writable(pass, it) && !(is_unified && it.layout == Layout::GENERAL);
    for (index, (subpass, activity)) in pass.subpasses.iter().zip(&run.activity).enumerate() {
        for (slot, input) in subpass.inputs.iter().enumerate() {
            let Some(input) = input.filter(|input| !pass.attachments[input.attachment].is_color()) else { continue };
            let attached = subpass.depth_stencil.filter(|depth| depth.attachment == input.attachment);
            if !is_writable(pass, input) && !attached.is_some_and(|depth| is_writable(pass, depth)) {
                continue;
            }
            let attachment = &pass.attachments[input.attachment];
            let is_cleared_here = pass.first_use(input.attachment) == Some(index)
                && attachment.aspects().any(|(_, operations)| operations.load == vk::AttachmentLoadOp::CLEAR);
            let case = (index, input.attachment);
            if is_cleared_here
                || attached.is_some() && activity.written.depth_stencil().intersects(format::aspects(attachment.format))
            {
                findings.rule_out(Case::of(&run.subject).variant(case), "");
            } else if activity.draws > 0 {
                findings.judge(&run.subject, case, |targets| {
                    let mut fields = format!("pSubpasses[{index}].pInputAttachments[{slot}].layout");
                    if attached.is_some() {
                        fields += &format!(" and pSubpasses[{index}].pDepthStencilAttachment->layout");
                    }
                    let message = format!(
                        "Subpass {index} of $0 reads depth as an input and writes neither depth nor stencil, yet its \
                         layout, {:?}, is writable. That forces late depth tests on {targets}.",
                        attached.filter(|&depth| is_writable(pass, depth)).unwrap_or(input).layout
                    );
                    let fix = format!("set {fields} to VK_IMAGE_LAYOUT_DEPTH_STENCIL_READ_ONLY_OPTIMAL");
                    let finding = Finding::new(Level::Warning, targets, message)
                        .also_about(run.subjects())
                        .at_creation()
                        .fix(fix);
                    Some(finding.identified_by(format!("{index} {slot}")).said(Timing::Settled))
                });
            }
        }
    }
}

fn is_writable(pass: &Pass, reference: AttachmentRef) -> bool {
    let always = |layout| {
        matches!(
            layout,
            Layout::GENERAL
                | Layout::ATTACHMENT_OPTIMAL
                | Layout::DEPTH_STENCIL_ATTACHMENT_OPTIMAL
                | Layout::DEPTH_ATTACHMENT_OPTIMAL
                | Layout::STENCIL_ATTACHMENT_OPTIMAL
                | Layout::ATTACHMENT_FEEDBACK_LOOP_OPTIMAL_EXT
                | Layout::RENDERING_LOCAL_READ_KHR
        )
    };
    let aspects = format::aspects(pass.attachments[reference.attachment].format);
    let (depth, stencil) = (reference.layout, reference.stencil_layout);
    aspects.contains(Aspects::DEPTH) && (always(depth) || depth == Layout::DEPTH_ATTACHMENT_STENCIL_READ_ONLY_OPTIMAL)
        || aspects.contains(Aspects::STENCIL)
            && (always(stencil) || stencil == Layout::DEPTH_READ_ONLY_STENCIL_ATTACHMENT_OPTIMAL)
}
