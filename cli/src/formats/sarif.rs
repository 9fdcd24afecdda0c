//! SARIF 2.1.0, as GitHub code scanning takes it.

use std::collections::BTreeMap;
use std::path::Path;

use serde_json::{Value, json};
use tilelint_core::report::Level;
use tilelint_core::report::format::{Finding, Report, SourceFrame};
use tilelint_core::text::{cost, printable};

use super::text::remarks;
use super::{json, rule_named};

const ROOT: &str = "%SRCROOT%";

/// Files under `checkout` get paths relative to it.
pub fn render(report: &Report, checkout: &Path) -> String {
    let examples: BTreeMap<_, _> = report.findings.iter().map(|finding| (&finding.rule, finding)).collect();
    let root = segments(&checkout.to_string_lossy());
    let results = report.findings.iter().map(|finding| {
        let mut result = result(finding, report, checkout, &root);
        result["ruleIndex"] = examples.keys().position(|rule| **rule == finding.rule).into();
        result
    });
    let notify = |level: &str, text: String| json!({"level": level, "message": message(&text)});
    let failure = report.failure.iter().map(|cause| notify("error", format!("analysis stopped early: {cause}")));
    let not_judged = super::not_judged::line(report).map(|line| ("not judged", line));
    let remarks =
        not_judged.into_iter().chain(remarks(report)).map(|(kind, text)| notify("note", format!("{kind}: {text}")));
    let log = json!({
        "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
        "version": "2.1.0",
        "runs": [{
            "tool": {"driver": {
                "name": "tilelint",
                "version": report.tool.version,
                "rules": examples.values().map(|finding| rule(finding)).collect::<Value>(),
            }},
            "originalUriBaseIds": {ROOT: {"uri": format!("{}/", absolute_uri(&root).trim_end_matches('/'))}},
            "invocations": [{
                "executionSuccessful": report.failure.is_none(),
                "toolExecutionNotifications": failure.chain(remarks).collect::<Value>(),
            }],
            "results": results.collect::<Value>(),
            "properties": {"targets": report.targets, "frames": report.frames, "traffic": report.traffic},
        }],
    });
    json::harmless(&format!("{log:#}"))
}

fn rule(example: &Finding) -> Value {
    let Some(rule) = rule_named(&example.rule) else {
        let name = message(&example.rule);
        return json!({"id": example.rule, "shortDescription": name, "fullDescription": name, "help": name});
    };
    let sections = [("When it fires", rule.what), ("Why it matters", rule.why), ("What to change", rule.fix)];
    let help = |mark: &str| sections.map(|(title, body)| format!("{mark}{title}{mark}\n\n{body}")).join("\n\n");
    json!({
        "id": rule.name,
        "name": rule.code,
        "shortDescription": {"text": rule.summary},
        "fullDescription": {"text": rule.why},
        "help": {"text": help(""), "markdown": help("**")},
        "defaultConfiguration": {"level": level(rule.level)},
        "properties": {"tags": ["performance", rule.family()]},
    })
}

fn result(finding: &Finding, report: &Report, checkout: &Path, root: &[String]) -> Value {
    let mut text = finding.message.clone();
    text.extend(finding.wasted_bytes_per_frame.map(|bytes| format!(" Cost: {}.", cost(bytes))));
    text.extend((!finding.fix.is_empty()).then(|| format!(" Fix: {}.", finding.fix)));
    text.extend((!finding.labels.is_empty()).then(|| format!(" In: {}.", finding.labels.join(" > "))));

    let locations: Vec<_> = finding.source.iter().map(|frame| location(frame, root)).collect();
    let first_with = |pointer| locations.iter().find(|location| location.pointer(pointer).is_some()).cloned();
    let own = first_with("/physicalLocation/artifactLocation/uriBaseId");
    let mut is_in_checkout = own.is_some();
    // GitHub refuses a whole file for one result without a physical location, so the program stands in for one.
    let primary = own.or_else(|| first_with("/physicalLocation")).unwrap_or_else(|| {
        let module = finding.source.iter().find_map(|frame| frame.module.as_ref());
        let program = module.unwrap_or(&report.application.name);
        let program = if program.is_empty() { "application" } else { program };
        is_in_checkout = checkout.join(program).is_file();
        json!({"physicalLocation": {"artifactLocation": {"uri": encoded(program)}, "region": {"startLine": 1}}})
    });

    let mut result = json!({
        "ruleId": finding.rule,
        "level": level(finding.level),
        "message": message(&text),
        "locations": [primary],
        "fingerprints": {"tilelint/v1": finding.fingerprint},
        "occurrenceCount": finding.count.max(1),
        "properties": {"targets": finding.targets, "wastedBytesPerFrame": finding.wasted_bytes_per_frame},
    });
    // GitHub reads only this fingerprint. Its upload action hashes the line of any file in the checkout and warns if
    // the value differs, so ours is given only for files outside the checkout.
    if !is_in_checkout {
        result["partialFingerprints"] = json!({"primaryLocationLineHash": finding.fingerprint});
    }
    if !locations.is_empty() {
        let frames = finding.source.iter().zip(locations).map(|(frame, location)| match &frame.module {
            Some(module) => json!({"location": location, "module": module}),
            None => json!({"location": location}),
        });
        result["stacks"] = json!([{"frames": frames.collect::<Value>()}]);
    }
    result
}

fn location(frame: &SourceFrame, root: &[String]) -> Value {
    let mut location = json!({"message": message(&frame.to_string())});
    if let Some(function) = &frame.function {
        location["logicalLocations"] = json!([{"fullyQualifiedName": function, "kind": "function"}]);
    }
    if let Some(artifact) = frame.file.as_deref().and_then(|file| artifact(file, root)) {
        let region = json!({"startLine": frame.line.unwrap_or(1).max(1)});
        location["physicalLocation"] = json!({"artifactLocation": artifact, "region": region});
    }
    location
}

/// The path may come from another operating system, so it is split as text.
fn artifact(file: &str, root: &[String]) -> Option<Value> {
    let is_absolute = file.starts_with(['/', '\\']) || file.get(..2).is_some_and(is_drive);
    let path = segments(&if is_absolute { file.to_owned() } else { format!("{}/{file}", root.join("/")) });
    // The working directory has its symbolic links resolved, but a compiler's paths may not.
    let resolved = || Some(segments(&Path::new(file).canonicalize().ok()?.to_string_lossy()));
    let under_root = |path: &[String]| Some(path.strip_prefix(root)?.iter().map(|it| encoded(it)).collect::<Vec<_>>());
    match under_root(&path).or_else(|| under_root(&resolved()?)) {
        Some(rest) => (!rest.is_empty()).then(|| json!({"uri": rest.join("/"), "uriBaseId": ROOT})),
        None => Some(json!({"uri": absolute_uri(&path)})),
    }
}

fn segments(path: &str) -> Vec<String> {
    let mut segments = Vec::new();
    for segment in path.trim_start_matches(r"\\?\").split(['/', '\\']) {
        match segment {
            "" | "." => {}
            ".." => drop(segments.pop()),
            _ if is_drive(segment) => segments.push(segment.to_uppercase()),
            _ => segments.push(segment.to_owned()),
        }
    }
    segments
}

fn is_drive(text: &str) -> bool {
    matches!(text.as_bytes(), [letter, b':'] if letter.is_ascii_alphabetic())
}

fn absolute_uri(path: &[String]) -> String {
    let segments = path.iter().map(|segment| if is_drive(segment) { segment.clone() } else { encoded(segment) });
    format!("file:///{}", segments.collect::<Vec<_>>().join("/"))
}

fn encoded(segment: &str) -> String {
    let byte = |byte: u8| match byte.is_ascii_alphanumeric() || b"-._~".contains(&byte) {
        true => char::from(byte).to_string(),
        false => format!("%{byte:02X}"),
    };
    segment.bytes().map(byte).collect()
}

/// In SARIF's plain text, braces make a placeholder and `[text](target)` a link.
fn message(text: &str) -> Value {
    json!({"text": printable(text).replace('{', "{{").replace('}', "}}").replace("](", "] (")})
}

fn level(level: Level) -> &'static str {
    if level == Level::Advice { "note" } else { level.name() }
}
