//! Findings: how they are counted, printed and saved.

pub mod file;
pub mod format;
mod level;
pub mod merge;
pub mod text;

pub use level::Level;
