//! Shows each event to the enabled rules.

use std::sync::Arc;

use crate::findings::{FindingStore, TraceLine};
use crate::gpu::Targets;
use crate::rules::{self, Check, Findings, Rule};
use crate::settings::Settings;
use crate::source::Unwinder;
use crate::text;
use crate::track::{Event, EventContext, Observer};

pub struct RuleRunner {
    settings: Arc<Settings>,
    targets: Targets,
    extensions: Vec<String>,
    /// The checks of the active rules, for each kind of event.
    checks: [Vec<ActiveCheck>; Check::KINDS],
    pub store: FindingStore,
}

#[derive(Clone, Copy)]
struct ActiveCheck {
    check: &'static Check,
    rule: &'static Rule,
    targets: Targets,
    is_traced: bool,
}

/// Whether any rule can run under these settings, whatever the device turns out to be. If one can, the layer intercepts
/// every command that it knows, so that what a rule sees never depends on which other rules are enabled.
pub fn has_active_rules(settings: &Settings) -> bool {
    let targets = settings.target.as_ref().map_or(Targets::all(), |choice| choice.targets);
    active_rules(settings, targets).next().is_some()
}

pub(super) fn active_rules(settings: &Settings, targets: Targets) -> impl Iterator<Item = (&'static Rule, Targets)> {
    let enabled = rules::all().filter(|rule| settings.is_enabled(rule.name));
    enabled.map(move |rule| (rule, rule.vendors.among(targets))).filter(|(_, targets)| !targets.is_empty())
}

impl RuleRunner {
    pub fn new(
        settings: Arc<Settings>,
        targets: Targets,
        extensions: &[String],
        unwinder: Option<&'static Unwinder>,
    ) -> Self {
        let mut checks: [Vec<_>; Check::KINDS] = std::array::from_fn(|_| Vec::new());
        for (rule, targets) in active_rules(&settings, targets) {
            let is_traced = settings.traces(rule.name);
            for check in rule.checks {
                checks[check.kind()].push(ActiveCheck { check, rule, targets, is_traced });
            }
        }
        let mut store = FindingStore::new(Arc::clone(&settings), unwinder);
        for rule in rules::all().filter(|rule| settings.traces(rule.name)) {
            if !settings.is_enabled(rule.name) {
                store.trace.say(rule.name, "The disable setting switches this rule off.");
            } else if rule.vendors.among(targets).is_empty() {
                store.trace.say(rule.name, format!("This rule does not hold for the targets, which are {targets}."));
            }
        }
        Self { store, settings, targets, extensions: extensions.to_vec(), checks }
    }

    /// All that the `trace` setting has yet to say. Call it once, when no more events will come.
    pub fn finish_trace(&mut self) -> Vec<TraceLine> {
        for (rule, _) in active_rules(&self.settings, self.targets) {
            if self.settings.traces(rule.name) && !self.store.trace.has_seen_anything(rule.id()) {
                let what: Vec<_> = rule.checks.iter().map(Check::waits_for).collect();
                self.store
                    .trace
                    .say(rule.name, format!("The rule had nothing to judge. It looks at {}.", text::clauses(what)));
            }
        }
        self.store.trace.take_due(u64::MAX)
    }
}

impl Observer for RuleRunner {
    fn observe(&mut self, event: Event, context: EventContext) {
        let Self { settings, targets: all_targets, extensions, checks, store } = self;
        let all_targets = *all_targets;
        for &ActiveCheck { check, rule, targets, is_traced } in
            Check::kind_for(event).map_or(&[][..], |kind| &checks[kind])
        {
            if is_traced {
                store.trace.see(rule.id(), event, context.frames.tick);
            }
            let mut findings =
                Findings { rule, targets, all_targets, settings, extensions, event, context, is_traced, store };
            check.run(event, &mut findings);
        }
        match event {
            Event::Destroyed(subject) => store.retire(subject.id),
            Event::FrameEnded => store.end_frame(context.frames),
            Event::FramesRestarted => store.restart_frames(context.counts),
            _ => {}
        }
    }
}
