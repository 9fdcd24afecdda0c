//! Loads the Vulkan entry point.

pub mod chain;
#[cfg(windows)]
mod wine;

#[cfg(windows)]
pub(crate) use wine::open;

/// This avoids `ash`'s `loaded` feature, which in a workspace build would change the `ash` of the layer under test.
#[cfg(unix)]
pub(crate) fn open() -> ash::Entry {
    unsafe {
        let library = libc::dlopen(c"libvulkan.so.1".as_ptr(), libc::RTLD_NOW);
        assert!(!library.is_null(), "no Vulkan loader; see scripts/setup");
        let symbol = libc::dlsym(library, c"vkGetInstanceProcAddr".as_ptr());
        assert!(!symbol.is_null(), "the Vulkan loader lacks vkGetInstanceProcAddr");
        ash::Entry::from_static_fn(ash::StaticFn { get_instance_proc_addr: std::mem::transmute_copy(&symbol) })
    }
}
