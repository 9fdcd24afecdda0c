use crate::rules::drawing;
use crate::rules::prelude::*;
use crate::track::{DrawConfig, PassRun, SubjectKind};

pub static RULE: Rule = Rule {
    name: "library-without-lto",
    code: "TILEWARN603",
    level: Level::Advice,
    vendors: Vendors::Adreno,
    summary: "Draws keep using shaders that were not optimized together.",
    what: "For many frames, draws use a pipeline that was linked from libraries without `LINK_TIME_OPTIMIZATION`, or \
        several shader objects that were made without `LINK_STAGE`. A fast link that is soon replaced by an optimized \
        one is fine. For shader objects the cost is inferred.",
    why: "A compiler that sees one stage at a time cannot drop what the next one does not use.",
    fix: "Link again in the background with `VK_PIPELINE_CREATE_LINK_TIME_OPTIMIZATION_BIT_EXT`, from libraries that \
        retain the information for it, and switch to that pipeline.",
    example: Example::c(
        "
        info.pNext = &libraries;
        info.flags = 0; // A fast link, which is then used for good.",
        "
        // On another thread, to replace the pipeline from the fast link:
        info.pNext = &libraries;
        info.flags = VK_PIPELINE_CREATE_LINK_TIME_OPTIMIZATION_BIT_EXT;",
    ),
    sources: &[qualcomm::RENDER_PASS],
    thresholds: &[&FRAMES],
    checks: &[Check::DrawConfig(check)],
};

static FRAMES: Threshold = Threshold {
    name: "library-without-lto-frames",
    meaning: "Frames in which one such pipeline draws.",
    default: 300,
    range: 1..=1_000_000,
};

fn check(config: &DrawConfig, _: &PassRun, findings: &mut Findings) {
    if !config.program.creation.is_unlinked {
        return findings.pass_over("its stages were optimized together");
    }
    let subject = config.subject(drawing::FRAGMENT);
    let (variant, message, fix) = match subject.kind {
        SubjectKind::Pipeline { .. } => (
            "libraries",
            "$pipeline was linked from libraries without link-time optimization, and keeps being used.",
            "link it again in the background with VK_PIPELINE_CREATE_LINK_TIME_OPTIMIZATION_BIT_EXT",
        ),
        _ => (
            "objects",
            "$pipeline is not linked to the other stages that it keeps drawing with.",
            "create the stages in one call with VK_SHADER_CREATE_LINK_STAGE_BIT_EXT",
        ),
    };
    let least_frames = findings.threshold(&FRAMES);
    drawing::report_pipeline(findings, subject, variant, |targets| {
        let mut finding = drawing::advice(targets, message).fix(fix);
        finding.least_frames = Some(least_frames);
        Ok(finding)
    });
}
