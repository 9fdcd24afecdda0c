//! WebGL in Chromium, through ANGLE's Vulkan back end.

use std::path::Path;
use std::time::{Duration, Instant};

use tilelint_core::report::{Level, file};

use crate::browser::Browser;
use crate::*;

const FRAMES: u64 = 30;

fn open(run: &Run) -> Browser {
    let mut browser = Browser::start_on_vulkan(run.command());
    browser.open(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/product/webgl.html"));
    browser
}

#[test]
fn a_page_has_the_same_pixels_and_the_layer_follows_its_work() {
    let without = open(&Run::program("sh").layers(&[])).value(&format!("render({FRAMES})"));
    let renderer = without["renderer"].as_str().unwrap();
    assert!(renderer.contains("ANGLE") && renderer.contains("Vulkan") && renderer.contains("llvmpipe"), "{renderer}");
    assert!(without["error"] == 0 && without["colors"].as_u64().unwrap() > 100, "{}", without["colors"]);

    let run = Run::program("sh").env("TILELINT_SOURCE", "off");
    let mut browser = open(&run);
    // Chromium kills its GPU process, so this waits for the report that is written each second. Nothing is presented,
    // so on a busy machine several of the page's frames count as one, and it takes more of them.
    let (started, read) = (Instant::now(), || file::read(&run.report_path()));
    let is_enough = |it: Report| it.frames >= FRAMES && it.findings.iter().any(|it| it.level == Level::Warning);
    while !read().is_ok_and(is_enough) && started.elapsed() < Duration::from_secs(60) {
        browser.value(&format!("animate({FRAMES}).then(() => true)"));
    }
    let report = read().unwrap();
    assert!(browser.value(&format!("render({FRAMES})")) == without, "the pictures differ");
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
