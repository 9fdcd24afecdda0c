//! The application gets the same results, and pays for no hook that no rule needs.

use tilelint_core::report::file;
use tilelint_e2e::artifacts::built;

use crate::*;

#[test]
fn pixels_are_the_same_with_and_without_the_layer() {
    let [with, without] = [app(&[]), app(&[]).layers(&[])].map(Run::succeed);
    assert_eq!(seen(&without, "pixels").len(), 1);
    assert_eq!(with.stdout, without.stdout);
    assert_eq!(rules(&with.report()), FINDINGS);
}

fn owners(run: Run, commands: &[&str]) -> Vec<Value> {
    seen(&run.args(commands.iter().map(|command| format!("owner={command}"))).succeed(), "owner")
}

#[test]
fn with_every_rule_off_recording_goes_straight_to_the_driver() {
    let commands = [
        "vkCmdBeginRenderPass",
        "vkCmdBeginRendering",
        "vkCmdBindDescriptorSets",
        "vkCmdBindPipeline",
        "vkCmdCopyImage",
        "vkCmdDispatch",
        "vkCmdDraw",
        "vkCmdDrawIndexed",
        "vkCmdExecuteCommands",
        "vkCmdPipelineBarrier",
        "vkCmdPipelineBarrier2",
        "vkCmdSetDepthWriteEnable",
    ];
    assert_eq!(owners(app(&[]), &commands)[0]["owner"], LIBRARY);
    assert_eq!(owners(app(&[]).env("TILELINT_DISABLE", "all"), &commands), owners(app(&[]).layers(&[]), &commands));
}

#[test]
fn a_command_that_the_device_lacks_stays_absent() {
    let commands = ["vkCmdPushDescriptorSetKHR", "vkCmdBeginRenderingKHR", "vkCmdDrawMeshTasksEXT", "vkNotACommand"];
    let without = owners(app(&[]).layers(&[]), &commands);
    assert!(without.iter().all(|line| line["owner"].is_null()), "{without:?}");
    assert_eq!(owners(app(&[]), &commands), without);
}

#[test]
fn every_hooked_command_and_alias_reaches_the_driver_once_under_its_own_name() {
    for situation in ["ordinary", "instance-lookup-only", "unknown-command-buffer", "unknown-objects"] {
        let run = Run::built("stress").layers(&[]).args(["every-command"]).args([built(LIBRARY)]).args([situation]);
        let figures: Value = serde_json::from_str(&run.succeed().stdout).unwrap();
        assert_eq!(figures["astray"], serde_json::json!([]), "{situation}");
        // One of each kind of hook shows that the names were found.
        let hooked = figures["hooked"].as_array().unwrap();
        for name in ["vkCmdPipelineBarrier2KHR", "vkCmdDraw", "vkMapMemory2", "vkCreateEvent", "vkDestroySurfaceKHR"] {
            assert!(hooked.contains(&name.into()), "{name} was not called ({situation})");
        }
    }
}

#[test]
#[cfg_attr(not(debug_assertions), ignore = "only a debug build of the layer can be made to panic")]
fn a_panic_is_told_once_and_marks_the_report_and_the_application_goes_on() {
    let outcome = app(&[]).env("TILELINT_TEST_PANIC_AT_SUBMIT", "5").env("RUST_BACKTRACE", "0").succeed();
    assert_eq!(outcome.stdout, app(&[]).layers(&[]).succeed().stdout);
    let is_notice = |line: &&str| line.starts_with("tilelint:") && printed(line).is_empty();
    let notices: Vec<_> = outcome.stderr.lines().filter(is_notice).collect();
    assert!(matches!(notices[..], [notice] if notice.contains("bug")), "{}", outcome.stderr);
    assert!(!outcome.stderr.contains("thread '"), "Rust's own message is a second one:\n{}", outcome.stderr);
    let report = file::read(&outcome.folder().join("report.json")).unwrap();
    assert!(report.failure.is_some());
    assert!(finding(&report, SUBPASS).count < 5, "analysis went on");
}
