//! The layer's library, which the executable carries.

pub const FILE_NAME: &str = if cfg!(windows) { "VkLayer_tilelint.dll" } else { "libVkLayer_tilelint.so" };
pub static LIBRARY: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/layer"));
