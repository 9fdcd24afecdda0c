//! Threads, forks, failing outputs and endless growth. `src/bin/stress` has the programs.

use std::fs;

use tilelint_core::report::Level;
use tilelint_e2e::artifacts::built;

use crate::*;

fn stress(name: &str) -> Run {
    Run::built("stress").args([name]).env("TILELINT_DISABLE", "store-never-read")
}

fn figures(outcome: &Outcome) -> Value {
    serde_json::from_str(&outcome.stdout).unwrap()
}

#[test]
fn threads_that_create_submit_and_destroy_on_two_devices_lose_nothing() {
    let outcome = stress("churn-on-two-devices").succeed();
    let report = outcome.report();
    assert_eq!((report.objects["VkImage"].live, &report.blind_spots[..]), (0, &[][..]));
    assert!(finding(&report, MUTABLE).count >= 600);
    assert_eq!(printed(&outcome.stderr), [MUTABLE]);
}

#[test]
fn a_slow_callback_holds_up_no_other_thread() {
    assert_eq!(printed(&stress("slow-callback").succeed().stderr), [MUTABLE; 2]);
}

#[test]
fn an_exit_from_another_thread_keeps_its_status_and_the_report() {
    let outcome = stress("exit-in-mid-frame").finish();
    assert_eq!(outcome.status.code(), Some(7), "{}", outcome.stderr);
    assert!(outcome.report().finished && finding(&outcome.report(), MUTABLE).count == 3);
}

#[test]
fn a_forked_child_neither_speaks_nor_writes_for_its_parent() {
    let outcome = stress("fork").env("TILELINT_REPORT", "reports/").succeed();
    assert_eq!(printed(&outcome.stderr), [MUTABLE]);
    assert_eq!(fs::read_dir(outcome.folder().join("reports")).unwrap().count(), 1);
}

#[test]
fn a_full_disk_is_told_once_and_leaves_no_half_of_a_report() {
    let outcome = stress("full-disk").env("TILELINT_LEVEL", "error").succeed();
    assert_eq!((outcome.stdout.as_str(), outcome.stderr.lines().count()), ("{}\n", 1), "{}", outcome.stderr);
    assert!(outcome.stderr.contains("cannot write the report") && !outcome.report().finished);
    let names = fs::read_dir(outcome.folder()).unwrap().map(|entry| entry.unwrap().file_name());
    assert_eq!(names.filter(|name| name.to_string_lossy().contains("report")).count(), 1);
}

#[test]
fn a_closed_or_unread_stderr_harms_nothing() {
    for name in ["closed-stderr", "unread-stderr"] {
        let outcome = stress(name).succeed();
        assert_eq!((outcome.stdout.as_str(), finding(&outcome.report(), MUTABLE).count), ("{}\n", 30), "{name}");
    }
}

#[test]
fn a_thousand_instances_leave_no_thread_file_or_memory_behind() {
    let [with, without] = [stress("instances"), stress("instances").layers(&[])].map(Run::succeed);
    let growth = |outcome: &Outcome, key: &str| {
        let [before, after] = ["before", "after"].map(|when| figures(outcome)[when][key].as_i64().unwrap());
        after - before
    };
    assert_eq!((growth(&with, "threads"), growth(&with, "files")), (0, 0));
    assert!(growth(&with, "heap") - growth(&without, "heap") < 32_000, "{}{}", with.stdout, without.stdout);
    assert_eq!((finding(&with.report(), MUTABLE).count, printed(&with.stderr)), (20, vec![MUTABLE]));
}

#[test]
fn endless_findings_are_cut_short_and_fail_a_gate() {
    let outcome = stress("endless-names").succeed();
    let report = outcome.report();
    assert_eq!((printed(&outcome.stderr).len(), outcome.stderr.matches("only 100 findings").count()), (100, 1));
    assert_eq!((report.findings.len(), report.dropped), (1000, Some(Level::Warning)));
    let path = outcome.folder().join("report.json");
    let check = Run::program(built("tilelint"))
        .args(["check".as_ref(), path.as_os_str(), "--baseline".as_ref(), path.as_os_str()])
        .finish();
    assert!(check.status.code() == Some(1) && check.stderr.contains("no room"), "{}", check.stderr);
}

#[test]
fn sound_textures_take_no_room_from_findings() {
    let report = stress("many-textures").null_driver().env("TILELINT_SOURCE", "off").succeed().report();
    assert_eq!((report.objects["VkImage"].peak > 32_768, report.dropped), (true, None));
}

#[test]
fn endless_labels_stop_taking_memory() {
    let outcome = stress("endless-labels").succeed();
    let [most, earlier, last] = ["most", "earlier", "last"].map(|key| figures(&outcome)[key].as_i64().unwrap());
    assert!(most < 100_000_000 && last - earlier < 2_000_000, "{}", outcome.stdout);
    assert!(outcome.report().blind_spots.iter().any(|blind_spot| blind_spot.contains("Only the first")));
}

#[test]
fn unknown_values_null_and_reused_handles_failures_and_dangling_pointers_stop_nothing() {
    let report = stress("random-calls")
        .null_driver()
        .phone("SINK", "1")
        .target("all")
        .env("TILELINT_LOG", "none")
        .succeed()
        .report();
    // A submit that happens to hold only transfers is not a frame.
    let (frames, findings) = (report.frames, report.findings.len());
    assert!(report.submits >= Some(1500) && (1400..=1500).contains(&frames), "{:?}, {frames}", report.submits);
    assert!(findings > 10, "{report:#?}");
    assert_eq!(report.blind_spots.iter().filter(|blind_spot| blind_spot.contains("1999999000")).count(), 1);
}

#[test]
fn no_ignored_pointer_is_read() {
    let report = stress("ignored-pointers").null_driver().succeed().report();
    // The pipeline that is left was deferred, and never finished.
    assert!(report.objects["VkPipeline"].peak > 30 && report.objects["VkPipeline"].live == 1, "{report:#?}");
    assert!(!rules(&report).contains(&"acceleration-structure-rebuild"), "{report:#?}");
}

#[test]
fn each_allocator_is_used_as_without_the_layer_and_gets_all_its_memory_back() {
    let [with, without] = [stress("allocators"), stress("allocators").layers(&[])].map(Run::succeed);
    assert_eq!(with.report().objects["VkImage"].peak, 1);
    let [with, without] = [with, without].each_ref().map(figures);
    assert_eq!(with["objects"], without["objects"]);
    for owner in ["instance", "device", "objects"] {
        assert!(with[owner]["made"] != 0 && with[owner]["live"] == 0, "{with}");
    }
}

/// What the program's findings say, with nothing that depends on handles.
fn said(run: Run) -> Vec<(String, String, u64)> {
    let findings = run
        .null_driver()
        .env_remove("TILELINT_DISABLE")
        .env("TILELINT_LIBRARY_WITHOUT_LTO_FRAMES", "2")
        .succeed()
        .report()
        .findings;
    sorted(findings.into_iter().map(|finding| (finding.rule, finding.fix, finding.count)))
}

#[test]
fn destroying_a_pipelines_dependencies_at_once_changes_no_finding() {
    let [early, late] = ["dependencies-destroyed-early", "dependencies-kept"].map(|name| said(stress(name)));
    assert_eq!(early, late);
    // The other pass's image is read, which only the pipeline's shader and its set can tell.
    assert_eq!(early.iter().filter(|finding| finding.0 == "store-never-read").count(), 1, "{early:#?}");
    assert!(early.iter().any(|finding| finding.0 == "library-without-lto"), "{early:#?}");
}

#[test]
fn a_lost_device_is_the_applications_to_see_and_the_next_one_is_followed() {
    let outcome = stress("device-loss").null_driver().env("FAKE_PHONE_LOST_AT_SUBMIT", "5").succeed();
    assert_eq!(figures(&outcome)["lost"], Value::from([true; 9]));
    let report = outcome.report();
    let subjects = report.findings.iter().filter(|it| it.rule == MUTABLE).map(|it| it.objects[0].name.as_str());
    assert_eq!((sorted(subjects), report.finished), (vec!["after", "before"], true));
}

#[test]
fn a_pass_is_judged_alike_whichever_command_ends_it() {
    let ended_by = |command| said(stress("newer-commands").args([command]));
    let usual = ended_by("vkCmdEndRendering");
    assert!(usual.iter().any(|finding| finding.0 == "store-never-read"), "{usual:#?}");
    for command in ["vkCmdEndRendering2EXT", "vkCmdEndRendering2KHR"] {
        assert_eq!(ended_by(command), usual, "{command}");
    }
}
