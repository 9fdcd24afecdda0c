use crate::rules::prelude::*;
use crate::track::Present;

pub static RULE: Rule = Rule {
    name: "suboptimal-ignored",
    code: "TILEWARN304",
    level: Level::Warning,
    vendors: Vendors::Both,
    summary: "`VK_SUBOPTIMAL_KHR` keeps coming back, and the swapchain is not recreated.",
    what: "Acquiring or presenting returns `VK_SUBOPTIMAL_KHR` for one swapchain in many frames in a row. Where the \
        swapchain was created with the wrong transform, `pre-rotation` reports it instead.",
    why: "On a phone this result usually means that the display has been rotated, and the compositor now rotates every \
        frame.",
    fix: "Query the surface's capabilities again, and recreate the swapchain with its new transform and extent.",
    example: Example::c(
        "
        VkResult result = vkQueuePresentKHR(queue, &present);
        if (result == VK_ERROR_OUT_OF_DATE_KHR)
            recreateSwapchain();",
        "
        VkResult result = vkQueuePresentKHR(queue, &present);
        if (result == VK_ERROR_OUT_OF_DATE_KHR || result == VK_SUBOPTIMAL_KHR)
            recreateSwapchain(); // With the surface's currentTransform and currentExtent.",
    ),
    sources: &[arm::SURFACE_ROTATION],
    thresholds: &[&FRAMES],
    checks: &[Check::Present(check)],
};

static FRAMES: Threshold = Threshold {
    name: "suboptimal-ignored-frames",
    meaning: "Frames in a row with VK_SUBOPTIMAL_KHR.",
    default: 10,
    range: 1..=1_000_000,
};

fn check(present: &Present, findings: &mut Findings) {
    let frames = findings.threshold(&FRAMES);
    if present.suboptimal_frames < frames {
        return findings.pass_over(format_args!("VK_SUBOPTIMAL_KHR was not returned for {frames} frames in a row"));
    }
    if present.surface.transformed_presents > 0 {
        return findings.pass_over("it has the wrong preTransform, which pre-rotation reports instead");
    }
    findings.report(Case::of(present.subject), |targets| {
        let message = format!(
            "$swapchain was not recreated, though vkAcquireNextImageKHR or vkQueuePresentKHR returned \
             VK_SUBOPTIMAL_KHR for {frames} frames in a row. On {targets} the compositor then rotates or scales every \
             frame."
        );
        let fix = "on VK_SUBOPTIMAL_KHR, recreate the swapchain with the surface's currentTransform and currentExtent";
        Ok(Finding::new(Level::Warning, targets, message).about("swapchain", present.subject).fix(fix))
    });
}
