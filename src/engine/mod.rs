//! Ties tracker, rules and findings together: for one device, and for the process.

mod analysis;
mod judge;
mod process;

pub use analysis::{Analysis, MOST_SAID, Message, Outcome};
pub use judge::needs;
pub use process::Process;
