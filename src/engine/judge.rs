//! Shows each event to the enabled rules.

use std::sync::Arc;

use crate::gpu::Targets;
use crate::report::Ledger;
use crate::rules::{self, Findings, Needs, Rule};
use crate::settings::Settings;
use crate::track::{Event, Moment, Observer};

pub struct Judge {
    settings: Arc<Settings>,
    rules: Vec<(&'static Rule, Targets)>,
    pub ledger: Ledger,
}

/// What the layer must intercept under these settings, whatever the device turns out to be.
pub fn needs(settings: &Settings) -> Needs {
    let targets = settings.target.as_ref().map_or(Targets::all(), |choice| choice.targets);
    active_rules(settings, targets).fold(Needs::empty(), |needs, (rule, _)| needs | rule.needs)
}

fn active_rules(settings: &Settings, targets: Targets) -> impl Iterator<Item = (&'static Rule, Targets)> {
    let enabled = rules::all().filter(|rule| settings.is_enabled(rule));
    enabled.map(move |rule| (rule, rule.vendors.among(targets))).filter(|(_, targets)| !targets.is_empty())
}

impl Judge {
    pub fn new(settings: Arc<Settings>, targets: Targets) -> Self {
        let rules = active_rules(&settings, targets).collect();
        Self { ledger: Ledger::new(Arc::clone(&settings)), settings, rules }
    }
}

impl Observer for Judge {
    fn observe(&mut self, event: Event, moment: Moment) {
        for &(rule, targets) in &self.rules {
            let mut findings = Findings { rule, targets, settings: &self.settings, moment, ledger: &mut self.ledger };
            rule.checks.iter().for_each(|check| check.run(event, &mut findings));
        }
        match event {
            Event::Destroyed(subject) => self.ledger.retire(subject.id),
            Event::FramesRestarted => self.ledger.restart_frames(moment.counts),
            _ => {}
        }
    }
}
