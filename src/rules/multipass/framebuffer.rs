use crate::rules::prelude::*;
use crate::track::PassRun;

pub static RULE: Rule = Rule {
    name: "multipass-framebuffer",
    code: "VKDBGUTILWARN001",
    level: Level::Warning,
    vendors: Vendors::Adreno,
    summary: "A pass of several subpasses begins on a framebuffer that cannot stay on tile.",
    what: "The framebuffer, imageless or not, has several layers and the pass is not multiview; or the attachments \
        together do not fit the target's tile memory even at its smallest bin. Qualcomm documents the code and not its \
        conditions: both are inferred from Mesa's driver.",
    why: "The driver then renders straight to memory, where subpasses are not merged.",
    fix: "Use multiview, or a pass for each layer. Use fewer or narrower attachments, or fewer samples.",
    example: Example::c(
        "
        framebufferInfo.layers = 2; // Each draw chooses an eye with gl_Layer.",
        "
        framebufferInfo.layers = 1;
        subpass.viewMask = 0x3; // Shaders choose an eye with gl_ViewIndex.",
    ),
    sources: &[qualcomm::DEVELOPER_GUIDE_DEBUG_UTILS],
    thresholds: &[],
    checks: &[Check::Pass(check)],
};

fn check(run: &PassRun, findings: &mut Findings) {
    if run.pass.subpasses.len() < 2 {
        return findings.pass_over("it has only one subpass");
    }
    let case = Case::of(&run.identity).evidence(run.pixels());
    if run.layers > 1 && !run.pass.is_multiview() {
        findings.report(case.variant("layers"), |targets| {
            let message = format!(
                "$pass will not be merged on {targets}: it begins on $framebuffer with \
                 VkFramebufferCreateInfo::layers = {} and without multiview, so it is rendered straight to memory.",
                run.layers
            );
            let fix = "set layers to 1, and use multiview or a pass for each layer";
            Ok(finding(run, targets, message).identified_by("layers").fix(fix))
        });
    }
    findings.report(case.variant("size"), |targets| {
        let Some(layout) = run.tile_layout() else { return no_finding("the size of one of its formats is not known") };
        let targets = super::feedback::in_doubt(run, targets);
        let targets = targets.filter(|gpu| gpu.adreno().is_some_and(|gpu| !layout.fits_smallest_bin(gpu)));
        if targets.is_empty() {
            return no_finding("it has one layer or is multiview, and its attachments fit tile memory");
        }
        let message = format!(
            "$pass will not be merged on {targets}: its pAttachments take {} bytes a pixel, too much for tile memory \
             even at the smallest bin, so it is rendered straight to memory.",
            layout.bytes_per_pixel()
        );
        let fix = "use fewer or narrower attachments, or fewer samples";
        Ok(finding(run, targets, message).identified_by("size").fix(fix))
    });
}

fn finding(run: &PassRun, targets: Targets, message: String) -> Finding {
    let finding = Finding::new(Level::Warning, targets, message).about_pass(run).wastes(super::cost::unmerged(run));
    match &run.framebuffer {
        Some(framebuffer) => finding.about("framebuffer", framebuffer),
        None => finding,
    }
}
