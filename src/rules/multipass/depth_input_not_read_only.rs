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
    example: Example::c(
        "
        // The lighting subpass only reads depth.
        VkAttachmentReference depth = { 2, VK_IMAGE_LAYOUT_GENERAL };",
        "
        VkAttachmentReference depth = { 2, VK_IMAGE_LAYOUT_DEPTH_STENCIL_READ_ONLY_OPTIMAL };",
    ),
    sources: &[arm::MULTIPASS_RENDERING],
    thresholds: &[],
    checks: &[Check::Pass(check)],
};

fn check(run: &PassRun, findings: &mut Findings) {
    let pass = &run.pass;
    if pass.subpasses.len() < 2 {
        return findings.pass_over("it has only one subpass");
    }
    let mut has_depth_input = false;
    for (index, subpass) in pass.subpasses.iter().enumerate() {
        for (slot, input) in subpass.inputs.iter().enumerate() {
            if let Some(input) = input.filter(|input| !pass.attachments[input.attachment].is_color()) {
                has_depth_input = true;
                check_input(run, index, slot, input, findings);
            }
        }
    }
    if !has_depth_input {
        findings.pass_over("no subpass has a depth-stencil input attachment");
    }
}

fn check_input(run: &PassRun, index: usize, slot: usize, input: AttachmentRef, findings: &mut Findings) {
    let (pass, is_unified) = (&run.pass, findings.has_unified_layouts());
    let Some(activity) = run.activity.get(index) else { return };
    let attached = pass.subpasses[index].depth_stencil.filter(|depth| depth.attachment == input.attachment);
    let allows_writes = |it: &AttachmentRef| is_writable(pass, *it) && !(is_unified && it.layout == Layout::GENERAL);
    let Some(writable) = attached.into_iter().chain([input]).find(allows_writes) else {
        return findings.pass_over(format_args!("subpass {index} has depth in a read-only layout"));
    };
    let attachment = &pass.attachments[input.attachment];
    let is_cleared_here = pass.first_use(input.attachment) == Some(index)
        && attachment.aspects().any(|(_, operations)| operations.load == vk::AttachmentLoadOp::CLEAR);
    let is_written =
        attached.is_some() && activity.written.depth_stencil().intersects(format::aspects(attachment.format));
    let case = Case::of(&run.subject).variant((index, input.attachment));
    if is_cleared_here || is_written {
        return findings.rule_out(case, format_args!("subpass {index} clears or writes depth or stencil"));
    }
    if activity.draws == 0 {
        return findings.pass_over(format_args!("subpass {index} has no draws"));
    }
    findings.report(case, |targets| {
        let mut fields = format!("pSubpasses[{index}].pInputAttachments[{slot}].layout");
        if attached.is_some() {
            fields += &format!(" and pSubpasses[{index}].pDepthStencilAttachment->layout");
        }
        let message = format!(
            "Subpass {index} of $pass reads depth as an input and writes neither depth nor stencil, yet its layout, \
             {:?}, is writable. That forces late depth tests on {targets}.",
            writable.layout
        );
        let fix = format!("set {fields} to VK_IMAGE_LAYOUT_DEPTH_STENCIL_READ_ONLY_OPTIMAL");
        let finding = Finding::new(Level::Warning, targets, message).about_pass(run).at_creation().fix(fix);
        Ok(finding.identified_by(format!("{index} {slot}")).said(Timing::Settled))
    });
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
