//! Tests the gate with real programs. `cli/tests/gate.rs` tests its decisions one by one.

use tilelint_e2e::artifacts::built;
use tilelint_e2e::pair::PASS1;
use tilelint_e2e::scenes::reference::ReferenceScene;

use crate::*;

#[test]
fn a_baseline_holds_across_runs_and_window_sizes() {
    let scene = |options: &[&str], name| {
        let run =
            tilelint(&["run"]).args(options).args([built("scene")]).args([ReferenceScene::named(name).name(PASS1)]);
        run.env("TILELINT_RECURRING_FRAMES", "2").finish()
    };
    let first = scene(&["--fail-on", "warning"], "resolve-command-1920");
    assert_eq!(first.status.code(), Some(1), "{}", first.stderr);
    let baseline = first.folder().join("report.json");
    let gate = ["--baseline", baseline.to_str().unwrap(), "--fail-on", "advice", "--tolerance", "1%"];

    let wider = scene(&gate, "resolve-command-2168");
    assert!(wider.status.success() && !wider.stderr.contains("gone:"), "{}", wider.stderr);
    let cost = |outcome: &Outcome| finding(&outcome.report(), "resolve-command").wasted_bytes_per_frame.unwrap();
    assert_eq!(cost(&wider) * 1920, cost(&first) * 2168);

    let other = scene(&gate, "split-and-unused");
    assert_eq!(other.status.code(), Some(1));
    assert!(other.stderr.contains("new: warning split-pass") && other.stderr.contains("gone: warning resolve-command"));
}

/// Each process creates a device, and one in fifty renders.
#[test]
fn hundreds_of_short_processes_give_one_report() {
    let script = "seq 200 | sed '/[05]0$/s/.*/end=exit/; /^[0-9]/s/.*/idle/' | xargs -P 8 -n 1 \"$0\"";
    let outcome = tilelint(&["run", "--", "sh", "-c", script]).args([built("app")]).succeed();
    assert!(outcome.stderr.contains("in 120 frames of 200 processes"), "{}", outcome.stderr);
    let report = outcome.report();
    assert_eq!((rules(&report), report.finished), (FINDINGS.into(), true));
    assert_eq!(finding(&report, SUBPASS).count, 4 * PASSES);
}

#[test]
fn the_replay_of_a_capture_has_the_findings_of_its_program() {
    let capture = app(&[])
        .layers(&[])
        .env("VK_INSTANCE_LAYERS", "VK_LAYER_LUNARG_gfxreconstruct")
        .env("GFXRECON_CAPTURE_FILE", "app.gfxr")
        .env("GFXRECON_CAPTURE_FILE_TIMESTAMP", "false")
        .succeed();
    let replay = tilelint(&["run", "--", "gfxrecon-replay"]).args([capture.folder().join("app.gfxr")]).succeed();
    let identities =
        |outcome: Outcome| sorted(outcome.report().findings.into_iter().map(|it| (it.rule, it.fingerprint)));
    let expected = identities(app(&[]).succeed());
    assert_eq!(expected.len(), FINDINGS.len());
    assert_eq!(identities(replay), expected);
}
