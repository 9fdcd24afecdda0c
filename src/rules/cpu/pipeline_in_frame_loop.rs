use std::time::Duration;

use crate::rules::prelude::*;
use crate::track::{Call, Device};

pub static RULE: Rule = Rule {
    name: "pipeline-in-frame-loop",
    code: "TILEWARN601",
    level: Level::Warning,
    vendors: Vendors::Both,
    summary: "Pipelines are compiled on the rendering thread in the frame loop.",
    what: "In the frame loop, the thread that presents creates pipelines that have to be compiled, whether or not they \
        are used. It is a warning if the driver's calls take long enough in the median frame that has any, as timed on \
        this machine. Fast links of libraries are exempt, and so is a pipeline that creation feedback calls a cache \
        hit. A pipeline that may be in its cache, because the cache had initial data or has seen it before, counts \
        only if creating it takes that long.",
    why: "Compiling a pipeline can take longer than a whole frame, and the frame waits for it.",
    fix: "Create pipelines while a level loads, or on another thread.",
    example: Example::c(
        "
        // While recording a frame:
        if (material->pipeline == VK_NULL_HANDLE)
            material->pipeline = createPipeline(material);",
        "
        // While the level loads:
        for (uint32_t i = 0; i < materialCount; i++)
            materials[i].pipeline = createPipeline(&materials[i]);",
    ),
    sources: &[qualcomm::COMPILING_AND_LINKING, arm::PIPELINE_CREATION],
    thresholds: &[&TIME, &FRAME_LOOP],
    checks: &[Check::Call(check)],
};

static TIME: Threshold = Threshold {
    name: "pipeline-in-frame-loop-milliseconds",
    meaning: "Time spent compiling in one frame that makes it a warning.",
    default: 16,
    range: 0..=1_000_000,
};

fn check(call: Call, _: &Device, findings: &mut Findings) {
    let Call::CompileWhileRendering { typical, has_missed } = call else {
        return findings.pass_over("only pipelines that the presenting thread compiles count");
    };
    let drops_frames = typical >= Duration::from_millis(findings.threshold(&TIME));
    if !has_missed && !drops_frames {
        return findings.pass_over("the pipelines are created quickly, and may have come from the pipeline cache");
    }
    findings.report(Case::of(&Application).in_frame_loop(), |targets| {
        let message = format!(
            "The thread that presents compiles pipelines in the frame loop. On this machine that takes {:.1} ms \
             in a typical frame that has any.",
            typical.as_secs_f64() * 1000.0
        );
        Ok(Finding::new(if drops_frames { Level::Warning } else { Level::Advice }, targets, message)
            .fix("create them while loading, or on another thread"))
    });
}
