use crate::rules::prelude::*;
use crate::track::Present;

pub static RULE: Rule = Rule {
    name: "swapchain-image-count",
    code: "TILEWARN301",
    level: Level::Warning,
    vendors: Vendors::Both,
    summary: "A swapchain asks for two images with FIFO, or for more than it needs.",
    what: "`minImageCount` and the surface's minimum are below three with `VK_PRESENT_MODE_FIFO_KHR`: a warning on \
        Adreno, and advice on Mali, where two are enough for a program that never misses vsync. Or `minImageCount` is \
        above three and more than one above the surface's minimum: advice. One more than the minimum is never \
        reported, since that adapts to a phone's surface too. The rule checks the number that is requested, since a \
        desktop driver may hand out more images than a phone would.",
    why: "With two images, a frame that just misses vsync leaves the GPU idle until the next, so 50 frames a second \
        become 30. Each image beyond three costs memory and, with FIFO, a frame of latency.",
    fix: "Ask for three images, or for one more than the surface's minimum.",
    example: Example::c(
        "
        info.presentMode   = VK_PRESENT_MODE_FIFO_KHR;
        info.minImageCount = 2;",
        "
        info.presentMode   = VK_PRESENT_MODE_FIFO_KHR;
        info.minImageCount = caps.minImageCount > 3 ? caps.minImageCount : 3;",
    ),
    sources: &[qualcomm::SWAPCHAIN, arm::SWAPCHAIN_IMAGE_COUNT],
    thresholds: &[],
    checks: &[Check::Present(check)],
};

fn check(present: &Present, findings: &mut Findings) {
    let count = present.info.min_image_count;
    let minimum = present.info.surface_state.map(|surface| surface.min_image_count);
    // With the bare minimum, acquiring an image may have to wait for the presentation engine to release one.
    if minimum.is_some_and(|minimum| count.checked_sub(minimum) == Some(1)) {
        return findings.pass_over("minImageCount is one more than the surface's minimum");
    }
    // Android raises a request that is below the surface's minimum.
    if count.max(minimum.unwrap_or(0)) < 3 && present.mode == vk::PresentModeKHR::FIFO {
        findings.report(Case::of(present.subject).variant("few"), |targets| {
            let level = if targets.adreno().is_empty() { Level::Advice } else { Level::Warning };
            let message = format!(
                "$swapchain has minImageCount = {count} with FIFO. On {targets}, a frame that misses vsync then leaves \
                 the GPU idle until the next one."
            );
            Ok(Finding::new(level, targets, message)
                .about("swapchain", present.subject)
                .identified_by("few")
                .fix("set minImageCount to 3"))
        });
    } else if let Some(minimum) = minimum
        && count > minimum.max(3)
    {
        findings.report(Case::of(present.subject).variant("many"), |targets| {
            let message = format!(
                "$swapchain has minImageCount = {count}, though the surface requires only {minimum}. Three images keep \
                 {targets} busy; more cost memory and latency."
            );
            let fix = "set minImageCount to 3, or to one more than the surface's minImageCount";
            Ok(Finding::new(Level::Advice, targets, message)
                .about("swapchain", present.subject)
                .identified_by("many")
                .fix(fix))
        });
    } else if count.max(minimum.unwrap_or(0)) < 3 {
        findings.pass_over("its present mode is not FIFO, so fewer than three images do not stall it");
    } else if minimum.is_none() {
        findings.pass_over("it has three images or more, and the surface's minimum is not known");
    } else {
        findings.pass_over("it has three images, or no more than the surface requires");
    }
}
