//! What the layer needs of the operating system beyond the standard library.

mod c_string;
mod lost_threads;
#[cfg(unix)]
mod unix;
#[cfg(windows)]
mod windows;

pub use lost_threads::*;
#[cfg(unix)]
pub use unix::*;
#[cfg(windows)]
pub use windows::*;

pub use c_string::whole_bytes;
