//! WebGL in Chromium, through ANGLE's Vulkan back end.

use std::path::Path;
use std::time::{Duration, Instant};

use tilelint_core::report::{Level, file};

use crate::browser::Browser;
use crate::*;

const FRAMES: u64 = 30;
const ATTEMPTS: u32 = 6;

fn open(run: &Run) -> Browser {
    let mut browser = Browser::start_on_vulkan(run.command());
    browser.open(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/product/webgl.html"));
    browser
}

fn is_enough(report: &Report) -> bool {
    report.frames >= FRAMES && report.findings.iter().any(|finding| finding.level == Level::Warning)
}

/// Runs the page under the layer, and checks that it gives this picture.
fn report_of_page(picture: &Value) -> Report {
    let run = Run::program("sh").env("TILELINT_SOURCE", "off");
    let mut browser = open(&run);
    // Chromium kills its GPU process, so this waits for the report that is written each second.
    let (started, read) = (Instant::now(), || file::read(&run.report_path()));
    while !read().is_ok_and(|report| is_enough(&report)) && started.elapsed() < Duration::from_secs(15) {
        browser.value(&format!("animate({FRAMES}).then(() => true)"));
    }
    let report = read().unwrap();
    assert!(browser.value(&format!("render({FRAMES})")) == *picture, "the pictures differ");
    report
}

#[test]
fn a_page_has_the_same_pixels_and_the_layer_follows_its_work() {
    let without = open(&Run::program("sh").layers(&[])).value(&format!("render({FRAMES})"));
    let renderer = without["renderer"].as_str().unwrap();
    assert!(renderer.contains("ANGLE") && renderer.contains("Vulkan") && renderer.contains("llvmpipe"), "{renderer}");
    assert!(without["error"] == 0 && without["colors"].as_u64().unwrap() > 100, "{}", without["colors"]);

    // On a busy machine ANGLE may end a pass early and load its depth again, which makes that store a needed one.
    let report = (1..ATTEMPTS).map(|_| report_of_page(&without)).find(is_enough);
    let report = report.unwrap_or_else(|| report_of_page(&without));
    assert!(report.failure.is_none() && report.frames >= FRAMES, "{report:#?}");
    // The page never invalidates its depth buffer, and all else is read.
    let warnings = report.findings.iter().filter(|finding| finding.level == Level::Warning);
    let warnings: Vec<_> =
        warnings.map(|it| (it.rule.as_str(), it.message.contains("stores the 128×128 D16"))).collect();
    assert_eq!(warnings, [("store-never-read", true)], "{report:#?}");
    // The run is too short to tell, for one thing, whether ANGLE replaces its fast-linked pipelines with optimized ones.
    let is_expected = |blind_spot: &String| blind_spot.starts_with("A longer run is needed");
    assert!(report.blind_spots.iter().all(is_expected), "{:#?}", report.blind_spots);
}
