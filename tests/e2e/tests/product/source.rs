//! Findings point at the application's own code.

use std::fs;
use std::process::Command;

use tilelint_core::report::format::SourceFrame;
use tilelint_e2e::Layer;
use tilelint_e2e::artifacts::built;
use tilelint_e2e::pair::{DYNAMIC2, Side};

use crate::*;

/// The line of code that a frame names.
fn code(frame: &SourceFrame) -> String {
    let text = fs::read_to_string(frame.file.as_ref().unwrap()).unwrap();
    text.lines().nth(frame.line.unwrap() as usize - 1).unwrap().to_owned()
}

#[test]
fn an_object_is_traced_to_its_creation_even_under_another_layer() {
    let outcome = app(&[]).layers(&[Layer::Khronos, Layer::Tilelint]).succeed();
    let report = outcome.report();
    for (rule, call, caller) in
        [(MUTABLE, "create_image(", "MUTABLE_FORMAT"), (SUBPASS, "create_render_pass(", "gpu.pass(")]
    {
        let source = &finding(&report, rule).source;
        assert!(code(&source[0]).contains(call), "{source:#?}");
        assert!(source.iter().any(|frame| code(frame).contains(caller)), "{source:#?}");
        assert!(source.iter().all(|frame| frame.module.as_deref() == Some("app")), "{source:#?}");
        assert!(outcome.stderr.contains(&format!("\n  at:   {}\n", source[0])), "{}", outcome.stderr);
    }
}

#[test]
fn a_command_is_traced_to_where_it_was_recorded() {
    for (rule, call) in [
        ("store-never-read", "cmd_begin_rendering("),
        ("resolve-command", "cmd_resolve_image"),
        ("dependency-not-by-region", "cmd_pipeline_barrier2("),
        ("acquire-wait-stage", "queue_submit2("),
    ] {
        let pairs = tilelint_e2e::scenes::all();
        let pair = pairs.iter().find(|pair| pair.rule == rule && pair.apis.contains(&DYNAMIC2)).unwrap();
        let report = pair.run(DYNAMIC2, Side::Hit, &[Layer::Tilelint]).env("TILELINT_SOURCE", "on").succeed().report();
        let source = &finding(&report, rule).source;
        assert!(code(&source[0]).contains(call), "{rule}: {source:#?}");
    }
}

#[test]
fn a_stripped_program_gets_offsets_that_addr2line_understands() {
    let folder = tempfile::tempdir().unwrap();
    let stripped = folder.path().join("stripped");
    assert!(Command::new("strip").arg(built("app")).arg("-o").arg(&stripped).status().unwrap().success());
    let report = Run::program(&stripped).succeed().report();
    let top = &finding(&report, MUTABLE).source[0];
    assert_eq!((&top.function, &top.file, top.module.as_deref()), (&None, &None, Some("stripped")));
    let found = Command::new("addr2line").arg("-fie").arg(built("app")).args(&top.offset).output().unwrap();
    assert!(String::from_utf8_lossy(&found.stdout).contains("create_image"), "{found:?}");
}

#[test]
fn the_setting_turns_it_off() {
    let outcome = app(&[]).env("TILELINT_SOURCE", "off").succeed();
    assert_eq!(printed(&outcome.stderr), WARNINGS);
    assert!(
        outcome.report().findings.iter().all(|finding| finding.source.is_empty()) && !outcome.stderr.contains("at:")
    );
}
