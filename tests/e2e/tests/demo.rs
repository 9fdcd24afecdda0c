//! The demo is a new user's first sight of tilelint, so these tests pin what it shows.

use tilelint_e2e::{Layer, Run};

/// The only traffic that the demo needs: one store of the screen.
const SCREEN: u64 = 1920 * 1080 * 4;

#[test]
fn each_mistake_is_found_and_named() {
    let report = Run::built("tilelint-demo").succeed().report();
    for (rule, name) in [
        ("acquire-wait-stage", "screen"),
        ("clear-before-pass", "depth"),
        ("compression-disabled", "normal"),
        ("dependency-not-by-region", "deferred"),
        ("multipass-subpass", "deferred"),
        ("mutable-format", "albedo"),
        ("present-mode", "screen"),
        ("split-pass", "hud"),
        ("store-never-read", "albedo"),
        ("store-never-read", "depth"),
        ("store-never-read", "normal"),
        ("transaction-elimination-lost", "swapchain image"),
    ] {
        let mut findings = report.findings.iter().filter(|finding| finding.rule == rule);
        assert!(
            findings.any(|finding| finding.message.contains(name)),
            "no {rule} about {name}: {:#?}",
            report.findings
        );
    }
    // Advice to make the G-buffer's stores cheaper would contradict the warnings to drop them.
    assert_eq!(report.findings.iter().filter(|finding| finding.rule == "transaction-elimination-lost").count(), 1);
    assert_eq!(report.traffic.total() - report.traffic.wasted_bytes_per_frame, SCREEN);

    // The HTML report's picture leads from each step to its own findings.
    let rules = |links: &[String]| {
        let linked = report.findings.iter().filter(|finding| links.contains(&finding.fingerprint));
        linked.map(|finding| finding.rule.as_str()).collect::<Vec<_>>()
    };
    assert_eq!(rules(&report.commands[0].findings), ["clear-before-pass"]);
    assert!(rules(&report.commands[1].findings).contains(&"present-mode"));
    let [deferred, hud] = [0, 1].map(|index| rules(&report.passes[index].findings));
    assert!(deferred.contains(&"multipass-subpass") && !hud.contains(&"multipass-subpass"), "{hud:?}");
    assert!(deferred.contains(&"split-pass") && hud.contains(&"split-pass"));
}

#[test]
fn each_finding_points_at_a_named_function_of_the_demo() {
    let report = Run::built("tilelint-demo").succeed().report();
    assert!(!report.findings.is_empty());
    for finding in &report.findings {
        let top = finding.source.first().map(ToString::to_string).unwrap_or_default();
        assert!(top.contains("examples/demo/src/") && !top.contains("closure"), "{} is at {top:?}", finding.rule);
    }
}

#[test]
fn the_fixed_version_has_no_finding() {
    let report = Run::built("tilelint-demo").args(["--fixed"]).succeed().report();
    assert_eq!(report.frames, 30);
    assert_eq!(report.traffic.total(), SCREEN);
    assert_eq!(report.findings, []);
}

#[test]
fn both_versions_are_valid_vulkan() {
    for arguments in [&[][..], &["--fixed"]] {
        Run::built("tilelint-demo").args(arguments).layers(&[Layer::Khronos]).succeed().assert_valid();
    }
}
