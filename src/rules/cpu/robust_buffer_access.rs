use crate::rules::prelude::*;
use crate::track::{Device, Schedule};

pub static RULE: Rule = Rule {
    name: "robust-buffer-access",
    code: "TILEWARN618",
    level: Level::Advice,
    vendors: Vendors::Mali,
    summary: "`robustBufferAccess` is on.",
    what: "Shaders run on a device that was created with `robustBufferAccess`.",
    why: "Every access to a uniform or storage buffer is then checked against its bounds.",
    fix: "Leave it off in released builds, unless they run content that you do not trust. Enabling every feature \
        that the device offers switches it on.",
    example: Example::c(
        "
        vkGetPhysicalDeviceFeatures(gpu, &features);
        deviceInfo.pEnabledFeatures = &features; // Everything that the device offers.",
        "
        VkPhysicalDeviceFeatures features = {.samplerAnisotropy = VK_TRUE};
        deviceInfo.pEnabledFeatures = &features;",
    ),
    sources: &[arm::ROBUST_BUFFER_ACCESS],
    thresholds: &[],
    checks: &[Check::Schedule(check)],
};

fn check(schedule: &Schedule, device: &Device, findings: &mut Findings) {
    if !device.info.has_robust_buffer_access {
        return findings.pass_over("robustBufferAccess is off");
    }
    if !schedule.runs_shaders() {
        return findings.pass_over("it runs no shaders");
    }
    findings.report(Case::of(&device.subject), |targets| {
        let message = format!("$device has robustBufferAccess, so on {targets} each access to a buffer is checked.");
        let finding = Finding::new(Level::Advice, targets, message).about("device", &device.subject).at_creation();
        Ok(finding.fix("set VkPhysicalDeviceFeatures::robustBufferAccess to VK_FALSE in released builds"))
    });
}
