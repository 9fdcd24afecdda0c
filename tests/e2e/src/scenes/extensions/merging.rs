//! `VK_EXT_subpass_merge_feedback`, on a device that is an Adreno 750 unless a scene says otherwise.

use tilelint_kit::ash::ext::subpass_merge_feedback::NAME;
use tilelint_kit::{Access, Attachment, Dependency, Feedback, Gpu, Masks, PassDesc, Stage, Subpass, Usage};

use super::stage::*;
use crate::pair::{IMAGELESS, PASS2, Pair, Side};

const OWN: &[&str] = &["adreno-750"];
const DEVICE: &str = "Adreno (TM) 750";

pub fn pairs() -> Vec<Pair> {
    let sound = Dependency::by_region(0, 1, Masks::COLOR_TO_INPUT);
    let reading = Dependency { masks: sound.masks.and_dst(Stage::NONE, Access::SHADER_READ), ..sound };
    let global = Dependency::global(0, 1, sound.masks);
    let asking = |rule, reason, dependency, feedback| {
        let pair = scene(rule, reason, move |_| (dependency, feedback)).phone("DEVICE_NAME", DEVICE).warns(OWN);
        pair.phone_for(Side::Hit, "MERGE_STATUS", "refused").phone_for(Side::Twin, "MERGE_STATUS", "merged")
    };
    vec![
        asking("multipass-subpass", "driver-refuses", sound, Feedback::OfSubpasses)
            .saying("subpass 1: the driver reports NOT_MERGED_INSUFFICIENT_STORAGE")
            .wastes(2 * IMAGE),
        asking("multipass-subpass", "driver-counts", sound, Feedback::OfPass).saying("postMergeSubpassCount"),
        asking("multipass-subpass", "driver-merges", reading, Feedback::OfSubpasses)
            .judged_for(OWN)
            .saying("SHADER_READ"),
        asking("dependency-not-by-region", "driver-merges", global, Feedback::OfPass)
            .judged_for(OWN)
            .silencing("multipass-subpass"),
        scene("multipass-subpass", "driver-speaks-for-itself", move |side| {
            (side.pick(reading, sound), Feedback::OfPass)
        })
        .phone("DEVICE_NAME", DEVICE)
        .phone("MERGE_STATUS", "merged")
        .warns(&["adreno-650"]),
        scene("multipass-subpass", "desktop-driver-refuses", move |_| (sound, Feedback::OfSubpasses))
            .phone_for(Side::Hit, "DEVICE_NAME", DEVICE)
            .phone("MERGE_STATUS", "refused")
            .warns(OWN),
        scene("multipass-subpass", "merging-disallowed", move |side| {
            (sound, side.pick(Feedback::OfSubpasses, Feedback::Disallowing))
        })
        .phone("DEVICE_NAME", DEVICE)
        .phone("MERGE_STATUS", "refused")
        .warns(OWN),
    ]
}

fn scene(
    rule: &'static str,
    reason: &'static str,
    choose: impl Fn(Side) -> (Dependency, Feedback) + Send + Sync + 'static,
) -> Pair {
    pair(rule, reason, move |gpu, side| deferred(gpu, choose(side)))
        .apis(&[PASS2, IMAGELESS])
        .null_driver_extension(NAME)
}

fn deferred(gpu: &Gpu, (dependency, feedback): (Dependency, Feedback)) {
    let [target, albedo] =
        [color("target"), color("albedo").usage(Usage::INPUT_ATTACHMENT)].map(|desc| gpu.image(desc));
    let desc = PassDesc::new("scene", &[shown(target), Attachment::scratch(albedo)])
        .subpass(Subpass::writing(&[1]))
        .subpass(Subpass::writing(&[0]).reading(&[1]))
        .dependency(dependency);
    let pass = gpu.pass(PassDesc { feedback: Some(feedback), ..desc });
    let jobs = gpu.plain_jobs(&pass);
    show(gpu, &[target], |commands, _| commands.pass(&pass, |subpass| commands.draw(&jobs[subpass as usize])));
}
