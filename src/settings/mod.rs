//! Settings from all their sources. `docs/settings.md` is the user's view of this module.

mod catalogue;
mod file;
mod sources;
#[cfg(test)]
mod tests;
mod values;

use std::ffi::OsString;
use std::fmt;
use std::ops::RangeInclusive;
use std::path::PathBuf;

use rustc_hash::{FxHashMap, FxHashSet};
use wildmatch::WildMatch;

use crate::gpu::{self, Choice};
use crate::report::Level;
use crate::text::printable;
use crate::text::spelling;

pub use catalogue::{Catalogue, RuleEntry, Threshold};
pub use sources::{
    ANDROID_REPORT_FILE, ANDROID_SAVE_REQUEST_FILE, ANDROID_SETTINGS_FILE, ANGLE_ENGINE_NAME, Environment,
    setting_of_property,
};
pub use values::parse_level;

/// Every setting but the rules' thresholds.
pub const NAMES: [&str; 12] = [
    "target",
    "level",
    "disable",
    "enable",
    "ignore",
    "frames",
    "log",
    "report",
    "memory-report",
    "source",
    "break",
    "trace",
];

type RuleNames = FxHashSet<&'static str>;

#[derive(Clone, Debug)]
pub struct Settings {
    /// `None` leaves the choice to the device.
    pub target: Option<Choice>,
    pub level: Level,
    pub frames: RangeInclusive<u64>,
    pub log: Log,
    /// Absolute. A trailing slash names a directory, which need not exist yet.
    pub report: Option<PathBuf>,
    /// Whether to have the driver report its own allocations.
    pub memory_report: bool,
    /// Whether findings get call stacks.
    pub source: bool,
    disabled: RuleNames,
    enabled: RuleNames,
    breaks: RuleNames,
    traced: RuleNames,
    ignored: FxHashMap<&'static str, Vec<WildMatch>>,
    thresholds: FxHashMap<&'static str, u64>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Log {
    Stderr,
    None,
    File(PathBuf),
}

/// Something in the settings that could not be used.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Problem {
    /// The setting and its origin.
    place: String,
    cause: String,
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}: {}", printable(&self.place), printable(&self.cause))
    }
}

/// One setting as a source gives it.
struct Entry {
    /// The setting's name, in canonical spelling.
    name: String,
    /// A path need not be Unicode.
    value: OsString,
    origin: String,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            target: None,
            level: Level::Warning,
            frames: 1..=u64::MAX,
            log: Log::Stderr,
            report: None,
            memory_report: false,
            source: true,
            disabled: RuleNames::default(),
            enabled: RuleNames::default(),
            breaks: RuleNames::default(),
            traced: RuleNames::default(),
            ignored: FxHashMap::default(),
            thresholds: FxHashMap::default(),
        }
    }
}

/// For each setting that is set, its strongest entry.
fn deciding_entries(
    rules: Catalogue,
    environment: &Environment,
    application: &[(String, String)],
    problems: &mut Vec<Problem>,
) -> Vec<Entry> {
    let mut entries = file::pushed_entries(environment, problems);
    entries.extend(environment.entries(|typed| names(rules).any(|name| spelling::resembles(typed, name))));
    entries.extend(file::entries(environment, problems));
    entries.extend(sources::application_entries(application));
    let mut decided = FxHashSet::default();
    entries.retain(|entry| {
        spelling::items(&entry.value.to_string_lossy()).next().is_some() && decided.insert(entry.name.clone())
    });
    entries
}

/// A settings file that gives an Android app the settings of `environment`, with the report and the log where the
/// command reads them.
pub fn android_file(rules: Catalogue, environment: &Environment) -> String {
    let entries = deciding_entries(rules, environment, &[], &mut Vec::new());
    let line = |entry: &Entry| {
        let items: Vec<_> = spelling::items(&entry.value.to_string_lossy()).map(|item| format!("\"{item}\"")).collect();
        format!("tilelint_advisor.{} = {}\n", entry.name, items.join(", "))
    };
    let outputs = format!("tilelint_advisor.log = stderr\ntilelint_advisor.report = {ANDROID_REPORT_FILE}\n");
    entries.iter().filter(|entry| !matches!(entry.name.as_str(), "log" | "report")).map(line).chain([outputs]).collect()
}

fn thresholds(rules: Catalogue) -> impl Iterator<Item = &'static Threshold> {
    rules.iter().flat_map(|rule| rule.thresholds).copied()
}

fn names(rules: Catalogue) -> impl Iterator<Item = &'static str> {
    NAMES.into_iter().chain(thresholds(rules).map(|threshold| threshold.name))
}

impl Settings {
    /// No rule is on, and nothing is written.
    pub fn idle(rules: Catalogue) -> Self {
        Self { disabled: rules.iter().map(|rule| rule.name).collect(), log: Log::None, ..Self::default() }
    }

    pub fn is_enabled(&self, rule: &str) -> bool {
        self.enabled.contains(rule) || !self.disabled.contains(rule)
    }

    /// Whether the log is to say why this rule kept quiet.
    pub fn traces(&self, rule: &str) -> bool {
        self.traced.contains(rule)
    }

    pub fn has_breaks(&self) -> bool {
        !self.breaks.is_empty()
    }

    pub fn breaks_at(&self, rule: &str) -> bool {
        self.breaks.contains(rule)
    }

    pub fn has_ignores(&self, rule: &str) -> bool {
        self.ignored.contains_key(rule)
    }

    pub fn ignores(&self, rule: &str, name_or_label: &str) -> bool {
        self.ignored.get(rule).is_some_and(|globs| globs.iter().any(|glob| glob.matches(name_or_label)))
    }

    pub fn threshold(&self, threshold: &Threshold) -> u64 {
        self.thresholds.get(threshold.name).copied().unwrap_or(threshold.default)
    }

    /// The settings of a process with this environment. `application` holds those from `VK_EXT_layer_settings`.
    ///
    /// A bad value leaves its setting at the default; in a list of rules, only the bad item is left out.
    pub fn load(rules: Catalogue, environment: &Environment, application: &[(String, String)]) -> (Self, Vec<Problem>) {
        let mut problems = Vec::new();
        let report = environment.properties.is_some().then(|| environment.working_directory.join(ANDROID_REPORT_FILE));
        let mut settings = Self { report, ..Self::default() };
        for entry in deciding_entries(rules, environment, application, &mut problems) {
            let place = format!("setting \"{}\" from {}", entry.name, entry.origin);
            let causes = settings.set(&entry, rules, environment);
            problems.extend(causes.into_iter().map(|cause| Problem { place: place.clone(), cause }));
        }
        (settings, problems)
    }

    /// Returns what was wrong with the entry.
    fn set(&mut self, entry: &Entry, rules: Catalogue, environment: &Environment) -> Vec<String> {
        let text = entry.value.to_string_lossy();
        let single = values::single(&text);
        let outcome = match entry.name.as_str() {
            "disable" => return values::add_rules(&mut self.disabled, &text, rules),
            "enable" => return values::add_rules(&mut self.enabled, &text, rules),
            "break" => return values::add_rules(&mut self.breaks, &text, rules),
            "trace" => return values::add_rules(&mut self.traced, &text, rules),
            "ignore" => return values::add_ignores(&mut self.ignored, &text, rules),
            "target" => gpu::parse_target(&text).map(|choice| self.target = Some(choice)),
            "level" => parse_level(single).map(|level| self.level = level),
            "frames" => values::parse_frames(single).map(|frames| self.frames = frames),
            "log" => values::parse_log(&entry.value, environment).map(|log| self.log = log),
            "memory-report" => values::parse_switch(single).map(|is_on| self.memory_report = is_on),
            "source" => values::parse_switch(single).map(|is_on| self.source = is_on),
            "report" => {
                self.report = values::parse_report(&entry.value, environment);
                Ok(())
            }
            name => self.set_threshold(name, single, rules),
        };
        outcome.err().into_iter().collect()
    }

    fn set_threshold(&mut self, name: &str, value: &str, rules: Catalogue) -> Result<(), String> {
        let Some(threshold) = thresholds(rules).find(|threshold| threshold.name == name) else {
            return Err(spelling::unknown(name, "a setting", names(rules)));
        };
        self.thresholds.insert(threshold.name, values::parse_threshold(value, threshold)?);
        Ok(())
    }
}
