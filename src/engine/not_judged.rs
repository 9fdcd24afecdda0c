//! Says in the report what the rules had no chance to judge, so that their silence does not read as a clean bill.

use super::rule_runner::active_rules;
use crate::findings::FindingStore;
use crate::gpu::Targets;
use crate::report::format::Report;
use crate::rules::{self, FRAME_LOOP, RECURRENCE, Rule};
use crate::settings::Settings;
use crate::text::{self, counted};
use crate::track::{RunLength, Tracker};

/// More rules than this are counted rather than named.
const MOST_NAMED: usize = 4;
/// The first frames of a run load something, and so are not part of the frame loop.
const LOADING_FRAMES: u64 = 3;

/// What the user's settings leave out.
pub fn add_settings(report: &mut Report, settings: &Settings) {
    let mut add = |sentence: &str, holds: &dyn Fn(&Rule) -> bool| {
        let names: Vec<_> = rules::all().filter(|rule| holds(rule)).map(|rule| rule.name).collect();
        report.skipped.extend((!names.is_empty()).then(|| format!("{sentence} {}.", named(&names))));
    };
    add("The disable setting switches off", &|rule| !settings.is_enabled(rule.name));
    add("The ignore setting hides some objects from", &|rule| {
        settings.is_enabled(rule.name) && settings.has_ignores(rule.name)
    });
    if settings.frames != (1..=u64::MAX) {
        report.skipped.push("The frames setting leaves out some frames.".into());
    }
}

/// What the length of the run leaves open. `ended` is `None` while it goes on, and so after the process was killed.
pub fn add_run_length(
    report: &mut Report,
    (settings, targets): (&Settings, Targets),
    (tracker, store): (&Tracker, &FindingStore),
    ended: Option<&RunLength>,
) {
    if tracker.submits() == 0 {
        return;
    }
    let frames = &tracker.frames;
    let judged = frames.judged_before(frames.completed() + 1);
    let length = ended.cloned().unwrap_or_else(|| tracker.run_length(settings.threshold(&RECURRENCE)));
    let waiting_rules = "the rules that wait for something to recur";
    let blind_spot = match length {
        _ if !active_rules(settings, targets).any(|(rule, _)| rule.has_threshold(&RECURRENCE)) => None,
        RunLength::Short(_) if ended.is_none() && judged <= settings.threshold(&RECURRENCE) => {
            Some(format!("The run was cut off too early for {waiting_rules}."))
        }
        RunLength::OnlyLoading => {
            Some(format!("The run ended before its first present, too early for {waiting_rules}."))
        }
        RunLength::NeverRepeating => Some(format!("No two recent frames were alike, which silences {waiting_rules}.")),
        _ => None,
    };

    let mut undecided = if blind_spot.is_none() { store.undecided_rules(frames, &length) } else { Default::default() };
    report.blind_spots.extend(blind_spot);
    let is_too_short_to_loop = judged < settings.threshold(&FRAME_LOOP) + LOADING_FRAMES;
    if frames.is_looping && is_too_short_to_loop {
        undecided.extend(store.undecided_frame_loop_rules(frames));
    }
    if !undecided.is_empty() {
        report.blind_spots.push(format!(
            "A longer run is needed to tell whether what the last frame did goes on, for {}.",
            text::list(undecided)
        ));
    }

    let count_rules = |holds: &dyn Fn(&Rule) -> bool| {
        let rules = active_rules(settings, targets).map(|(rule, _)| rule);
        rules.filter(|rule| holds(rule)).map(|rule| rule.name).collect::<Vec<_>>()
    };
    if is_too_short_to_loop {
        let needs_more = count_rules(&|rule| {
            let mut in_frames = rule.thresholds.iter().filter(|threshold| threshold.name.ends_with("-frames"));
            rule.has_threshold(&FRAME_LOOP)
                || in_frames.any(|&it| !std::ptr::eq(it, &RECURRENCE) && settings.threshold(it) > judged)
        });
        if !needs_more.is_empty() {
            report.skipped.push(format!("The run was too short for {}, which need a longer one.", named(&needs_more)));
        }
    } else if !frames.is_looping {
        let about_loop = count_rules(&|rule| rule.has_threshold(&FRAME_LOOP));
        if !about_loop.is_empty() {
            let about_loop = named(&about_loop);
            report.notes.push(format!("Nothing was presented, so there was no frame loop to judge for {about_loop}."));
        }
    }
}

fn named(rules: &[&str]) -> String {
    match rules {
        [first, .., last] if rules.len() > MOST_NAMED => {
            format!("{}, such as {first} and {last}", counted(rules.len() as u64, "rule"))
        }
        _ => text::list(rules),
    }
}
