//! Where messages go.

mod backlog;
pub mod diagnostics;
pub mod log;
mod messengers;

pub use backlog::Backlog;
pub use messengers::{Callback, Messengers};
