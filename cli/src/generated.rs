//! Files in the repository that are made from the code. `scripts/generate` rewrites them.

use std::path::Path;
use std::{env, fs};

use tilelint_core::rules::{self, FAMILIES, Rule};

use crate::catalogue::vendors;
use crate::manifest::{self, Activation, manifest};

fn keep_current(path: &str, expected: &str) {
    let file = Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(path);
    if env::var_os("UPDATE_GENERATED").is_some() {
        fs::create_dir_all(file.parent().unwrap()).unwrap();
        fs::write(&file, expected).unwrap();
    }
    let found = fs::read_to_string(file).unwrap_or_default().replace("\r\n", "\n");
    assert!(found == expected, "{path} is out of date: run scripts/generate");
}

#[test]
fn manifests_are_current() {
    for activation in Activation::BOTH {
        let path = format!("manifests/{}/{}", activation.folder(), manifest::FILE_NAME);
        keep_current(&path, &manifest(activation, "libVkLayer_tilelint.so".as_ref()).unwrap());
    }
}

#[test]
fn rule_reference_is_current() {
    let mut page = String::from(
        "# Rules\n\n<!-- Made by scripts/generate from the files under src/rules. Edit those. -->\n\n\
         A rule's level is the highest that its findings have. `tilelint explain RULE` prints the same text, and\n\
         [Settings](settings.md) says how to switch a rule off or change a threshold.\n\n\
         | Rule | Family | Level | GPUs | Finds |\n| --- | --- | --- | --- | --- |\n",
    );
    for rule in rules::all() {
        let Rule { name, level, summary, .. } = rule;
        let (family, gpus, summary) = (rule.family(), vendors(rule), summary.replace('|', "\\|"));
        page += &format!("| [`{name}`](#{name}) | {family} | {level} | {gpus} | {summary} |\n");
    }
    for family in FAMILIES {
        page += &format!("\n## The {} family\n", family.name);
        page.extend(family.rules.iter().map(|rule| section(rule)));
    }
    keep_current("docs/rules.md", &page);
}

fn section(rule: &Rule) -> String {
    let Rule { name, code, level, summary, .. } = rule;
    let mut text = format!("\n### {name}\n\n`{code}`, {level}, {}. {summary}\n", vendors(rule));
    for (heading, body) in [("When it fires", rule.what), ("Why it matters", rule.why), ("What to change", rule.fix)] {
        text += &format!("\n**{heading}**\n\n{}\n", body.trim());
    }
    if let Some(example) = &rule.example {
        for (heading, code) in example.sections() {
            text += &format!("\n**{heading}**\n\n```{}\n{code}\n```\n", example.language);
        }
    }
    if !rule.thresholds.is_empty() {
        text += "\n| Setting | Meaning | Default | Range |\n| --- | --- | --- | --- |\n";
    }
    for threshold in rule.thresholds {
        let range = crate::catalogue::range(threshold);
        text += &format!("| `{}` | {} | {} | {range} |\n", threshold.name, threshold.meaning, threshold.default);
    }
    if !rule.sources.is_empty() {
        text += "\n**Sources**\n\n";
    }
    text.extend(rule.sources.iter().map(|source| format!("- {source}\n")));
    text
}
