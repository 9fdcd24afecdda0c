//! `tilelint report` in each format, read back by a parser of that format.

use std::ffi::OsStr;
use std::fs;
use std::os::unix::ffi::OsStrExt;
use std::sync::LazyLock;

use serde_json::json;
use tilelint_core::report::format::SourceFrame;
use tilelint_e2e::Layer;
use tilelint_e2e::artifacts::{built, workspace};
use tilelint_e2e::pair::PASS1;
use tilelint_e2e::scenes::reference::ReferenceScene;

use crate::*;

const HOSTILE: &[u8] = b"</script><img src=x onerror=alert(1)><!--\"'|`*a*[b](c)]]>&lt;{0}\\\
                         \x1b[2J\n```\x7f\xc2\x9b\xe2\x80\xae\xff @a #1 www.a.test";
/// How a person is to see it, up to the part that GitHub would make links of.
pub const HOSTILE_SHOWN: &str =
    "</script><img src=x onerror=alert(1)><!--\"'|`*a*[b](c)]]>&lt;{0}\\\\x1b[2J\\n```\\x7f\\u{9b}\\u{202e}\u{fffd}";

/// The report of a program whose pass has a hostile name, with that name copied into every other text field.
pub fn hostile_report() -> Report {
    static REPORT: LazyLock<Report> = LazyLock::new(|| {
        let outcome = app(&[]).args([OsStr::from_bytes(&[b"pass=", HOSTILE].concat())]).succeed();
        assert_harmless(&outcome.stderr);
        let mut report = outcome.report();
        let name = report.passes[0].name.clone();
        assert_eq!(name, String::from_utf8_lossy(HOSTILE));
        let some = || Some(name.clone());
        for finding in &mut report.findings {
            (finding.fix, finding.labels) = (name.clone(), vec![name.clone()]);
            finding.source = vec![SourceFrame { function: some(), file: some(), line: Some(1), ..Default::default() }];
        }
        report.findings[2].rule = format!("{name}\u{ffff}");
        (report.application.name, report.passes[0].attachments[0].name) = (name.clone(), name.clone());
        report.targets.push(name.clone());
        Report { failure: some(), notes: vec![name.clone()], ..report }
    });
    REPORT.clone()
}

#[track_caller]
fn assert_harmless(text: &str) {
    assert_eq!(text.chars().find(|&it| it != '\n' && it.is_control() || it == '\u{202e}'), None, "{text}");
}

fn beside(report: &Report, run: Run) -> Run {
    fs::write(run.folder().join("in.json"), serde_json::to_vec(report).unwrap()).unwrap();
    run
}

#[track_caller]
pub fn rendered(report: &Report, format: &str) -> String {
    let text = beside(report, tilelint(&["report", "in.json", "--format", format])).succeed().stdout;
    assert_harmless(&text);
    text
}

/// Renders Markdown with the library that GitHub uses, with raw HTML let through.
fn as_on_github(markdown: &str) -> String {
    let run = Run::program("cmark-gfm").args("--unsafe -e table -e autolink -e strikethrough in.md".split(' '));
    fs::write(run.folder().join("in.md"), markdown).unwrap();
    run.layers(&[]).succeed().stdout
}

#[test]
fn text_shows_a_hostile_name_and_json_keeps_it() {
    let report = hostile_report();
    assert!(rendered(&report, "text").contains(&format!("in:  {HOSTILE_SHOWN}")));
    let read: Report = serde_json::from_str(&rendered(&report, "json")).unwrap();
    assert_eq!(read.passes, report.passes);
}

#[test]
fn text_has_colour_on_a_terminal_alone() {
    let report = Report { failure: None, ..hostile_report() };
    for (arguments, no_color, has_colour) in [
        ("report in.json", "", true),
        ("check in.json --fail-on error", "", true),
        ("report in.json", "1", false),
        ("check in.json --fail-on error", "1", false),
        ("report in.json | cat", "", false),
        ("check in.json --fail-on error 2>&1 | cat", "", false),
        ("report in.json -o out.txt && cat out.txt", "", false),
    ] {
        let run = Run::program("script").args(["-qec", &format!("\"$PROGRAM\" {arguments}"), "/dev/null"]);
        let run = run.env("PROGRAM", built("tilelint")).env("TERM", "xterm").env("NO_COLOR", no_color);
        let said = beside(&report, run.env_remove("CLICOLOR").env_remove("CLICOLOR_FORCE")).succeed().stdout;
        assert!(said.contains(SUBPASS) && !said.contains("\x1b[2J"), "{said}");
        assert_eq!(said.contains('\x1b'), has_colour, "{arguments}, NO_COLOR={no_color}");
    }
}

#[test]
fn the_outputs_extension_chooses_the_format() {
    let report = hostile_report();
    for (file, format) in
        [("new/a.HTML", "html"), ("a.md", "markdown"), ("a.xml", "junit"), ("a.json", "json"), ("a", "text")]
    {
        let outcome = beside(&report, tilelint(&["report", "in.json", "-o", file])).succeed();
        assert!(fs::read_to_string(outcome.folder().join(file)).unwrap() == rendered(&report, format), "{file}");
    }
    for arguments in [&["a.sarif"][..], &["a.sarif.json"], &["a.html", "--format", "sarif"]] {
        let outcome = beside(&report, tilelint(&["report", "in.json", "-o"]).args(arguments)).succeed();
        assert!(fs::read_to_string(outcome.folder().join(arguments[0])).unwrap().contains("\"version\": \"2.1.0\""));
    }
}

#[test]
fn markdown_keeps_names_as_text() {
    let html = format!("<body>{}</body>", as_on_github(&rendered(&hostile_report(), "markdown")));
    let html = html.replace('\u{ffff}', "");
    let page = roxmltree::Document::parse(&html).unwrap();
    let tags = ["", "body", "h3", "p", "ul", "li", "strong", "blockquote", "pre", "code"];
    assert!(page.descendants().all(|node| tags.contains(&node.tag_name().name())), "{html}");
    let texts = || page.descendants().filter(|node| node.is_text()).map(|node| (node, node.text().unwrap()));
    for (node, text) in texts().filter(|(_, text)| text.contains("script")) {
        assert!(text.contains(HOSTILE_SHOWN), "{text}");
        assert!(node.parent().unwrap().has_tag_name("code") || !text.contains("@a") && !text.contains("#1"), "{text}");
    }
    assert_eq!(texts().filter(|(_, text)| text.starts_with("at </script>")).count(), 3);
}

#[test]
fn markdown_fits_a_comment_and_says_what_it_left_out() {
    let mut report = hostile_report();
    let example = Finding { message: "<".repeat(100_000), ..finding(&report, SUBPASS).clone() };
    report.findings = (0..40).map(|index| Finding { fingerprint: index.to_string(), ..example.clone() }).collect();
    report.notes = vec!["*".repeat(5000); 100];
    let markdown = rendered(&report, "markdown");
    let shown = markdown.matches("**warning: ").count();
    assert!(markdown.len() < 65_536 && shown > 5 && markdown.contains("</details>"), "{}", markdown.len());
    assert!(markdown.contains(&format!("**{} findings did not fit", 40 - shown)));
}

#[test]
fn junit_fails_warnings_and_a_stopped_analysis() {
    let xml = rendered(&hostile_report(), "junit");
    let suites = roxmltree::Document::parse(&xml).unwrap();
    let all = |tag| suites.descendants().filter(|node| node.has_tag_name(tag)).collect::<Vec<_>>();
    for (tag, attribute, count) in [("testcase", "tests", 4), ("failure", "failures", 2), ("error", "errors", 1)] {
        assert_eq!(all(tag).len(), count);
        assert_eq!(all("testsuite")[0].attribute(attribute), Some(&*count.to_string()));
    }
    assert!(all("error")[0].attribute("message").unwrap().contains(HOSTILE_SHOWN));
    assert!(all("failure")[0].text().unwrap().contains(&format!("\nat {HOSTILE_SHOWN}")));
}

#[test]
fn sarif_points_at_the_innermost_frame_of_the_project() {
    let run = tilelint(&["report", "in.json", "--format", "sarif"]);
    let frame = |file: &str| SourceFrame { file: Some(file.into()), line: Some(7), ..Default::default() };
    let inside = format!("{}/build/../src/my pass.cpp", run.folder().display());
    let sibling = format!("{}-other/a.cpp", run.folder().display());
    let mut report = hostile_report();
    report.findings[0].source = vec![frame(r"c:\sdk\vulkan.hpp"), frame(&sibling), frame(&inside), frame("main.cpp")];
    report.findings[1].source = vec![SourceFrame { module: Some("game".into()), ..Default::default() }];
    let text = beside(&report, run).succeed().stdout;
    assert_harmless(&text);

    let log = &serde_json::from_str::<Value>(&text).unwrap()["runs"][0];
    assert_eq!(log["invocations"][0]["executionSuccessful"], false);
    let result = |index: usize| {
        let is_it = |it: &&Value| it["fingerprints"]["tilelint/v1"] == report.findings[index].fingerprint;
        log["results"].as_array().unwrap().iter().find(is_it).unwrap()
    };
    let place = |index| &result(index)["locations"][0]["physicalLocation"];
    let own = json!({"uri": "src/my%20pass.cpp", "uriBaseId": "%SRCROOT%"});
    assert_eq!(*place(0), json!({"artifactLocation": own, "region": {"startLine": 7}}));
    let stack = &result(0)["stacks"][0]["frames"];
    let uri = |index: usize| &stack[index]["location"]["physicalLocation"]["artifactLocation"]["uri"];
    assert_eq!([uri(0), uri(1), uri(3)], ["file:///C:/sdk/vulkan.hpp", &format!("file://{sibling}"), "main.cpp"]);
    assert_eq!(place(1)["artifactLocation"]["uri"], "game");
    assert!(!place(2)["artifactLocation"]["uri"].as_str().unwrap().contains([' ', '<', '#', '\\']));
    for (index, level) in ["warning", "warning", "note"].into_iter().enumerate() {
        let rule = &log["tool"]["driver"]["rules"][result(index)["ruleIndex"].as_u64().unwrap() as usize];
        assert!(rule["id"] == report.findings[index].rule && rule["help"]["text"].is_string());
        assert_eq!(result(index)["level"], level);
        assert!(result(index)["message"]["text"].as_str().unwrap().contains("[b] (c)]]>&lt;{{0}}"));
    }
}

/// GitHub's upload action hashes the lines of files in the checkout, and warns of any other value.
#[test]
fn sarif_gives_a_line_hash_only_where_the_checkout_has_no_line_to_hash() {
    let in_file = |file: &str| SourceFrame { file: Some(file.into()), line: Some(7), ..Default::default() };
    let in_program = |name: &str| SourceFrame { module: Some(name.into()), ..Default::default() };
    for (frame, has_hash) in [
        (in_file("src/pass.cpp"), false),
        (in_program("built-here"), false),
        (in_file("/elsewhere/pass.cpp"), true),
        (in_program("built-elsewhere"), true),
    ] {
        let run = tilelint(&["report", "in.json", "--format", "sarif"]);
        fs::write(run.folder().join("built-here"), "").unwrap();
        let mut report = hostile_report();
        report.findings = vec![Finding { source: vec![frame], ..report.findings[0].clone() }];
        let log: Value = serde_json::from_str(&beside(&report, run).succeed().stdout).unwrap();
        let hash = log["runs"][0]["results"][0]["partialFingerprints"]["primaryLocationLineHash"].as_str();
        assert_eq!(hash, has_hash.then_some(&*report.findings[0].fingerprint), "{:?}", report.findings[0].source);
    }
}

#[test]
fn a_real_stack_is_shown_relative_to_the_working_directory() {
    let saved = app(&[]).succeed();
    for (format, place) in [("markdown", "("), ("junit", "("), ("html", "[\""), ("sarif", "\"uri\": \"")] {
        let run = tilelint(&["report", "--format", format]).args([saved.folder().join("report.json")]);
        let text = String::from_utf8(run.command().current_dir(workspace()).output().unwrap().stdout).unwrap();
        assert!(text.contains(&format!("{place}tests/e2e/src/bin/app/renderer.rs")), "{format}: {text}");
    }
}

/// The published schema lets later versions add fields. Closed to them, it has to name every field of today.
#[test]
fn real_reports_fit_the_schema_and_it_names_every_field() {
    let mut schema: Value =
        serde_json::from_slice(&fs::read(workspace().join("docs/report.schema.json")).unwrap()).unwrap();
    schema["additionalProperties"] = false.into();
    let types = schema["$defs"].as_object_mut().unwrap().values_mut();
    types.filter(|it| it["properties"].is_object()).for_each(|it| it["additionalProperties"] = false.into());

    let outcomes = [app(&[]), ReferenceScene::named("mixed-frame").run(PASS1, &[Layer::Tilelint])].map(Run::succeed);
    let mut files = outcomes.iter().map(|outcome| outcome.folder().join("report.json")).collect::<Vec<_>>();
    files.push(workspace().join("tests/e2e/tests/product/report-format-1.json"));
    let validator = Run::program("jsonschema").args(files.iter().flat_map(|file| ["-i".as_ref(), file.as_os_str()]));
    let mut wrong = serde_json::to_value(hostile_report()).unwrap();
    (wrong["findings"][0]["level"], wrong["passes"][0]["novel"]) = ("grave".into(), 1.into());
    fs::write(validator.folder().join("wrong.json"), wrong.to_string()).unwrap();
    fs::write(validator.folder().join("schema.json"), schema.to_string()).unwrap();

    let arguments = ["-i", "wrong.json", "--error-format", "fault: {error.json_path}\n", "schema.json"];
    let said = validator.args(arguments).finish().stderr;
    let faults = sorted(said.lines().filter_map(|line| line.strip_prefix("fault: ")));
    assert_eq!(faults, ["$.findings[0].level", "$.passes[0]"], "{said}");
}
