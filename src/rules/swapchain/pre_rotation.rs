use crate::rules::prelude::*;
use crate::track::Present;

pub static RULE: Rule = Rule {
    name: "pre-rotation",
    code: "TILEWARN303",
    level: Level::Warning,
    vendors: Vendors::Both,
    summary: "A swapchain's `preTransform` differs from the surface's `currentTransform`.",
    what: "Several presents in a row come from swapchains whose `preTransform` differed from the surface's \
        `currentTransform` when they were created. A desktop surface is never rotated, so this shows only on a phone.",
    why: "The compositor must rotate every frame, often with a further pass on the GPU.",
    fix: "Set `preTransform` to `currentTransform`, and rotate the projection, viewport and scissor to match.",
    example: Example::c(
        "
        info.preTransform = VK_SURFACE_TRANSFORM_IDENTITY_BIT_KHR;",
        "
        info.preTransform = caps.currentTransform;
        // Rotate the viewport and the scissor in the same way.
        projection = multiply(rotationFor(caps.currentTransform), projection);",
    ),
    sources: &[qualcomm::SWAPCHAIN, arm::SURFACE_ROTATION],
    thresholds: &[&FRAMES],
    checks: &[Check::Present(check)],
};

static FRAMES: Threshold = Threshold {
    name: "pre-rotation-frames",
    meaning: "Presents in a row with the wrong transform. A shorter run can happen while the phone is being rotated.",
    default: 3,
    range: 1..=1_000_000,
};

fn check(present: &Present, findings: &mut Findings) {
    let Some(surface) = present.info.surface_state else {
        return findings.pass_over("the surface's currentTransform is not known");
    };
    if present.surface.transformed_presents == 0 {
        return findings.pass_over("its preTransform matches the surface's currentTransform");
    }
    let least = findings.threshold(&FRAMES);
    if present.surface.transformed_presents < least {
        return findings.pass_over(format_args!("fewer than {least} presents in a row had the wrong preTransform"));
    }
    findings.report(Case::of(present.subject), |targets| {
        let message = format!(
            "$swapchain has preTransform = {:?}, but the surface's currentTransform is {:?}. On {targets} the \
             compositor must transform every frame.",
            present.info.pre_transform, surface.transform
        );
        let fix = "set preTransform to currentTransform, and rotate the projection, viewport and scissor to match";
        Ok(Finding::new(Level::Warning, targets, message).about("swapchain", present.subject).fix(fix))
    });
}
