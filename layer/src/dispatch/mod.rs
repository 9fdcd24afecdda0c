//! How a call reaches the next layer: the links of the layer chain, dispatch keys, and the slots of the dispatch table.

mod registry;
pub mod replaced;

use std::ffi::{CStr, c_void};
use std::mem;

use ash::vk::{self, Handle};

pub use registry::Registry;

/// Each hook has a slot, by which it finds the command to call down to. Those of instance commands come last.
pub const DEVICE_SLOTS: usize = 512;
pub const INSTANCE_SLOTS: usize = 8;

const LAYER_LINK_INFO: u32 = 0;

/// A Vulkan command of any type.
pub type Function = unsafe extern "system" fn();

/// Casts a hook to `Function`, after the compiler has checked it against the command's type.
macro_rules! erase {
    ($hook:expr, $kind:ty) => {
        // SAFETY: whoever looks a command up casts it back to its own type.
        unsafe { ::std::mem::transmute::<$kind, $crate::dispatch::Function>($hook) }
    };
}

pub(crate) use erase;

/// The start of `VkLayerInstanceCreateInfo` and of `VkLayerDeviceCreateInfo`.
#[repr(C)]
struct LayerCreateInfo {
    s_type: vk::StructureType,
    p_next: *const c_void,
    function: u32,
    link: *const Link<()>,
}

/// With `T = ()` this is `VkLayerInstanceLink`, which ends there on Android. With `vkGetDeviceProcAddr` it is
/// `VkLayerDeviceLink`.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct Link<T> {
    next: *const Link<()>,
    pub get_instance_proc_addr: vk::PFN_vkGetInstanceProcAddr,
    pub get_device_proc_addr: T,
}

impl<T> Link<T> {
    /// Whether the next link is the loader's terminator.
    pub fn is_last(&self) -> bool {
        self.next.is_null()
    }
}

/// Takes this layer's link off the chain, leaving the next layer's at its head.
pub unsafe fn take_link<T: Copy>(mut p_next: *const c_void, s_type: vk::StructureType) -> Option<Link<T>> {
    // SAFETY: every struct in a chain starts with a type and a pointer. The loader's own are as declared above, and
    // it expects each layer to advance `link`.
    unsafe {
        while let Some(header) = p_next.cast::<vk::BaseInStructure>().as_ref() {
            let info = p_next.cast::<LayerCreateInfo>().cast_mut();
            if header.s_type == s_type && (*info).function == LAYER_LINK_INFO {
                let link = *(*info).link.cast::<Link<T>>().as_ref()?;
                (*info).link = link.next;
                return Some(link);
            }
            p_next = header.p_next.cast();
        }
    }
    None
}

/// The loader's dispatch table pointer, which an object shares with its instance or device. It is zero for a null
/// handle.
#[inline]
pub unsafe fn dispatch_key(handle: impl Handle) -> u64 {
    // SAFETY: a dispatchable handle points to the loader's dispatch table pointer.
    unsafe { (handle.as_raw() as *const usize).as_ref() }.map_or(0, |&key| key as u64)
}

/// # Safety
/// `F` must be the type of the command called `name`.
pub unsafe fn command<F>(
    get_proc_addr: vk::PFN_vkGetInstanceProcAddr,
    instance: vk::Instance,
    name: &CStr,
) -> Option<F> {
    // SAFETY: all function pointers have one size, and the caller names the right type.
    unsafe { get_proc_addr(instance, name.as_ptr()).map(|command| mem::transmute_copy(&command)) }
}
