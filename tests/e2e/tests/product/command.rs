//! The command with the real layer. `cli/tests` covers what needs none.

use tilelint_core::report::file;
use tilelint_core::{gpu, rules as catalogue};
use tilelint_e2e::Layer;
use tilelint_e2e::artifacts::built;

use crate::*;

fn run_app(options: &[&str], app_options: &[&str]) -> Run {
    tilelint(&["run"]).args(options).args(["--"]).args([built("app")]).args(app_options)
}

#[track_caller]
fn summary(stderr: &str) -> &str {
    stderr.split_once("tilelint: summary: ").unwrap_or_else(|| panic!("no summary in:\n{stderr}")).1
}

#[test]
fn run_prints_warnings_live_and_advice_in_the_summary() {
    let outcome = run_app(&["--report", "report.json"], &[]).env_remove("TILELINT_REPORT").succeed();
    assert_eq!(outcome.stdout, app(&[]).layers(&[]).succeed().stdout);
    assert_eq!(printed(&outcome.stderr), WARNINGS);
    assert_eq!(rules(&outcome.report()), FINDINGS);
    let summary = summary(&outcome.stderr);
    assert!(summary.contains("\n  2 warnings, 1 piece of advice in 30 frames of \"app\""), "{summary}");
    assert!(summary.lines().next().unwrap().contains("of memory traffic a frame"), "{summary}");
    assert!(summary.split_once(ORDER).unwrap().1.contains("fix:"), "{summary}");
}

#[test]
fn the_gate_judges_for_the_chosen_target() {
    for (target, level, status) in
        [("adreno-650", "warning", 1), ("mali-g710", "warning", 0), ("mali-g710", "advice", 1)]
    {
        let outcome = run_app(&["--target", target, "--fail-on", level], &[]).finish();
        assert_eq!(outcome.status.code(), Some(status), "{target} {level}: {}", outcome.stderr);
        assert_eq!(outcome.report().targets, [target]);
    }
}

#[test]
#[cfg_attr(not(debug_assertions), ignore = "only a debug build of the layer can be made to panic")]
fn a_panic_in_the_layer_fails_the_gate() {
    let outcome = run_app(&["--fail-on", "error"], &[]).env("TILELINT_TEST_PANIC_AT_SUBMIT", "1").finish();
    assert_eq!(outcome.status.code(), Some(1), "{}", outcome.stderr);
    assert!(summary(&outcome.stderr).contains("the gate failed: analysis stopped early"));
}

#[test]
fn the_reports_of_all_processes_merge() {
    let script = "\"$0\" & \"$0\" end=exit & (cd / && \"$0\" pass=other); wait";
    let outcome = tilelint(&["run", "--", "sh", "-c", script]).args([built("app")]).succeed();
    let report = outcome.report();
    let passes = report.findings.iter().filter(|finding| finding.rule == SUBPASS);
    let counts = sorted(passes.map(|finding| (finding.objects[0].name.as_str(), finding.count)));
    assert_eq!(counts, [("deferred", 2 * PASSES), ("other", PASSES)]);
    assert!(summary(&outcome.stderr).contains("of 3 processes"));
}

#[test]
fn a_program_that_only_creates_an_instance_counts_as_watched() {
    let outcome = tilelint(&["run", "--", "vulkaninfo", "--summary"]).env_remove("DISPLAY").succeed();
    assert!(summary(&outcome.stderr).starts_with("no findings"));
}

#[test]
fn a_program_that_hides_from_the_layer_does_not_pass() {
    let outcome = tilelint(&["run", "--", "env", "-u", "VK_INSTANCE_LAYERS"]).args([built("app")]).finish();
    assert_eq!(outcome.status.code(), Some(2));
    assert!(outcome.stderr.contains("no process loaded the layer"), "{}", outcome.stderr);
}

#[test]
fn the_users_own_layer_stays_on_by_either_path_variable() {
    let on_phone = || run_app(&[], &[]).phone("DEVICE_NAME", "Adreno (TM) 730");
    let added = on_phone().env_remove("VK_LAYER_PATH");
    let folder = Layer::FakePhone.install(added.folder());
    for run in [on_phone(), added.env("VK_ADD_LAYER_PATH", folder)] {
        assert_eq!(run.succeed().report().targets, ["adreno-730"]);
    }
}

#[test]
fn an_interrupted_program_still_gets_its_summary() {
    let run = run_app(&[], &["end=hang"]);
    let child = start_hanging(&run);
    // Sleep for longer than the writer thread takes to save the report.
    std::thread::sleep(std::time::Duration::from_secs(3));
    assert_eq!(unsafe { libc::kill(child.id() as libc::pid_t, libc::SIGINT) }, 0);
    let output = child.wait_with_output().unwrap();
    assert_eq!(output.status.code(), Some(128 + libc::SIGINT));
    assert!(summary(&String::from_utf8_lossy(&output.stderr)).contains("\n  2 warnings"));
    assert_eq!(rules(&file::read(&run.report_path()).unwrap()), FINDINGS);
}

#[test]
fn rules_lists_every_rule_and_explain_knows_each() {
    let text = tilelint(&["rules"]).succeed().stdout;
    let json: Vec<Value> = serde_json::from_str(&tilelint(&["rules", "--format", "json"]).succeed().stdout).unwrap();
    assert_eq!(json.len(), catalogue::all().count());
    for (rule, listed) in catalogue::all().zip(&json) {
        assert!(text.contains(rule.name));
        let fields = ["name", "code", "level", "family"].map(|key| listed[key].as_str().unwrap());
        assert_eq!(fields, [rule.name, rule.code, rule.level.name(), rule.family()]);
        let explanation = tilelint(&["explain", rule.name]).succeed().stdout;
        assert!(explanation.starts_with(rule.name) && explanation.contains("What to change"), "{explanation}");
        assert_eq!(tilelint(&["explain", &rule.code.to_lowercase()]).succeed().stdout, explanation);
    }
}

#[test]
fn explain_offers_the_nearest_rule() {
    for typed in ["mutable-fromat", "images"] {
        let outcome = tilelint(&["explain", typed]).finish();
        assert_eq!((outcome.status.code(), outcome.stdout.as_str()), (Some(2), ""));
        assert!(outcome.stderr.contains(MUTABLE), "{}", outcome.stderr);
    }
}

#[test]
fn targets_lists_every_gpu() {
    let text = tilelint(&["targets"]).succeed().stdout;
    for gpu in gpu::GPUS {
        assert!(text.lines().any(|line| line.split(' ').next() == Some(gpu.name)), "{}", gpu.name);
    }
}
