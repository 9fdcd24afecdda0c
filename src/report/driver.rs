//! Messages that the driver itself sent, beside what tilelint knows about them.

use super::format::{DriverMessage, Finding};

/// Adds `more` to the entry with its code.
pub fn count(messages: &mut Vec<DriverMessage>, more: DriverMessage) {
    match messages.iter_mut().find(|known| known.code == more.code) {
        Some(known) => known.count = known.count.saturating_add(more.count),
        None => messages.push(more),
    }
}

/// Points each message to the findings that have its code.
pub fn explain(messages: &mut [DriverMessage], findings: &[Finding]) {
    for message in messages {
        let alike = || findings.iter().filter(|finding| finding.code == message.code);
        message.findings = alike().map(|finding| finding.fingerprint.clone()).collect();
        message.explanation = alike().next().map(|finding| finding.message.clone());
    }
}
