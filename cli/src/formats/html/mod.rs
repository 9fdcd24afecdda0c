//! One page that needs no network. Its script builds it from the report, and sets the application's text only as text.

use std::collections::BTreeMap;

use anyhow::Result;
use serde_json::{Value, json};
use tilelint_core::report::format::{Finding, Report, SourceFrame};
use tilelint_core::rules::Example;
use tilelint_core::text::{printable, rate};

use super::text::{extent, is_clean, remarks, shader_reads, share, tally, way_to_least};
use super::{not_judged, rule_named};

const SCRIPTS: [&str; 5] = [
    include_str!("common.js"),
    include_str!("steps.js"),
    include_str!("findings.js"),
    include_str!("frame.js"),
    include_str!("page.js"),
];

pub fn render(report: &Report, processes: usize) -> Result<String> {
    let mut data = serde_json::to_value(report)?;
    for (index, finding) in report.findings.iter().enumerate() {
        data["findings"][index]["source"] = finding.source.iter().map(place_and_function).collect();
        data["findings"][index]["extent"] = extent(finding).into();
    }
    let (total, wasted) = (report.traffic.total(), report.traffic.wasted_bytes_per_frame);
    let tally = tally(report, processes);
    data["words"] = json!({
        "tally": tally.strip_suffix(&format!(" of \"{}\"", report.application.name)).unwrap_or(&tally),
        "rate": rate(total),
        "least": way_to_least(&report.traffic),
        "shader_reads": shader_reads(&report.traffic),
        "share": if wasted == 0 { "0%".into() } else { share(wasted, total.max(wasted)) },
        "remarks": remarks(report),
        "not_judged": not_judged::line(report),
        "is_clean": is_clean(report),
    });
    make_printable(&mut data);
    data["rules"] = json!(report.findings.iter().filter_map(explanation).collect::<BTreeMap<_, _>>());

    Ok(format!(
        include_str!("page.html"),
        style = include_str!("page.css"),
        // With `<` escaped, no text in the data can close its `script` element.
        data = data.to_string().replace('<', "\\u003c"),
        script = SCRIPTS.join("\n"),
    ))
}

fn place_and_function(frame: &SourceFrame) -> Value {
    let place = SourceFrame { function: None, ..frame.clone() };
    json!([place.to_string(), frame.function.as_deref().unwrap_or_default()])
}

fn explanation(finding: &Finding) -> Option<(&'static str, Value)> {
    let rule = rule_named(&finding.rule)?;
    let explanation = json!({
        "family": rule.family(), "summary": rule.summary,
        "what": rule.what, "why": rule.why, "fix": rule.fix, "sources": rule.sources,
        "example": rule.example.iter().flat_map(Example::sections).collect::<Vec<_>>(),
    });
    Some((rule.name, explanation))
}

fn make_printable(value: &mut Value) {
    match value {
        Value::String(text) => *text = printable(text),
        Value::Array(items) => items.iter_mut().for_each(make_printable),
        Value::Object(fields) => {
            *fields = std::mem::take(fields).into_iter().map(|(key, field)| (printable(&key), field)).collect();
            fields.values_mut().for_each(make_printable);
        }
        _ => {}
    }
}
