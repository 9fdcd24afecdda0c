use crate::rules::prelude::*;
use crate::track::{Call, Device};

pub static RULE: Rule = Rule {
    name: "no-pipeline-cache",
    code: "TILEWARN602",
    level: Level::Advice,
    vendors: Vendors::Both,
    summary: "Pipelines are compiled again in every run.",
    what: "Many pipelines are compiled with no `VkPipelineCache`, or in caches that are destroyed without having been \
        given initial data and without `vkGetPipelineCacheData` being called. Fast links of libraries do not count, \
        and an application that enables `VK_KHR_pipeline_binary` is exempt.",
    why: "Vulkan does not promise to keep compiled shaders between runs, so each start pays for them again.",
    fix: "Pass a cache, write `vkGetPipelineCacheData` to a file, and give that as `pInitialData` in the next run.",
    example: Example::c(
        "
        vkCreateGraphicsPipelines(device, VK_NULL_HANDLE, count, infos, NULL, pipelines);",
        "
        cacheInfo.pInitialData = readFile(path, &cacheInfo.initialDataSize);
        vkCreatePipelineCache(device, &cacheInfo, NULL, &cache);
        vkCreateGraphicsPipelines(device, cache, count, infos, NULL, pipelines);
        vkGetPipelineCacheData(device, cache, &size, NULL);
        void *data = malloc(size);
        vkGetPipelineCacheData(device, cache, &size, data);
        writeFile(path, data, size);",
    ),
    sources: &[arm::PIPELINE_CREATION],
    thresholds: &[&COUNT],
    checks: &[Check::Call(check)],
};

static COUNT: Threshold = Threshold {
    name: "no-pipeline-cache-pipelines",
    meaning: "Pipelines that are compiled in this way.",
    default: 20,
    range: 1..=1_000_000,
};

fn check(call: Call, _: &Device, findings: &mut Findings) {
    let (count, variant, how, fix) = match call {
        Call::CompileUncached(count) => {
            (count, "absent", "with no pipeline cache", "pass a VkPipelineCache, and keep its data between runs")
        }
        Call::DropCache(count) => (
            count,
            "unsaved",
            "in a pipeline cache that is neither loaded nor saved",
            "write vkGetPipelineCacheData to a file, and pass that as pInitialData in the next run",
        ),
        _ => return,
    };
    let least = findings.threshold(&COUNT);
    if count < least {
        return findings.pass_over(format_args!("fewer than {least} pipelines are compiled {how}"));
    }
    if findings.has_extension("VK_KHR_pipeline_binary") {
        return findings.pass_over("VK_KHR_pipeline_binary is enabled");
    }
    findings.report(Case::of(&Application).variant(variant), |targets| {
        let message = format!("Pipelines, at least {least} of them, are compiled {how}.");
        Ok(Finding::new(Level::Advice, targets, message).identified_by(variant).fix(fix))
    });
}
