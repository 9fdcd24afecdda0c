//! Getting the layer onto a phone or a machine.

mod android_command;
mod android_layer;
mod install;
mod packages;

use tilelint_e2e::Outcome;

const LIBRARY: &str = "libVkLayer_tilelint.so";

/// Checks the exit status and the output, however the text was wrapped.
#[track_caller]
fn expect(outcome: &Outcome, status: i32, text: &str) {
    let said = format!("{} {}", outcome.stdout, outcome.stderr).split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(
        outcome.status.code() == Some(status) && said.contains(text),
        "{}, and no {text:?} in: {said}",
        outcome.status
    );
}
