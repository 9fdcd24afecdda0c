//! The analysis of one device.

use std::sync::Arc;
use std::time::Duration;

use ash::vk;
use parking_lot::Mutex;
use rustc_hash::FxHashMap;

use super::not_judged;
use super::rule_runner::RuleRunner;
use crate::findings::{Account, Group, TraceLine, steady_frame};
use crate::gpu::{self, Choice, Targets};
use crate::report::format::{self, Application, Report};
use crate::report::{Level, limit};
use crate::rules::RECURRENCE;
use crate::settings::Settings;
use crate::source::{Stack, Unwinder, Wanted};
use crate::statistics::Statistics;
use crate::track::{Labels, Observer, RunLength, Tracker};

/// The process must be able to exit even if a thread that holds the lock never runs again.
pub(super) const PATIENCE: Duration = Duration::from_secs(2);

/// Findings that a process prints and sends to callbacks.
pub const MOST_SAID: usize = 100;

/// The level at which each finding, by its folding key, has been printed in this process.
pub(super) type Said = Mutex<FxHashMap<u64, Level>>;

pub struct Analysis {
    settings: Arc<Settings>,
    targets: Targets,
    /// The parts of its report that never change.
    heading: Report,
    said: Arc<Said>,
    state: Mutex<State>,
    pub statistics: Mutex<Statistics>,
    /// `None` if no call stacks are taken.
    pub unwinder: Option<&'static Unwinder>,
    pub wanted_stacks: Wanted,
}

struct State {
    tracker: Tracker,
    runner: RuleRunner,
    /// Set once the device is destroyed or the process exits.
    ended: Option<RunLength>,
    failure: Option<String>,
}

/// What the caller must pass on, now that no lock is held.
#[derive(Default)]
#[must_use]
pub struct Outcome {
    pub messages: Vec<Message>,
    /// There was more to say than [`MOST_SAID`].
    pub has_more: bool,
    /// What the `trace` setting has to say.
    pub trace: Vec<TraceLine>,
    /// A finding has come, changed or gone.
    pub has_news: bool,
}

pub struct Message {
    pub finding: format::Finding,
    /// The type and handle of each of the finding's objects.
    pub handles: Vec<(vk::ObjectType, u64)>,
    pub labels: Option<Arc<Labels>>,
    pub source: Option<Arc<Stack>>,
    pub is_printed: bool,
    pub breaks: bool,
}

impl Analysis {
    pub(super) fn new(
        settings: Arc<Settings>,
        application: Application,
        extensions: &[String],
        said: Arc<Said>,
        unwinder: &'static Unwinder,
    ) -> Self {
        let unwinder = settings.source.then_some(unwinder);
        let Choice { targets, notes } = (settings.target.clone())
            .or_else(|| gpu::detect(&application.device))
            .unwrap_or(Choice { targets: Targets::fallback(), notes: Vec::new() });
        let state = State {
            tracker: Tracker::new(settings.frames.clone(), extensions),
            runner: RuleRunner::new(Arc::clone(&settings), targets, extensions, unwinder),
            ended: None,
            failure: None,
        };
        let mut heading = Report { application, targets: targets.names(), notes, ..super::empty_report() };
        not_judged::add_settings(&mut heading, &settings);
        Self {
            settings,
            targets,
            heading,
            said,
            state: Mutex::new(state),
            statistics: Mutex::default(),
            unwinder,
            wanted_stacks: Wanted::default(),
        }
    }

    /// Lets a hook tell the tracker what happened. Does nothing once analysis has stopped.
    pub fn track(&self, emit: impl FnOnce(&mut Tracker, &mut dyn Observer)) -> Outcome {
        let state = &mut *self.state.lock();
        if state.failure.is_some() {
            return Outcome::default();
        }
        emit(&mut state.tracker, &mut state.runner);
        self.conclude(state)
    }

    /// Ends the run: no more evidence will come, so every finding that was waiting is printed now.
    pub fn settle(&self) -> Outcome {
        match self.state.try_lock_for(PATIENCE) {
            Some(mut state) if state.failure.is_none() => {
                let State { tracker, runner, ended, .. } = &mut *state;
                let is_first = ended.is_none();
                let length = ended.get_or_insert_with(|| tracker.end_run(self.settings.threshold(&RECURRENCE), runner));
                tracker.state(runner).emit_changed_images();
                runner.store.end_run(length);
                let trace = if is_first { runner.finish_trace() } else { Vec::new() };
                Outcome { trace, ..self.conclude(&mut state) }
            }
            _ => Outcome::default(),
        }
    }

    /// Returns whether this is the first failure.
    pub fn stop(&self, failure: String) -> bool {
        let mut state = self.state.lock();
        let is_first = state.failure.is_none();
        state.failure.get_or_insert(failure);
        is_first
    }

    fn conclude(&self, state: &mut State) -> Outcome {
        let State { tracker, runner, .. } = state;
        tracker.state(runner).emit_changed_images();
        let store = &mut runner.store;
        store.requests.publish(tracker.frames.tick, &self.wanted_stacks);
        let mut due = store.take_due(tracker.frames.tick);
        let mut has_more = false;
        due.retain(|&(_, level)| level >= self.settings.level || self.settings.has_breaks());
        due.retain(|&(key, level)| {
            let mut said = self.said.lock();
            let is_new = said.get(&key) < Some(&level);
            has_more |= is_new && said.len() >= MOST_SAID;
            is_new && said.len() < MOST_SAID && said.insert(key, level) != Some(level)
        });
        let mut messages = Vec::new();
        if !due.is_empty() {
            let mut groups = store.snapshot().groups();
            messages.extend(due.iter().filter_map(|(key, _)| self.message(groups.remove(key)?)));
        }
        Outcome {
            messages,
            has_more,
            trace: store.trace.take_due(tracker.frames.tick),
            has_news: std::mem::take(&mut store.has_news),
        }
    }

    fn message(&self, group: Group) -> Option<Message> {
        let (is_printed, breaks) =
            (group.finding.level >= self.settings.level, self.settings.breaks_at(group.rule.name));
        (is_printed || breaks).then(|| Message {
            finding: group.to_report(),
            handles: group.objects().filter_map(|subject| Some((subject.object_type()?.0, subject.handle))).collect(),
            source: group.source().cloned(),
            labels: group.labels,
            is_printed,
            breaks,
        })
    }

    pub(super) fn report(&self) -> Report {
        let mut report = self.heading.clone();
        self.statistics.try_lock_for(PATIENCE).inspect(|statistics| statistics.add_to(&mut report));
        let Some(state) = self.state.try_lock_for(PATIENCE) else {
            return Report { failure: Some("a device's findings could not be collected in time".into()), ..report };
        };
        let (findings, steady) = (state.runner.store.snapshot(), state.tracker.steady_frame());
        let avoidable = state.tracker.avoidable(&steady);
        report.frames = state.tracker.frames.completed();
        report.blind_spots = state.tracker.analyses.blind_spots.iter().cloned().collect();
        report.submits = Some(state.tracker.submits());
        let (tracked, ended) = ((&state.tracker, &state.runner.store), state.ended.as_ref());
        not_judged::add_run_length(&mut report, (&self.settings, self.targets), tracked, ended);
        report.failure = state.failure.clone();
        state.runner.store.dropped.inspect(|&level| limit::note_dropped(&mut report, level));
        drop(state);
        let (costly, groups) = (findings.costly(), findings.groups());
        let account = Account::new(&steady, &costly, &avoidable);
        report.traffic = account.traffic(&steady);
        (report.passes, report.commands) = steady_frame::work(&steady, self.targets, &groups, &costly, &account);
        let located = |group: &Group| {
            let stack = group.source().filter(|_| self.settings.report.is_some());
            format::Finding { source: stack.map_or(Vec::new(), |it| it.frames().into()), ..group.to_report() }
        };
        report.findings = groups.values().map(located).collect();
        let priced = report.findings.iter_mut().filter(|finding| finding.wasted_bytes_per_frame.is_some());
        priced.for_each(|finding| finding.output_pixels = steady_frame::output_pixels(&steady));
        report
    }
}
