//! Shows each event to the enabled rules.

use std::sync::Arc;

use crate::gpu::Targets;
use crate::report::Ledger;
use crate::rules::{self, Check, Findings, Rule};
use crate::settings::Settings;
use crate::source::Unwinder;
use crate::track::{Event, Moment, Observer};

pub struct Judge {
    settings: Arc<Settings>,
    targets: Targets,
    extensions: Vec<String>,
    /// For each kind of event.
    checks: [Vec<(&'static Check, &'static Rule, Targets)>; Check::KINDS],
    pub ledger: Ledger,
}

/// Whether any rule can run under these settings, whatever the device turns out to be. If one can, the layer intercepts
/// every command that it knows, so that what a rule sees never depends on which other rules are enabled.
pub fn has_active_rules(settings: &Settings) -> bool {
    let targets = settings.target.as_ref().map_or(Targets::all(), |choice| choice.targets);
    active_rules(settings, targets).next().is_some()
}

pub(super) fn active_rules(settings: &Settings, targets: Targets) -> impl Iterator<Item = (&'static Rule, Targets)> {
    let enabled = rules::all().filter(|rule| settings.is_enabled(rule));
    enabled.map(move |rule| (rule, rule.vendors.among(targets))).filter(|(_, targets)| !targets.is_empty())
}

impl Judge {
    pub fn new(
        settings: Arc<Settings>,
        targets: Targets,
        extensions: &[String],
        unwinder: Option<&'static Unwinder>,
    ) -> Self {
        let mut checks: [Vec<_>; Check::KINDS] = std::array::from_fn(|_| Vec::new());
        for (rule, targets) in active_rules(&settings, targets) {
            rule.checks.iter().for_each(|check| checks[check.kind()].push((check, rule, targets)));
        }
        Self {
            ledger: Ledger::new(Arc::clone(&settings), unwinder),
            settings,
            targets,
            extensions: extensions.to_vec(),
            checks,
        }
    }
}

impl Observer for Judge {
    fn observe(&mut self, event: Event, moment: Moment) {
        let Self { settings, targets: all_targets, extensions, checks, ledger } = self;
        let origin = event.origin();
        for &(check, rule, targets) in Check::kind_for(event).map_or(&[][..], |kind| &checks[kind]) {
            check.run(
                event,
                &mut Findings {
                    rule,
                    targets,
                    all_targets: *all_targets,
                    settings,
                    extensions,
                    moment,
                    origin,
                    ledger,
                },
            );
        }
        match event {
            Event::Destroyed(subject) => ledger.retire(subject.id),
            Event::FrameEnded => ledger.end_frame(moment.frames),
            Event::FramesRestarted => ledger.restart_frames(moment.counts),
            _ => {}
        }
    }
}
