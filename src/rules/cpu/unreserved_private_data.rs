use crate::rules::prelude::*;
use crate::track::{Call, Device};

pub static RULE: Rule = Rule {
    name: "unreserved-private-data",
    code: "TILEWARN619",
    level: Level::Advice,
    vendors: Vendors::Mali,
    summary: "More private data slots are in use than were reserved.",
    what: "More slots are alive than `VkDevicePrivateDataCreateInfo` asked for.",
    why: "A reserved slot is stored inside each object. Any other slot needs a look-up in a table.",
    fix: "Reserve them when the device is created, or keep the data in a table of your own.",
    example: Example::c(
        "
        deviceInfo.pNext = &features; // No slots are reserved.",
        "
        VkDevicePrivateDataCreateInfo slots = {
            .sType = VK_STRUCTURE_TYPE_DEVICE_PRIVATE_DATA_CREATE_INFO,
            .pNext = &features,
            .privateDataSlotRequestCount = 2,
        };
        deviceInfo.pNext = &slots;",
    ),
    sources: &[arm::PRIVATE_DATA],
    thresholds: &[],
    checks: &[Check::Call(check)],
};

fn check(call: Call, device: &Device, findings: &mut Findings) {
    let reserved = device.info.reserved_private_slots;
    let Call::CreatePrivateSlot(alive) = call else { return };
    if alive <= reserved {
        return findings.pass_over("enough private data slots were reserved");
    }
    findings.report(Case::of(&device.subject).evidence(alive), |targets| {
        let message = format!("$device has {} and {reserved} reserved.", text::counted(alive, "private data slot"));
        let fix = format!("chain VkDevicePrivateDataCreateInfo with privateDataSlotRequestCount = {alive}");
        Ok(Finding::new(Level::Advice, targets, message)
            .about("device", &device.subject)
            .fix(fix)
            .said(Timing::Settled))
    });
}
