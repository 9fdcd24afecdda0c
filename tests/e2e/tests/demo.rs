//! The demo is a new user's first sight of tilelint, so what it shows is held fixed.

use tilelint_e2e::{Layer, Run};

#[test]
fn each_mistake_is_found_and_named() {
    let report = Run::built("tilelint-demo").succeed().report();
    for (rule, name) in [
        ("acquire-wait-stage", "screen"),
        ("compression-disabled", "normal"),
        ("dependency-not-by-region", "deferred"),
        ("multipass-subpass", "deferred"),
        ("mutable-format", "albedo"),
        ("present-mode", "screen"),
    ] {
        let mut findings = report.findings.iter().filter(|finding| finding.rule == rule);
        assert!(
            findings.any(|finding| finding.message.contains(name)),
            "no {rule} about {name}: {:#?}",
            report.findings
        );
    }
}

#[test]
fn the_fixed_version_has_no_finding() {
    let report = Run::built("tilelint-demo").args(["--fixed"]).succeed().report();
    assert_eq!(report.frames, 60);
    assert_eq!(report.findings, []);
}

#[test]
fn both_versions_are_valid_vulkan() {
    for arguments in [&[][..], &["--fixed"]] {
        Run::built("tilelint-demo").args(arguments).layers(&[Layer::Khronos]).succeed().assert_valid();
    }
}
