//! The same library as a driver, which has every command and runs none. It starts at once, even under valgrind, and
//! reads next to nothing of what it is given.

mod memory;
mod objects;
mod physical;
mod work;

use std::ffi::{CStr, c_char, c_void};

use ash::vk;

use crate::loader::hooks;

/// A pointer that is not followed.
type Unread = *const c_void;

#[unsafe(no_mangle)]
extern "system" fn vk_icdNegotiateLoaderICDInterfaceVersion(version: &mut u32) -> vk::Result {
    *version = (*version).min(5);
    vk::Result::SUCCESS
}

/// This also serves as `vkGetDeviceProcAddr`.
#[unsafe(no_mangle)]
unsafe extern "system" fn vk_icdGetInstanceProcAddr(_: Unread, name: *const c_char) -> vk::PFN_vkVoidFunction {
    let name = CStr::from_ptr(name).to_str().ok()?;
    // The loader implements these itself.
    if ["SurfaceEXT", "SurfaceKHR", "Messenger", "DebugReport", "DeviceGroups"].iter().any(|part| name.contains(part)) {
        return None;
    }
    let families = [physical::command, memory::command, work::command, objects::command];
    families.iter().find_map(|command| command(name)).or(hooks! { name;
        "vkGetDeviceProcAddr" => vk_icdGetInstanceProcAddr,
        _ => nothing,
    })
}

/// Implements a command with any arguments. Zero is `VK_SUCCESS`, or a null address.
extern "system" fn nothing() -> u64 {
    0
}
