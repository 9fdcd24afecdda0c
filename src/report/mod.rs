//! The JSON report: its format, its file, and how the reports of several processes become one.

pub mod driver;
#[cfg(test)]
pub(crate) mod example;
pub mod file;
pub mod format;
mod level;
pub mod limit;
pub mod merge;
#[cfg(test)]
mod schema;

pub use level::Level;
