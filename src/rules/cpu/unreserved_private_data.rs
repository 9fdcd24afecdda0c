use crate::rules::prelude::*;
use crate::track::{Call, Device};

pub static RULE: Rule = Rule {
    name: "unreserved-private-data",
    code: "TILEWARN619",
    level: Level::Advice,
    vendors: Vendors::Mali,
    summary: "More private data slots are in use than were reserved.",
    what: "More slots are alive than `VkDevicePrivateDataCreateInfo` asked for.",
    why: "A reserved slot lies inside each object. Any other needs a look-up.",
    fix: "Reserve them when the device is created, or keep the data in a table of your own.",
    example: None,
    sources: &[arm::PRIVATE_DATA],
    thresholds: &[],
    checks: &[Check::Call(check)],
};

fn check(call: Call, device: &Device, findings: &mut Findings) {
    let reserved = device.info.reserved_private_slots;
    if let Call::CreatePrivateSlot(alive) = call
        && alive > reserved
    {
        findings.rejudge(&device.subject, (), alive, |targets| {
            let message = format!("$0 has {} and {reserved} reserved.", text::counted(alive, "private data slot"));
            let fix = format!("chain VkDevicePrivateDataCreateInfo with privateDataSlotRequestCount = {alive}");
            Some(
                Finding::new(Level::Advice, targets, message)
                    .also_about([&device.subject])
                    .fix(fix)
                    .said(Timing::Settled),
            )
        });
    }
}
