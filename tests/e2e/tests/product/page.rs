//! The HTML report in a browser. Any exception, dialog or request for another file fails a test.

use std::fs;

use serde_json::json;
use tilelint_core::report::Level;
use tilelint_e2e::Layer;
use tilelint_e2e::pair::PASS1;
use tilelint_e2e::scenes::reference::ReferenceScene;

use crate::browser::Browser;
use crate::formats::{HOSTILE_SHOWN, hostile_report, rendered};
use crate::*;

const RULES: &str = "#list summary code";
const STEPS: &str = ".step .named b";
const FOCUS: &str = ":focus .named b";

fn open(browser: &mut Browser, report: &Report) {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("page.html"), rendered(report, "html")).unwrap();
    browser.open(&folder.path().join("page.html"));
}

/// One browser serves them all, since starting it is most of the cost.
#[test]
fn the_html_report_works() {
    let report = ReferenceScene::named("split-and-unused").run(PASS1, &[Layer::Tilelint]).succeed().report();
    let browser = &mut Browser::start();
    the_picture_leads_to_the_findings(browser, &report);
    a_large_frame_is_reached_by_keyboard(browser, &report);
    it_follows_the_colour_scheme_and_fits_a_phone(browser, &report);
    names_stay_text(browser);
    open(browser, &Report { failure: Some("a bug".into()), ..Report::default() });
    assert!(browser.texts("#failure")[0].ends_with("a bug") && browser.texts("#frame").is_empty());
}

fn the_picture_leads_to_the_findings(browser: &mut Browser, report: &Report) {
    open(browser, report);
    assert_eq!(browser.texts(".figures b")[0], tilelint_core::text::bytes(report.traffic.total()));
    assert_eq!(browser.texts(STEPS)[..2], ["opaque", "overlay"]);
    assert_eq!(browser.texts(STEPS).last().unwrap(), "Present");
    // Each blamed load and store is marked, and the marks add up to the total.
    assert_eq!(browser.texts("svg .flow.waste").len() as u64 * 16_384, report.traffic.wasted_bytes_per_frame);

    let all = browser.texts(RULES);
    assert_eq!(all.len(), report.findings.len());
    browser.click(".step", "overlay");
    let of_pass = browser.texts(RULES);
    assert!(of_pass.len() < all.len() && of_pass.contains(&"unused-attachment".into()), "{of_pass:?}");
    browser.click(".image", "target");
    let of_image = browser.texts(RULES);
    assert!(of_image.contains(&"split-pass".into()) && !of_image.contains(&"unused-attachment".into()));
    browser.press("Escape");
    assert_eq!(browser.texts(RULES), all);

    assert!(browser.texts(".explanation").is_empty());
    browser.click("#fixes button", "");
    assert!(browser.texts(".explanation")[0].contains("Why it matters"));
    browser.click("[open] dd button", "overlay");
    assert_eq!(browser.texts(FOCUS), ["overlay"]);
}

fn a_large_frame_is_reached_by_keyboard(browser: &mut Browser, small: &Report) {
    let finding = |index: usize| Finding {
        fingerprint: index.to_string(),
        message: format!("Finding {index}."),
        level: if index.is_multiple_of(4) { Level::Advice } else { Level::Warning },
        rule: if index.is_multiple_of(5) { MUTABLE } else { SUBPASS }.into(),
        targets: vec![["adreno-650", "mali-g52"][usize::from(index < 100)].into()],
        ..small.findings[0].clone()
    };
    let pass = |index: usize| {
        let mut pass = small.passes[1].clone();
        (pass.name, pass.findings) = (format!("pass {index}"), vec![index.to_string()]);
        pass.bins = [("adreno-650".into(), 7), ("adreno-750".into(), 3)].into();
        for (number, attachment) in (index..).zip(&mut pass.attachments) {
            (attachment.name, attachment.handle) = (format!("image {number}"), number.to_string());
        }
        pass
    };
    let (findings, passes) = ((0..1000).map(finding).collect(), (0..100).map(pass).collect());
    let targets = vec!["adreno-650".into(), "mali-g52".into()];
    open(browser, &Report { findings, passes, targets, ..Report::default() });
    assert_eq!((browser.texts(STEPS).len(), browser.texts(".image").len(), browser.texts(RULES).len()), (5, 6, 50));

    // Tab past the theme switch, three fixes, the later passes, and the target of the bins.
    browser.press("Tab Tab Tab Tab Tab Tab");
    assert!(browser.texts(".step")[0].contains("7 bins"));
    browser.press("ArrowDown");
    assert!(browser.texts(".step")[0].contains("3 bins"));
    for (keys, name) in [
        ("Tab", "pass 0"),
        ("PageDown ArrowRight", "pass 6"),
        ("ArrowDown ArrowDown", "image 3"),
        ("ArrowUp ArrowUp Home", "pass 0"),
        ("End ArrowLeft Enter", "pass 98"),
    ] {
        browser.press(keys);
        assert_eq!(browser.texts(FOCUS), [name], "{keys}");
    }
    assert_eq!(browser.texts("#list summary span"), ["Finding 98."]);

    for (keys, count) in [
        ("Escape", "1000 findings"),
        ("Tab End", "250 of 1000"),
        ("Tab ArrowDown", "50 of 1000"),
        ("Tab End", "5 of 1000"),
        ("/ 8 0 .", "1 of 1000"),
    ] {
        browser.press(keys);
        assert_eq!(browser.texts("#count"), [count], "{keys}");
    }
    browser.press("Tab Enter");
    assert_eq!(browser.texts(".explanation").len(), 1);
    browser.click("#fixes button", "");
    browser.click("#more", "");
    assert_eq!(browser.texts(RULES).len(), 250);
    browser.click("#strip div:nth-child(51)", "");
    assert_eq!(browser.texts(STEPS)[2], "pass 50");
}

fn it_follows_the_colour_scheme_and_fits_a_phone(browser: &mut Browser, report: &Report) {
    let is_dark = "parseInt(getComputedStyle(document.body).backgroundColor.slice(4)) < 128";
    let phone = json!({"width": 400, "height": 800, "deviceScaleFactor": 1, "mobile": false});
    browser.call("Emulation.setDeviceMetricsOverride", phone);
    for (scheme, dark) in [("dark", true), ("light", false)] {
        browser.call(
            "Emulation.setEmulatedMedia",
            json!({"features": [{"name": "prefers-color-scheme", "value": scheme}]}),
        );
        open(browser, report);
        assert_eq!(browser.value(is_dark), dark);
        browser.click("#theme", "");
        assert_eq!(browser.value(is_dark), !dark);
    }
    assert_eq!(browser.value("document.documentElement.scrollWidth <= 400"), true);
    browser.call("Emulation.clearDeviceMetricsOverride", json!({}));
}

fn names_stay_text(browser: &mut Browser) {
    open(browser, &hostile_report());
    browser.click(".step", "script");
    browser.click("summary", SUBPASS);
    for place in ["h1", "#failure", ".step", ".image", "#choice", "summary", "dd code", "option", "#remarks"] {
        let texts = browser.value(&format!("[...document.querySelectorAll({place:?})].map(e => e.textContent).join()"));
        assert!(texts.as_str().unwrap().contains(HOSTILE_SHOWN), "{place}: {texts}");
    }
    assert_eq!(browser.value("[document.scripts.length, document.images.length]"), json!([2, 0]));
}
