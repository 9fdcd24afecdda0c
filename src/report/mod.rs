//! Findings: how they are counted, printed and saved.

pub mod format;
mod level;

pub use level::Level;
