//! Runs of a few frames, and what the summary says that it did not judge. `tests/rules/` has each rule's short runs.

use tilelint_e2e::artifacts::built;
use tilelint_e2e::pair::PASS1;
use tilelint_e2e::scenes::FRAMES_VARIABLE;
use tilelint_e2e::scenes::reference::ReferenceScene;

use crate::*;

fn scene(options: &[&str], name: &str, frames: u64) -> Outcome {
    let run = tilelint(&["run"]).args(options).args([built("scene")]).args([name]);
    run.env(FRAMES_VARIABLE, frames.to_string()).finish()
}

fn reference_scene(options: &[&str], name: &str, frames: u64) -> Outcome {
    scene(options, &ReferenceScene::named(name).name(PASS1), frames)
}

#[test]
fn a_render_that_is_read_back_gets_its_findings_however_few_its_frames() {
    for frames in [1, 2, 5, 12, 30] {
        let gate = ["--fail-on", "warning", "--fail-on-blind"];
        let (hit, twin) =
            (reference_scene(&gate, "read-back-with-depth-store", frames), reference_scene(&gate, "read-back", frames));
        assert_eq!((hit.status.code(), twin.status.code()), (Some(1), Some(0)), "{}{}", hit.stderr, twin.stderr);
        let report = hit.report();
        assert_eq!(finding(&report, "store-never-read").objects[0].name, "depth");
        // Neither the uploads nor the readbacks are frames of their own.
        assert_eq!((report.frames, report.passes.len(), &report.blind_spots[..]), (frames, 1, &[][..]));
        assert_eq!(report.commands.iter().map(|it| (&*it.kind, it.after_passes)).collect::<Vec<_>>(), [("copy", 1)]);
        assert_eq!(twin.stderr.contains("not judged: The run was too short"), frames < 30, "{}", twin.stderr);
        assert_eq!(twin.stderr.contains("with no waste found"), frames == 30, "{}", twin.stderr);
    }
}

#[test]
fn a_rule_that_saw_its_fault_but_needs_more_frames_is_a_blind_spot() {
    let outcome = scene(&["--fail-on-blind"], "library-without-lto/libraries/pass1/hit", 2);
    let blind_spots = outcome.report().blind_spots;
    assert!(blind_spots.iter().any(|it| it.contains("for library-without-lto")), "{blind_spots:?}");
    assert_eq!(outcome.status.code(), Some(1), "{}", outcome.stderr);
}

#[test]
fn what_was_baked_before_the_first_present_is_not_called_unused() {
    let report = reference_scene(&[], "never-presented", 1).report();
    assert!(
        !rules(&report).iter().any(|rule| ["unused-image-usage", "store-never-read"].contains(rule)),
        "{report:#?}"
    );
    assert!(report.blind_spots[0].contains("before its first present"), "{:?}", report.blind_spots);
}

#[test]
fn the_steady_frame_is_never_one_of_a_loading_screen() {
    let report = reference_scene(&[], "loading-then-playing", 1).report();
    assert_eq!((report.passes[0].draws, report.traffic.copy_bytes_per_frame), (20, 0));
}

#[test]
fn a_gate_fails_if_no_work_was_judged() {
    let run =
        |options: &[&str], arguments: &[&str]| tilelint(&["run"]).args(options).args([built("app")]).args(arguments);
    let late = run(&["--fail-on", "error"], &[]).env("TILELINT_FRAMES", "1000-");
    for gated in [run(&["--fail-on", "error"], &["idle"]), run(&["--max-wasted", "1GB"], &["idle"]), late] {
        let outcome = gated.finish();
        assert_eq!(outcome.status.code(), Some(2), "{}", outcome.stderr);
        assert!(outcome.stderr.contains("no process submitted any work"), "{}", outcome.stderr);
    }
    assert!(run(&[], &["idle"]).succeed().stderr.contains("not judged: No work was submitted"));
}

#[test]
fn the_summary_names_what_the_settings_left_out() {
    let run = tilelint(&["run", "--fail-on-blind"]).args([built("app")]).env("TILELINT_DISABLE", "split-pass");
    assert!(run.succeed().stderr.contains("not judged: The disable setting switches off split-pass."));
}
