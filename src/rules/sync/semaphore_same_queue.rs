use crate::rules::prelude::*;
use crate::track::{Call, Device};

pub static RULE: Rule = Rule {
    name: "semaphore-same-queue",
    code: "TILEWARN506",
    level: Level::Advice,
    vendors: Vendors::Mali,
    summary: "A semaphore orders work within one queue.",
    what: "In the frame loop, a batch waits for a semaphore that an earlier batch on the same queue signals. An \
        application that falls back to one queue on this machine may use two on a phone.",
    why: "A semaphore waits for all stages of the earlier work, where a barrier can name just the one that \
        matters.",
    fix: "Use a barrier or a subpass dependency.",
    example: None,
    sources: &[arm::PIPELINE_SYNCHRONIZATION],
    thresholds: &[&FRAME_LOOP],
    checks: &[Check::Call(check)],
};

fn check(call: Call, _: &Device, findings: &mut Findings) {
    if matches!(call, Call::WaitOnOwnQueue) {
        findings.in_frame_loop(&Application, (), |targets| {
            let message =
                "In the frame loop, a batch waits for a semaphore that an earlier batch on its own queue signals.";
            Finding::new(Level::Advice, targets, message)
                .fix("replace the semaphore with a barrier that names the stages involved")
        });
    }
}
