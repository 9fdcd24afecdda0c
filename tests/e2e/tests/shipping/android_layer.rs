//! The layer inside `android-app`, which loads it as Android does.

use std::fs;

use serde_json::Value;
use tilelint_core::report::file;
use tilelint_core::report::format::Report;
use tilelint_e2e::artifacts::built;
use tilelint_e2e::{Outcome, Run};

use crate::LIBRARY;

const PROPERTY: &str = "debug.vulkan.tilelint_advisor";

/// The library is copied into the run's folder, which makes that the app's data directory.
fn app(options: &[&str]) -> Run {
    let run = Run::built("android-app").layers(&[]).env_remove("TILELINT_REPORT");
    let library = run.folder().join(LIBRARY);
    fs::copy(built(LIBRARY), &library).unwrap();
    run.args([library]).args(options)
}

/// Nothing reads the app's attachment, which would be a second warning.
fn app_with_one_warning(options: &[&str]) -> Run {
    app(options).args([format!("{PROPERTY}.disable=store-never-read")])
}

fn report(outcome: &Outcome) -> Report {
    file::read(&outcome.folder().join("tilelint-report.json")).unwrap()
}

fn lines(outcome: &Outcome, key: &str) -> Vec<Value> {
    outcome
        .stdout
        .lines()
        .map(|line| serde_json::from_str::<Value>(line).unwrap())
        .filter(|line| line.get(key).is_some())
        .collect()
}

/// The priority and the first line of each entry.
fn logcat(outcome: &Outcome) -> Vec<(u64, String)> {
    let entry = |entry: &Value| {
        assert_eq!(entry["tag"], "tilelint");
        (entry["priority"].as_u64().unwrap(), entry["text"].as_str().unwrap().lines().next().unwrap().to_owned())
    };
    lines(outcome, "tag").iter().map(entry).collect()
}

#[test]
fn it_logs_to_logcat_and_reports_into_the_data_directory_for_the_real_gpu() {
    let outcome = app_with_one_warning(&[]).succeed();
    assert_eq!(logcat(&outcome), [(5, "tilelint: warning[VKDBGUTILWARN003] multipass-subpass".into())]);
    assert_eq!(outcome.stderr, "");
    assert_eq!(report(&outcome).targets, ["adreno-740"]);
    assert_eq!(report(&outcome).driver_messages, []);
}

#[test]
fn the_instance_that_draws_androids_own_views_is_not_taken_for_the_app() {
    let outcome = app(&["framework"]).succeed();
    assert_eq!(logcat(&outcome), []);
    assert!(!outcome.folder().join("tilelint-report.json").exists());
}

#[test]
fn names_labels_and_messengers_work_whether_or_not_the_driver_has_debug_utils() {
    for driver in ["", "no-debug-utils", "stray-debug-utils"] {
        let outcome = app(&[driver, "flood"]).succeed();
        assert_eq!(lines(&outcome, "heard"), [serde_json::json!({"heard": 1000, "findings": 1})], "{driver}");
        let finding = &report(&outcome).findings[0];
        assert!(finding.message.contains("deferred"), "{driver}: {finding:#?}");
        assert_eq!(finding.labels, ["frame", "lighting"], "{driver}");
    }
}

#[test]
fn angle_is_left_out_of_the_report_of_an_app_that_uses_vulkan_itself() {
    let (with, without) = (app(&["angle"]).succeed(), report(&app(&[]).succeed()));
    let of = |report: &Report| {
        let findings: Vec<_> = report.findings.iter().map(|it| (it.fingerprint.clone(), it.count)).collect();
        (report.application.clone(), report.objects.clone(), findings)
    };
    assert_eq!(of(&report(&with)), of(&without));
    assert!(
        logcat(&with).iter().any(|(_, line)| line.contains("ANGLE") && line.contains("left out")),
        "{}",
        with.stdout
    );
}

#[test]
fn angle_is_judged_in_an_app_that_records_no_commands_of_its_own() {
    let report = report(&app(&["angle", "probe"]).succeed());
    assert_eq!(report.application.engine, "ANGLE");
    assert!(report.findings[0].message.contains("of ANGLE"), "{report:#?}");
}

#[test]
fn the_pushed_file_beats_a_property_which_beats_the_apps_own_file() {
    let targets = |options: &[&str], files: &[(&str, &str)]| {
        let run = app(options);
        for (name, target) in files {
            fs::write(run.folder().join(name), format!("tilelint_advisor.target = {target}")).unwrap();
        }
        report(&run.succeed()).targets
    };
    let files = [("vk_layer_settings.txt", "mali-g52"), ("tilelint-settings.txt", "mali-g57")];
    assert_eq!(targets(&[], &files[..1]), ["mali-g52"]);
    let property = format!("{PROPERTY}.Target=mali-g77");
    assert_eq!(targets(&[&property], &files[..1]), ["mali-g77"]);
    assert_eq!(targets(&[&property], &files), ["mali-g57"]);
}

#[test]
fn a_bad_property_is_named_and_advice_has_a_lower_priority() {
    let properties = ["level=advice", "frames=soon", "recurring_frames=1", "report=elsewhere.json"]
        .map(|it| format!("{PROPERTY}.{it}"));
    let outcome = app(&properties.each_ref().map(String::as_str)).target("all").succeed();
    let log = logcat(&outcome);
    assert!(log[0].0 == 5 && log[0].1.contains("from the property debug.vulkan.tilelint_advisor.frames"), "{log:?}");
    assert!(log.iter().any(|(_, line)| line.contains("advice[")), "{log:?}");
    assert!(log.iter().all(|(priority, line)| (*priority == 4) == line.contains("advice[")), "{log:?}");
    assert!(
        outcome.folder().join("elsewhere.json").exists() && !outcome.folder().join("tilelint-report.json").exists()
    );
}

#[test]
fn a_long_message_is_split_and_nothing_is_lost() {
    // Each of these is printed as an escape several times its size.
    let outcome = app_with_one_warning(&[&format!("name={}", ("\u{1}".repeat(9) + " ").repeat(100))]).succeed();
    let entries: Vec<_> =
        lines(&outcome, "text").iter().map(|entry| entry["text"].as_str().unwrap().to_owned()).collect();
    assert_eq!(entries.join("\n"), tilelint_core::findings::printed(&report(&outcome).findings[0]));
    assert!(entries.len() > 1);
}

#[test]
fn the_drivers_flood_is_one_explained_entry_and_the_app_still_hears_it_all() {
    let outcome = app(&["flood"]).succeed();
    assert_eq!(lines(&outcome, "heard")[0]["heard"], 1000);
    let report = report(&outcome);
    let [entry] = &report.driver_messages[..] else { panic!("{report:#?}") };
    assert_eq!((entry.code.as_str(), entry.count), ("VKDBGUTILWARN003", 1000));
    assert!(entry.explanation.as_ref().unwrap().contains("SHADER_READ"));
    assert_eq!(entry.findings, [report.findings[0].fingerprint.clone()]);
}
