//! The layer under valgrind, on the null driver. `scripts/memcheck` runs the tests that are ignored here.

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::OsStr;
use std::process::Command;

use tilelint_core::report::file;
use tilelint_e2e::Layer;
use tilelint_e2e::artifacts::{built, workspace};
use tilelint_e2e::pair::{Pair, Side};

use crate::*;

/// Possible leaks are ignored, since they are the hash tables that the layer keeps until exit.
const FLAGS: &str = "--quiet --error-exitcode=99 --read-inline-info=no --fair-sched=yes --num-callers=30 \
                     --leak-check=full --show-leak-kinds=definite --errors-for-leak-kinds=definite";
/// The report is rewritten after each scene, and grows with each.
const SCENES_A_PROCESS: usize = 40;

fn stress(arguments: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Run {
    let suppressions = workspace().join("tests/e2e/tests/product/memcheck.supp");
    Run::program("valgrind")
        .args(FLAGS.split_whitespace())
        .args([format!("--suppressions={}", suppressions.display())])
        .args([built("stress")])
        .args(arguments)
        .null_driver()
        .env("TILELINT_SOURCE", "off")
        .env("TILELINT_LOG", "none")
}

/// Unlike `Run::finish` it has no time limit.
#[track_caller]
fn checked(run: Run, status: i32) -> Report {
    let output = run.command().output().expect("no valgrind; run scripts/setup test");
    let said = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.code() == Some(status) && !said.contains("== "), "{}\n{said}", output.status);
    let report = file::read(&run.report_path()).unwrap();
    assert_eq!(report.failure, None);
    report
}

#[test]
fn no_read_strays_from_a_struct_or_a_mapping_and_nothing_leaks() {
    let report = checked(
        stress(["ignored-pointers", "mappings", "dependencies-destroyed-early"]).env("TILELINT_RECURRING_FRAMES", "2"),
        0,
    );
    assert!(rules(&report).contains(&"sparse-indices"), "no mapping was read: {report:#?}");
}

#[test]
#[ignore = "for scripts/memcheck"]
fn the_stress_tests_are_clean() {
    let few = ["churn-on-two-devices", "slow-callback", "allocators", "newer-commands", "vkCmdEndRendering2KHR"];
    for (run, status) in [
        (stress(few).env("TILELINT_DISABLE", "store-never-read").phone("DEVICE_NAME", "Adreno (TM) 740"), 0),
        (stress(["dependencies-kept"]).env("TILELINT_SOURCE", "on").env("TILELINT_LOG", "log"), 0),
        (stress(["device-loss"]).env("FAKE_PHONE_LOST_AT_SUBMIT", "5"), 0),
        (stress(["random-calls"]).phone("SINK", "1").target("all"), 0),
        (stress(["exit-in-mid-frame"]), 7),
        (stress(["endless-names"]), 0),
    ] {
        assert!(!checked(run, status).findings.is_empty());
    }
}

/// Every pair's hit, in its last spelling. With `MEMCHECK_SCENES`, each scene whose name holds that text.
fn chosen_scenes(pair: &Pair) -> Vec<(String, Command)> {
    let wanted = std::env::var("MEMCHECK_SCENES").ok();
    let chosen = pair.variants().filter(|&(api, side)| match &wanted {
        Some(text) => pair.name(api, side).contains(text),
        None => side == Side::Hit && pair.apis.last() == Some(&api),
    });
    chosen.map(|(api, side)| (pair.name(api, side), pair.run(api, side, &[Layer::Tilelint]).command())).collect()
}

#[test]
#[ignore = "for scripts/memcheck"]
fn the_scenes_are_clean() {
    // The fake phone reads its variables once, and the layer for each instance.
    let mut by_phone = BTreeMap::<Vec<(String, String)>, Vec<Vec<String>>>::new();
    for (name, command) in tilelint_e2e::scenes::all().iter().flat_map(chosen_scenes) {
        let variables = |prefix: &'static str| {
            let set = command.get_envs().filter_map(|(name, value)| name.to_str().zip(value?.to_str()));
            set.filter_map(move |(name, value)| Some((name.strip_prefix(prefix)?.to_owned(), value.to_owned())))
        };
        let settings = variables("TILELINT_").filter(|(name, _)| !["REPORT", "SOURCE", "LOG"].contains(&name.as_str()));
        let arguments = settings.map(|(name, value)| format!("TILELINT_{name}={value}")).chain([name]).collect();
        by_phone.entry(variables("FAKE_PHONE_").collect()).or_default().push(arguments);
    }
    let (mut played, mut found) = (0, BTreeSet::new());
    for (phone, scenes) in &by_phone {
        for scenes in scenes.chunks(SCENES_A_PROCESS) {
            let run = phone.iter().fold(stress(["scenes"]), |run, (name, value)| run.phone(name, value));
            found.extend(checked(run.args(scenes.concat()), 0).findings.into_iter().map(|finding| finding.rule));
            played += scenes.len();
            println!("{played} scenes are clean, with findings of {} rules", found.len());
        }
    }
    assert!(played > 0, "no scene has such a name");
}
