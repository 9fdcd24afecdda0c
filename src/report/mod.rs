//! Findings: how they are counted, printed and saved.

mod case;
pub mod driver;
pub mod file;
mod finding;
pub mod format;
pub mod frame;
mod group;
mod ledger;
mod level;
pub mod limit;
mod links;
pub mod merge;
#[cfg(test)]
mod schema;
pub mod text;

pub use finding::{Finding, InShortRun, Timing};
pub use group::Group;
pub use ledger::{Key, Ledger, Snapshot};
pub use level::Level;
