//! Ties tracker, rules and findings together: for one device, and for the process.

mod analysis;
mod judge;
mod not_judged;
mod offline;
mod process;

pub use analysis::{Analysis, MOST_SAID, Message, Outcome};
pub use judge::has_active_rules;
pub use offline::judge_shader_file;
pub use process::Process;
