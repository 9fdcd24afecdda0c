//! Findings as the application's own debug callbacks get them.

use serde_json::json;

use crate::*;

fn heard(outcome: &Outcome, listener: &str) -> Vec<Value> {
    seen(outcome, "listener").into_iter().filter(|message| message["listener"] == listener).collect()
}

#[test]
fn debug_utils_gets_each_warning_once_with_its_code_objects_and_labels() {
    let outcome = app(&["listen=utils"]).succeed();
    let (report, messages) = (outcome.report(), heard(&outcome, "utils"));
    assert_eq!(messages.len(), 2, "{messages:#?}");
    for (rule, kind, name) in [(SUBPASS, "RENDER_PASS", "deferred"), (MUTABLE, "IMAGE", "picture")] {
        let finding = finding(&report, rule);
        let message = messages.iter().find(|message| message["id"] == *finding.code).unwrap();
        assert_eq!((&message["severity"], &message["type"]), (&json!("WARNING"), &json!("PERFORMANCE")));
        assert_eq!(message["objects"][0], json!({"type": kind, "handle": finding.objects[0].handle, "name": name}));
        assert!(message["message"].as_str().unwrap().contains(&format!("\"{name}\"")), "{message:#}");
    }
    let subpass = messages.iter().find(|message| message["id"] == "VKDBGUTILWARN003").unwrap();
    assert_eq!(sorted(subpass["labels"].as_array().unwrap().iter().filter_map(Value::as_str)), ["Frame", "Lighting"]);
    assert_eq!(printed(&outcome.stderr), WARNINGS, "the log is served besides");
}

#[test]
fn debug_report_gets_each_warning_once_as_a_performance_warning() {
    let outcome = app(&["listen=report"]).env("TILELINT_LOG", "none").succeed();
    let (report, messages) = (outcome.report(), heard(&outcome, "report"));
    assert_eq!(messages.len(), 2, "{messages:#?}");
    for (rule, kind) in [(SUBPASS, "RENDER_PASS"), (MUTABLE, "IMAGE")] {
        let finding = finding(&report, rule);
        let message = messages.iter().find(|message| message["message"].as_str().unwrap().contains(&finding.code));
        let message = message.unwrap_or_else(|| panic!("no {} in {messages:#?}", finding.code));
        assert_eq!(message["type"], "PERFORMANCE_WARNING");
        assert_eq!(message["objects"][0], json!({"type": kind, "handle": finding.objects[0].handle}));
    }
}

#[test]
fn filters_and_destruction_are_honoured() {
    let deaf = ["utils-errors", "utils-validation", "utils-destroyed", "report-errors", "report-destroyed"];
    let outcome = app(&["listen=utils", "listen=report"]).args(deaf.map(|kind| format!("listen={kind}"))).succeed();
    assert_eq!((heard(&outcome, "utils").len(), heard(&outcome, "report").len()), (2, 2));
    for listener in deaf {
        assert_eq!(heard(&outcome, listener), [Value::Null; 0]);
    }
}

#[test]
fn the_level_setting_applies_to_callbacks() {
    for (level, messages) in [("advice", 3), ("error", 0)] {
        let outcome = app(&["listen=utils"]).env("TILELINT_LEVEL", level).succeed();
        assert_eq!(heard(&outcome, "utils").len(), messages, "{level}");
    }
}

#[test]
fn a_messenger_chained_to_instance_creation_hears_of_a_bad_setting() {
    let outcome = app(&["listen=chained"]).env("TILELINT_LEVEL", "warnign").succeed();
    let about_setting = |message: &&Value| message["message"].as_str().unwrap().contains("did you mean \"warning\"");
    assert_eq!(heard(&outcome, "chained").iter().filter(about_setting).count(), 1, "{}", outcome.stdout);
}

#[test]
fn a_callback_that_returns_true_aborts_no_call() {
    let outcome = app(&["listen=utils-aborting", "listen=report-aborting"]).succeed();
    assert_eq!((heard(&outcome, "utils-aborting").len(), heard(&outcome, "report-aborting").len()), (2, 2));
    assert_eq!(seen(&outcome, "pixels"), seen(&app(&[]).layers(&[]).succeed(), "pixels"));
    assert_eq!(finding(&outcome.report(), SUBPASS).count, PASSES);
}
