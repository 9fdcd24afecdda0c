//! The layer's state for one device and its command buffers.

use std::cell::UnsafeCell;
use std::collections::{HashMap, HashSet};
use std::mem;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use ash::vk::{self, Handle};
use parking_lot::{Mutex, MutexGuard};
use tilelint_core::engine::Analysis;
use tilelint_core::source::{Commands, Stack};
use tilelint_core::statistics::Statistics;
use tilelint_core::track::record::{Recorder, Recording};
use tilelint_core::track::{Observer, Tracker};

use crate::decode::descriptor::Template;
use crate::decode::shader::Modules;
use crate::dispatch::Registry;
use crate::dispatch::{self, DEVICE_SLOTS};
use crate::instance::Instance;

pub static DEVICES: Registry<Arc<Device>, 64> = Registry::new();
static COMMAND_BUFFERS: Registry<CommandBuffer, 4096> = Registry::new();

pub struct Device {
    /// The next layer's command for each hook.
    pub next: [vk::PFN_vkVoidFunction; DEVICE_SLOTS],
    pub next_get_proc_addr: vk::PFN_vkGetDeviceProcAddr,
    pub queries: Queries,
    pub physical_device: vk::PhysicalDevice,
    pub memory: vk::PhysicalDeviceMemoryProperties,
    pub instance: Arc<Instance>,
    pub analysis: Arc<Analysis>,
    /// Templates are kept outside the tracker, since recording reads them without a lock.
    pub templates: Registry<Template, 256>,
    /// Modules are kept outside the tracker, since reflection is too slow to run under its lock.
    pub shader_modules: Modules,
    pub command_pools: Mutex<HashMap<vk::CommandPool, CommandPool>>,
}

#[derive(Default)]
pub struct CommandPool {
    buffers: HashSet<vk::CommandBuffer>,
    resets: Arc<AtomicU64>,
    /// Only a reset of the whole pool gives back the memory of freed buffers.
    keeps_freed_memory: bool,
}

/// The next layer's commands that the layer calls for its own purposes.
pub struct Queries {
    pub image_needs: Option<vk::PFN_vkGetImageMemoryRequirements>,
    pub buffer_needs: Option<vk::PFN_vkGetBufferMemoryRequirements>,
}

impl Queries {
    pub unsafe fn load(device: vk::Device, get: vk::PFN_vkGetDeviceProcAddr) -> Self {
        // SAFETY: the device is alive, and each field has the type of the command that it is loaded from.
        unsafe {
            Self {
                image_needs: mem::transmute_copy(&get(device, c"vkGetImageMemoryRequirements".as_ptr())),
                buffer_needs: mem::transmute_copy(&get(device, c"vkGetBufferMemoryRequirements".as_ptr())),
            }
        }
    }
}

/// A command buffer's state. It has its own cache line, since other threads record into its neighbours.
#[repr(align(64))]
pub struct CommandBuffer {
    pub device: Arc<Device>,
    recorder: UnsafeCell<Recorder>,
    pool_resets: Arc<AtomicU64>,
}

// SAFETY: Vulkan makes the application synchronize each command buffer, and forbids recording one that is being
// submitted or executed, which are the only reads from other threads.
unsafe impl Sync for CommandBuffer {}

impl Device {
    /// Finds the device from its handle, or from that of a queue or a command buffer. A command buffer that a layer
    /// above has allocated for itself may have no dispatch key.
    #[inline]
    pub unsafe fn of(handle: impl Handle + Copy) -> Option<&'static Arc<Self>> {
        // SAFETY: neither a device nor a command buffer is destroyed while a command uses it.
        unsafe {
            DEVICES.get(dispatch::dispatch_key(handle)).or_else(|| Some(&COMMAND_BUFFERS.get(handle.as_raw())?.device))
        }
    }

    /// # Safety
    /// `F` must be the type of the command in `slot`.
    #[inline(always)]
    pub unsafe fn next<F>(&self, slot: usize) -> Option<F> {
        // SAFETY: all function pointers have one size, and the caller names the right type.
        unsafe {
            match self.next[slot] {
                Some(command) => Some(mem::transmute_copy(&command)),
                None => self.instance.device_commands[slot].get(),
            }
        }
    }

    #[inline]
    pub fn track(&self, tell: impl FnOnce(&mut Tracker, &mut dyn Observer)) {
        self.instance.track(&self.analysis, tell);
    }

    #[inline]
    pub fn guarded(&self, work: impl FnOnce()) {
        self.instance.guarded(&self.analysis, work);
    }

    /// Returns whether it has added the caller's stack to the recording.
    #[inline]
    pub fn trace(&self, command: Commands, recording: &mut Recording) -> bool {
        let is_wanted = self.analysis.wanted_stacks.claim(command);
        if is_wanted {
            recording.set_source(self.analysis.unwinder.map(Stack::here));
        }
        is_wanted
    }

    pub fn note_creation(&self, object_type: vk::ObjectType, handles: &[u64]) {
        if let Some(stack) = self.analysis.unwinder.map(Stack::here) {
            self.track(|tracker, _| tracker.note_creation(object_type, handles, stack));
        }
    }

    pub fn statistics(&self) -> MutexGuard<'_, Statistics> {
        self.analysis.statistics.lock()
    }

    pub fn add_command_pool(&self, pool: vk::CommandPool, flags: vk::CommandPoolCreateFlags) {
        let keeps_freed_memory = !flags.contains(vk::CommandPoolCreateFlags::RESET_COMMAND_BUFFER);
        self.command_pools.lock().insert(pool, CommandPool { keeps_freed_memory, ..CommandPool::default() });
    }

    pub fn reset_command_pool(&self, pool: vk::CommandPool) {
        self.command_pools.lock().get(&pool).map(|pool| pool.resets.fetch_add(1, Ordering::Relaxed));
    }

    pub fn add_command_buffers(self: &Arc<Self>, pool: vk::CommandPool, handles: &[vk::CommandBuffer]) {
        self.instance.note_command_buffers();
        let mut pools = self.command_pools.lock();
        let pool = pools.entry(pool).or_default();
        pool.buffers.extend(handles);
        for handle in handles {
            let (device, pool_resets) = (Arc::clone(self), Arc::clone(&pool.resets));
            COMMAND_BUFFERS
                .insert(handle.as_raw(), CommandBuffer { device, recorder: UnsafeCell::default(), pool_resets });
        }
    }

    pub fn remove_command_buffers(&self, pool: vk::CommandPool, handles: &[vk::CommandBuffer]) {
        let mut pools = self.command_pools.lock();
        let Some(owner) = pools.get_mut(&pool) else { return };
        for handle in handles.iter().filter(|handle| owner.buffers.remove(handle)) {
            COMMAND_BUFFERS.remove(handle.as_raw());
        }
        let (keeps_freed_memory, resets) = (owner.keeps_freed_memory, owner.resets.load(Ordering::Relaxed));
        drop(pools);
        if keeps_freed_memory {
            self.track(|tracker, observer| tracker.free_commands(pool, resets, observer));
        }
    }

    /// With `None`, removes every pool.
    pub fn remove_command_pool(&self, pool: Option<vk::CommandPool>) {
        let mut pools = self.command_pools.lock();
        for handle in pools.extract_if(|&other, _| pool.is_none_or(|pool| pool == other)).flat_map(|(_, it)| it.buffers)
        {
            COMMAND_BUFFERS.remove(handle.as_raw());
        }
    }
}

impl CommandBuffer {
    #[inline(always)]
    pub unsafe fn of(handle: vk::CommandBuffer) -> Option<&'static Self> {
        // SAFETY: a command buffer is not freed while a command uses it.
        unsafe { COMMAND_BUFFERS.get(handle.as_raw()) }
    }

    /// # Safety
    /// Only for a command that records into this buffer.
    #[inline]
    pub unsafe fn record(&self, record: impl FnOnce(&mut Recorder)) {
        // SAFETY: the application keeps every other thread away from the buffer during such a command.
        self.device.guarded(|| record(unsafe { &mut *self.recorder.get() }));
    }

    /// The recording, for use by a command that records into this buffer.
    #[inline(always)]
    pub fn recording(&self) -> *mut Recording {
        // SAFETY: the pointer is that of a live value, and no reference is made.
        unsafe { &raw mut (*self.recorder.get()).recording }
    }

    /// # Safety
    /// Only for `vkBeginCommandBuffer`.
    pub unsafe fn begin(&self, usage: vk::CommandBufferUsageFlags) {
        // SAFETY: that command records into this buffer.
        unsafe { self.record(|recorder| recorder.begin(usage, self.pool_resets.load(Ordering::Relaxed))) };
    }

    /// # Safety
    /// Only for a command that submits or executes the buffer.
    pub unsafe fn recording_of(handle: vk::CommandBuffer) -> Option<Arc<Recording>> {
        // SAFETY: the buffer is alive and nothing records into it during such a command.
        unsafe { Some((*Self::of(handle)?.recorder.get()).finished()) }
    }
}
