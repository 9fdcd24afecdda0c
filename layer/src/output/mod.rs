//! Where messages go.

pub mod log;
mod messengers;

pub use messengers::{Callback, Messengers};
