use super::wording;
use crate::rules::prelude::*;
use crate::track::{AttachmentHistory, Direction, Readers};

pub static RULE: Rule = Rule {
    name: "oversized-target",
    code: "TILEWARN237",
    level: Level::Advice,
    vendors: Vendors::Both,
    summary: "A colour target is far larger than the picture that is presented.",
    what: "Frame after frame, a pass stores a colour attachment for a shader or a blit to read, and its render area \
        is at least twice as wide and twice as high as the swapchain. An application with no swapchain is not \
        judged.",
    why: "Each of those pixels is shaded, stored and read back, and then filtered away.",
    fix: "Render at the size of the output. If the extra pixels are for anti-aliasing, 4× MSAA is far cheaper on a \
        tiler.",
    example: Example::c(
        "
        sceneInfo.extent = (VkExtent3D){ 3840, 2160, 1 }; // The swapchain is 1280×720.",
        "
        sceneInfo.extent = (VkExtent3D){ swapchainExtent.width, swapchainExtent.height, 1 };",
    ),
    sources: &[qualcomm::RENDER_SURFACES, arm::BASIC_APPLICATION_OPTIMIZATIONS],
    thresholds: &[&SCALE, &RECURRENCE],
    checks: &[Check::StoreGone(check)],
};

static SCALE: Threshold = Threshold {
    name: "oversized-target-scale",
    meaning: "How many times the swapchain's width and height the render area has.",
    default: 2,
    range: 2..=1000,
};

fn check(history: &AttachmentHistory, findings: &mut Findings) {
    let (case, area) = (Case::of(&history.identity), history.run.area.extent);
    let Some(output) = findings.frames().output.filter(|_| history.attachment().is_color()) else {
        return findings.pass_over("it is not a colour attachment, or nothing has been presented");
    };
    // The display may be turned, so long sides are compared with long ones.
    let sides = |it: vk::Extent2D| [it.width.min(it.height), it.width.max(it.height)].map(u64::from);
    let ([short, long], [output_short, output_long], scale) = (sides(area), sides(output), findings.threshold(&SCALE));
    if short < scale * output_short || long < scale * output_long {
        return findings.withdraw(case, "its render area is not that much larger than the swapchain");
    }
    findings.report(case.evidence(history.version()), |targets| {
        let readers = history.usage.readers;
        if !readers.intersects(Readers::SHADER | Readers::OWN_PIXEL | Readers::BLIT) || readers.contains(Readers::COPY)
        {
            return no_finding("no shader or blit reads it, or it is also copied at its full size");
        }
        let (pixels, needed) = (short * long, output_short * output_long);
        let message = format!(
            "$pass renders {}×{} pixels to $image, {} times as many as the {}×{} that are presented.",
            area.width,
            area.height,
            pixels / needed.max(1),
            output.width,
            output.height
        );
        let moved = [Direction::Load, Direction::Store].map(|it| history.remaining(it, vk::ImageAspectFlags::COLOR));
        let wasted = moved.into_iter().flatten().map(|item| item.scaled(pixels - needed, pixels));
        let fix =
            "unless the picture needs the detail, render at the size of the output, with 4× MSAA against aliasing";
        Ok(wording::of_image(history, targets, message).wastes(wasted).may_change_picture().fix(fix))
    });
}
