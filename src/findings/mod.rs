//! The store of what the rules have found on one device: counting, revising and folding findings, and explaining silence.
//!
//! A rule reports on a *case*: one object, pass or transfer that it judges. A case counts its occurrences, and holds a
//! [`Finding`] if the rule saw a fault. Cases with the same fingerprint and fix are folded into the one finding that users see.

mod account;
mod case;
mod event_text;
mod finding;
mod group;
mod links;
mod printed;
pub mod steady_frame;
mod store;
mod trace;

pub use account::Account;
pub use finding::{Finding, InShortRun, Timing};
pub use group::Group;
pub use printed::printed;
pub use store::{FindingStore, Key, Snapshot};
pub use trace::{Reason, Trace, TraceLine};

use crate::report::Level;

/// What the store needs to know of a rule.
#[derive(Clone, Copy, Debug)]
pub struct RuleId {
    pub name: &'static str,
    pub code: &'static str,
    /// The highest level that its findings have.
    pub level: Level,
}

impl PartialEq for RuleId {
    /// Each rule's name is one static string, so its address tells it from the others at little cost.
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.name, other.name)
    }
}
