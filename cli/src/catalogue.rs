//! What `rules`, `explain` and `targets` print.

use anyhow::{Result, anyhow};
use serde_json::{Value, json};
use tilelint_core::gpu::{Architecture, GPUS, MaliGeneration, Targets};
use tilelint_core::rules::{self, Example, FAMILIES, Rule, Threshold, Vendors};
use tilelint_core::text::spelling::{self, canonical};
use tilelint_core::text::wrap;

pub fn rules_text() -> String {
    let width = rules::all().map(|rule| rule.name.len()).max().unwrap_or(0);
    let mut lines = Vec::new();
    for family in FAMILIES {
        lines.push(family.name.to_owned());
        for Rule { name, level, summary, .. } in family.rules {
            lines.push(wrap(&format!("  {name:width$}  {level:7}  "), summary));
        }
        lines.push(String::new());
    }
    lines.push("For more about one: tilelint explain RULE".into());
    lines.join("\n")
}

pub fn rules_json() -> String {
    let describe = |rule: &Rule| {
        let Rule { name, code, level, summary, .. } = rule;
        json!({"name": name, "code": code, "level": level, "family": rule.family(), "summary": summary})
    };
    format!("{:#}", rules::all().map(describe).collect::<Value>())
}

pub fn explain(name_or_code: &str) -> Result<String> {
    let rule = find(name_or_code)?;
    let Rule { name, code, level, .. } = rule;
    let heading = format!("{name} ({code}): {level}, {}, {} family", vendors(rule), rule.family());
    let thresholds = rule.thresholds.iter().map(|threshold| {
        let Threshold { name, meaning, default, .. } = threshold;
        format!("- {name} (default {default}, {}): {meaning}\n", range(threshold))
    });
    let mut sections = vec![
        ("When it fires", reflow(rule.what)),
        ("Why it matters", reflow(rule.why)),
        ("What to change", reflow(rule.fix)),
    ];
    for (title, code) in rule.example.iter().flat_map(Example::sections) {
        let lines: Vec<_> = code.lines().map(|line| format!("    {line}").trim_end().to_owned()).collect();
        sections.push((title, lines.join("\n")));
    }
    sections.push(("Settings", reflow(&thresholds.collect::<String>())));
    sections.push(("Sources", reflow(&rule.sources.iter().map(|source| format!("- {source}\n")).collect::<String>())));
    let mut parts = vec![format!("{heading}\n{}", wrap("", rule.summary))];
    for (title, body) in sections.iter().filter(|(_, body)| !body.is_empty()) {
        parts.push(format!("{title}\n{body}"));
    }
    Ok(parts.join("\n\n"))
}

fn find(name_or_code: &str) -> Result<&'static Rule> {
    let wanted = canonical(name_or_code);
    if let Some(family) = FAMILIES.iter().find(|family| family.name == wanted) {
        let names: Vec<_> = family.rules.iter().map(|rule| rule.name).collect();
        return Err(anyhow!("\"{wanted}\" is a family; its rules are {}", names.join(", ")));
    }
    let spellings = rules::all().flat_map(|rule| [rule.name, rule.code]);
    rules::all()
        .find(|rule| rule.name == wanted || canonical(rule.code) == wanted)
        .ok_or_else(|| anyhow!(spelling::unknown(name_or_code, "a rule", spellings)))
}

/// Indents and wraps Markdown's paragraphs and list items.
fn reflow(markdown: &str) -> String {
    let mut blocks: Vec<String> = Vec::new();
    for line in markdown.trim().lines().map(str::trim) {
        match blocks.last_mut() {
            Some(block) if !block.is_empty() && !line.is_empty() && !line.starts_with("- ") => {
                *block += &format!(" {line}");
            }
            _ => blocks.push(line.to_owned()),
        }
    }
    let wrapped = blocks.iter().map(|block| match block.strip_prefix("- ") {
        Some(item) => wrap("  - ", item),
        None => wrap("  ", block).trim_end().to_owned(),
    });
    wrapped.collect::<Vec<_>>().join("\n")
}

pub fn vendors(rule: &Rule) -> &'static str {
    match rule.vendors {
        Vendors::Adreno => "Adreno",
        Vendors::Mali => "Mali",
        Vendors::Both => "Adreno and Mali",
    }
}

pub fn range(threshold: &Threshold) -> String {
    match (threshold.range.start(), threshold.range.end()) {
        (least, &u64::MAX) => format!("{least} or more"),
        (least, most) => format!("{least} to {most}"),
    }
}

pub fn targets() -> String {
    let mut text = String::new();
    for gpu in GPUS {
        let facts = match &gpu.architecture {
            Architecture::Adreno(adreno) => format!("{} KiB of tile memory", adreno.tile_memory_kib),
            Architecture::Mali(mali) => {
                let generation = match mali.generation {
                    MaliGeneration::Bifrost => "Bifrost",
                    MaliGeneration::Valhall => "Valhall",
                    MaliGeneration::Fifth => "5th generation",
                };
                format!("{generation}, {} colour bits a pixel", mali.tile_bits)
            }
        };
        text += &format!("{:12}{facts}\n", gpu.name);
    }
    let footer = format!(
        "The groups are adreno, mali and all. A GPU that is not listed is judged as its nearest relative. \
         The default is the real GPU if that is an Adreno or a Mali, and otherwise {}.",
        Targets::fallback()
    );
    format!("{text}\n{}", wrap("", &footer))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reflow_joins_lines_and_keeps_paragraphs_and_items_apart() {
        assert_eq!(reflow("One\ntwo:\n\n- three\n  four\n- five\n"), "  One two:\n\n  - three four\n  - five");
    }
}
