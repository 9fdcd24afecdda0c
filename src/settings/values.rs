//! What each setting's value may be. An error is a sentence that offers the nearest valid value.

use std::ffi::OsStr;
use std::ops::RangeInclusive;
use std::path::PathBuf;

use rustc_hash::FxHashMap;
use wildmatch::WildMatch;

use super::{Catalogue, Environment, Log, RuleNames, Threshold};
use crate::report::Level;
use crate::text::spelling::{self, bare, canonical};

/// A value that is no list, without its quotes and a trailing comma.
pub(super) fn single(text: &str) -> &str {
    bare(bare(text).trim_end_matches([',', ';']))
}

pub fn parse_level(text: &str) -> Result<Level, String> {
    match canonical(text).as_str() {
        "advice" => Ok(Level::Advice),
        "warning" | "warnings" | "warn" => Ok(Level::Warning),
        "error" | "errors" => Ok(Level::Error),
        _ => Err(spelling::unknown(text, "a level", Level::ALL.map(Level::name))),
    }
}

pub(super) fn parse_switch(text: &str) -> Result<bool, String> {
    match canonical(text).as_str() {
        "on" | "true" | "yes" | "1" => Ok(true),
        "off" | "false" | "no" | "0" => Ok(false),
        _ => Err(spelling::unknown(text, "a switch's value", ["on", "off"])),
    }
}

pub(super) fn parse_frames(text: &str) -> Result<RangeInclusive<u64>, String> {
    let range = canonical(text).replace("..", "-");
    if range == "all" {
        return Ok(1..=u64::MAX);
    }
    let (first, last) = range.split_once('-').unwrap_or((&range, &range));
    let bound = |number: &str, open| if number.trim().is_empty() { Some(open) } else { number.trim().parse().ok() };
    match (bound(first, 1), bound(last, u64::MAX)) {
        (Some(0), Some(0)) => Err("frames are numbered from 1; did you mean \"1\"?".into()),
        (Some(first), Some(last)) if first > last => {
            Err(format!("\"{text}\" ends before it starts; did you mean \"{last}-{first}\"?"))
        }
        (Some(first), Some(last)) => Ok(first.max(1)..=last),
        _ => Err(format!("\"{text}\" is not a range of frames, such as \"100-\", \"100-200\" or \"all\"")),
    }
}

pub(super) fn parse_threshold(text: &str, threshold: &Threshold) -> Result<u64, String> {
    let (least, most) = (*threshold.range.start(), *threshold.range.end());
    let nearest = match (text.parse::<u64>(), text.parse::<f64>()) {
        (Ok(number), _) if threshold.range.contains(&number) => return Ok(number),
        (_, Ok(number)) => (number.round() as u64).clamp(least, most),
        _ => threshold.default,
    };
    let range = if most == u64::MAX { format!("of {least} or more") } else { format!("from {least} to {most}") };
    Err(format!("\"{text}\" is not a whole number {range}; did you mean \"{nearest}\"?"))
}

pub(super) fn parse_log(value: &OsStr, environment: &Environment) -> Result<Log, String> {
    let text = value.to_string_lossy();
    let text = single(&text);
    let word = canonical(text);
    let is_near = |keyword| !word.contains(['/', '\\', '.']) && strsim::osa_distance(&word, keyword) <= 1;
    let refuse = |meant| Err(format!("did you mean \"{meant}\"? For a file named \"{text}\", write \"./{text}\""));
    match word.as_str() {
        "stderr" | "logcat" => Ok(Log::Stderr),
        "none" | "off" => Ok(Log::None),
        // The application's standard output is its own.
        _ if is_near("stderr") || word == "stdout" => refuse("stderr"),
        _ if is_near("none") => refuse("none"),
        _ => Ok(Log::File(path(value, environment))),
    }
}

pub(super) fn parse_report(value: &OsStr, environment: &Environment) -> Option<PathBuf> {
    (!single(&value.to_string_lossy()).eq_ignore_ascii_case("none")).then(|| path(value, environment))
}

fn path(value: &OsStr, environment: &Environment) -> PathBuf {
    environment.absolute(value.to_str().map_or(value, |text| single(text).as_ref()))
}

/// Returns an error for each item that names no rule.
pub(super) fn add_rules(rules: &mut RuleNames, list: &str, catalogue: Catalogue) -> Vec<String> {
    let words = spelling::items(list).flat_map(str::split_whitespace).map(bare);
    words.filter_map(|word| select(word, catalogue).map(|selected| rules.extend(selected)).err()).collect()
}

/// Returns an error for each item that is no `RULE:GLOB` pair.
pub(super) fn add_ignores(
    ignored: &mut FxHashMap<&'static str, Vec<WildMatch>>,
    list: &str,
    catalogue: Catalogue,
) -> Vec<String> {
    let add = |item: &str| match item.split_once(':').map(|(rule, glob)| (bare(rule), bare(glob))) {
        Some((rule, glob)) if !glob.is_empty() => {
            for name in select(rule, catalogue)? {
                ignored.entry(name).or_default().push(WildMatch::new_case_insensitive(glob));
            }
            Ok(())
        }
        None if item.eq_ignore_ascii_case("none") => Ok(()),
        _ => {
            let word = item.trim_end_matches(':');
            let example = if select(word, catalogue).is_ok() { format!("{word}:*") } else { format!("all:{word}") };
            Err(format!("\"{item}\" is not of the form RULE:GLOB; did you mean \"{example}\"?"))
        }
    };
    spelling::items(list).map(add).filter_map(Result::err).collect()
}

/// The names of the rules that a name, a code, a family, `all` or `none` stands for.
fn select(word: &str, catalogue: Catalogue) -> Result<Vec<&'static str>, String> {
    let wanted = canonical(word);
    let is_all = matches!(wanted.as_str(), "all" | "*");
    let selected: Vec<_> = catalogue
        .iter()
        .filter(|rule| is_all || [rule.family, rule.name, rule.code].iter().any(|name| canonical(name) == wanted))
        .map(|rule| rule.name)
        .collect();
    if selected.is_empty() && !is_all && wanted != "none" {
        let valid = catalogue.iter().flat_map(|rule| [rule.name, rule.code, rule.family]).chain(["all"]);
        return Err(spelling::unknown(word, "a rule", valid));
    }
    Ok(selected)
}
