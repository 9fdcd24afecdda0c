//! Why a rule kept quiet, for the rules that the `trace` setting names.
//!
//! Later evidence often changes a reason, and objects are often named late. So the reasons about an object are gathered
//! for some frames, and then said in one line.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::sync::Arc;

use super::event_text::{self, Seen};
use super::{Key, RuleId};
use crate::text;
use crate::track::{Event, Subject};

const GATHERING_FRAMES: u64 = 30;
/// An application that makes new objects in every frame would otherwise fill the log and the memory.
const MAX_OBJECTS_A_RULE: usize = 500;
const MAX_REASONS: usize = 4;

/// A clause that follows "there is no finding, because", such as "vkCmdCopyImageToBuffer reads it".
pub type Reason = Cow<'static, str>;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TraceLine {
    pub rule: &'static str,
    pub text: String,
}

/// One line for the log, whatever the objects' names hold.
impl fmt::Display for TraceLine {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "tilelint: trace: {}: {}", self.rule, text::printable(&self.text))
    }
}

#[derive(Default)]
pub struct Trace {
    rules: BTreeMap<&'static str, RuleTrace>,
    lines: Vec<TraceLine>,
}

#[derive(Default)]
struct RuleTrace {
    /// By the id of the object, where zero stands for the application.
    objects: BTreeMap<u64, ObjectTrace>,
    /// Like objects without names give the same line, which is said once.
    said: BTreeSet<String>,
    is_full: bool,
}

struct ObjectTrace {
    seen: Seen,
    first_tick: u64,
    /// The latest verdict on each case about the object, where `None` is a finding.
    verdicts: Vec<(Key, Option<Reason>)>,
    /// The reasons for which the rule left the object alone before it came to a verdict.
    passed_over: Vec<Reason>,
    is_said: bool,
}

impl Trace {
    /// Adds a line about the rule as a whole.
    pub fn say(&mut self, rule: &'static str, text: impl Into<String>) {
        self.lines.push(TraceLine { rule, text: text.into() });
    }

    /// The rule is being shown this event.
    pub fn see(&mut self, rule: RuleId, event: Event, tick: u64) {
        let id = id_of(event_text::subject(event));
        let trace = self.rules.entry(rule.name).or_default();
        if trace.objects.len() < MAX_OBJECTS_A_RULE {
            trace.objects.entry(id).or_insert_with(|| ObjectTrace {
                seen: Seen::of(event),
                first_tick: tick,
                verdicts: Vec::new(),
                passed_over: Vec::new(),
                is_said: false,
            });
        } else if !trace.objects.contains_key(&id) && !std::mem::replace(&mut trace.is_full, true) {
            self.say(rule.name, format!("Only the first {MAX_OBJECTS_A_RULE} objects are traced."));
        }
    }

    pub fn pass_over(&mut self, rule: RuleId, event: Event, reason: Reason) {
        let Some(object) = self.object(rule, event) else { return };
        if object.passed_over.len() < MAX_REASONS && !object.passed_over.contains(&reason) {
            object.passed_over.push(reason);
        }
    }

    /// A `reason` of `None` stands for a finding.
    pub fn note_verdict(&mut self, rule: RuleId, event: Event, key: Key, reason: Option<Reason>) {
        let Some(object) = self.object(rule, event) else { return };
        object.seen = Seen::of(event);
        object.verdicts.retain(|(known, _)| *known != key);
        if object.verdicts.len() < MAX_REASONS || reason.is_none() {
            object.verdicts.push((key, reason));
        }
    }

    /// A case that had a finding is not in the report after all.
    pub fn overrule(&mut self, rule: RuleId, key: Key, reason: Reason) {
        let objects = self.rules.get_mut(rule.name).into_iter().flat_map(|trace| trace.objects.values_mut());
        for (_, verdict) in objects.flat_map(|object| &mut object.verdicts).filter(|(known, _)| *known == key) {
            *verdict = Some(reason.clone());
        }
    }

    pub fn has_seen_anything(&self, rule: RuleId) -> bool {
        self.rules.contains_key(rule.name)
    }

    /// The lines that are due by frame `tick`. At the end of the run that is `u64::MAX`.
    pub fn take_due(&mut self, tick: u64) -> Vec<TraceLine> {
        for (&rule, trace) in &mut self.rules {
            let due = trace.objects.values_mut().filter(|it| !it.is_said && it.first_tick + GATHERING_FRAMES <= tick);
            for object in due {
                let Some(text) = object.line() else { continue };
                object.is_said = true;
                if trace.said.insert(text.clone()) {
                    self.lines.push(TraceLine { rule, text });
                }
            }
        }
        std::mem::take(&mut self.lines)
    }

    fn object(&mut self, rule: RuleId, event: Event) -> Option<&mut ObjectTrace> {
        self.rules.get_mut(rule.name)?.objects.get_mut(&id_of(event_text::subject(event)))
    }
}

fn id_of(subject: Option<&Arc<Subject>>) -> u64 {
    subject.map_or(0, |subject| subject.id)
}

impl ObjectTrace {
    /// `None` while the rule has a finding about the object.
    fn line(&self) -> Option<String> {
        let verdicts: Vec<&Reason> = self.verdicts.iter().map(|(_, reason)| reason.as_ref()).collect::<Option<_>>()?;
        // A verdict says more than the reasons for which earlier events were passed over.
        let reasons = if verdicts.is_empty() { self.passed_over.iter().collect() } else { verdicts };
        Some(match text::clauses(reasons) {
            reasons if reasons.is_empty() => format!("{} Nothing about that matches the rule.", self.seen),
            reasons => format!("{} There is no finding, because {reasons}.", self.seen),
        })
    }
}
