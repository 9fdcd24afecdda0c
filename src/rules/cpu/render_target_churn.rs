use crate::rules::prelude::*;
use crate::track::{Call, Device};

pub static RULE: Rule = Rule {
    name: "render-target-churn",
    code: "TILEWARN625",
    level: Level::Warning,
    vendors: Vendors::Both,
    summary: "Render targets or framebuffers are made anew in the frame loop.",
    what: "In the frame loop, an image that can be an attachment is created soon after one of the same format and \
        size was destroyed, even if its memory stays allocated. It is advice for framebuffers. External images are \
        exempt.",
    why: "Each new image costs CPU time for its layout, views and descriptors, and starts undefined, so its \
        compression metadata is set up again and Mali cannot skip unchanged tiles. For each new framebuffer the \
        driver lays out the tiles again.",
    fix: "Keep images and framebuffers in a cache, by their description. Imageless framebuffers and dynamic \
        rendering need fewer.",
    example: Example::c(
        "
        // In every frame:
        vkDestroyImage(device, bloom, NULL);
        vkCreateImage(device, &bloomInfo, NULL, &bloom);",
        "
        // In every frame:
        bloom = findOrCreateImage(&cache, &bloomInfo);",
    ),
    sources: &[arm::ALLOCATING_MEMORY, arm::TRANSACTION_ELIMINATION],
    thresholds: &[&FRAME_LOOP],
    checks: &[Check::Call(check)],
};

fn check(call: Call, _: &Device, findings: &mut Findings) {
    let (calls, level, objects, command) = match call {
        Call::RecreateImage(calls) => (calls, Level::Warning, "Render targets", "vkCreateImage"),
        Call::RecreateFramebuffer(calls) => (calls, Level::Advice, "Framebuffers", "vkCreateFramebuffer"),
        _ => return findings.pass_over("only a render target or a framebuffer that replaces a destroyed one counts"),
    };
    findings.report(Case::of(&Application).variant(command).in_frame_loop(), |targets| {
        let calls = text::counted(calls.a_frame(), "call");
        let message =
            format!("{objects} are destroyed and made anew in the frame loop, with {calls} of {command} a frame.");
        Ok(Finding::new(level, targets, message)
            .identified_by(command)
            .fix("keep them in a cache, by their description"))
    });
}
