use crate::rules::prelude::*;
use crate::track::{Present, RecentFrames};

pub static RULE: Rule = Rule {
    name: "swapchain-churn",
    code: "TILEWARN307",
    level: Level::Warning,
    vendors: Vendors::Both,
    summary: "A swapchain is recreated in the frame loop with nothing changed.",
    what: "In many recent frames a swapchain was created just like the last one on its surface, and the surface had \
        not changed either. A resize does not count, nor does a recreation after `VK_ERROR_OUT_OF_DATE_KHR`.",
    why: "Each new swapchain allocates its images again and usually drains the GPU first.",
    fix: "Recreate it only when its size or transform changes. If `VK_SUBOPTIMAL_KHR` prompts this, pass the surface's \
        `currentTransform` as `preTransform`, or the result will keep coming back.",
    example: Example::c(
        "
        if (vkQueuePresentKHR(queue, &present) == VK_SUBOPTIMAL_KHR) {
            info.preTransform = VK_SURFACE_TRANSFORM_IDENTITY_BIT_KHR; // Still suboptimal.
            recreateSwapchain(&info);
        }",
        "
        if (vkQueuePresentKHR(queue, &present) == VK_SUBOPTIMAL_KHR) {
            vkGetPhysicalDeviceSurfaceCapabilitiesKHR(gpu, surface, &caps);
            info.preTransform = caps.currentTransform;
            recreateSwapchain(&info);
        }",
    ),
    sources: &[arm::SURFACE_ROTATION],
    thresholds: &[&FRAMES],
    checks: &[Check::Present(check)],
};

static FRAMES: Threshold = Threshold {
    name: "swapchain-churn-frames",
    meaning: "Frames, of the last 64, in which the swapchain was recreated unchanged.",
    default: 10,
    range: 1..=RecentFrames::WINDOW,
};

fn check(present: &Present, findings: &mut Findings) {
    let (recreations, now) = (present.surface.unchanged_recreations, findings.frames().tick);
    let frames = findings.threshold(&FRAMES);
    if recreations.ticks().next() != Some(now) {
        return findings.pass_over("it was not recreated with unchanged settings in that frame");
    }
    if recreations.count(now) < frames {
        return findings.pass_over(format_args!("it was recreated unchanged in fewer than {frames} recent frames"));
    }
    findings.report(Case::of(present.subject), |targets| {
        let message = format!(
            "$swapchain was recreated in at least {frames} recent frames, each time with the same \
             VkSwapchainCreateInfoKHR on an unchanged surface. On {targets} that allocates all its images again."
        );
        let fix = "call vkCreateSwapchainKHR again only when imageExtent or preTransform must change";
        Ok(Finding::new(Level::Warning, targets, message).about("swapchain", present.subject).fix(fix))
    });
}
