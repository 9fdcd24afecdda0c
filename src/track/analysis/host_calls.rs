//! What the application asks of the driver outside command buffers, and how often.

use std::sync::Arc;
use std::thread::{self, ThreadId};
use std::time::Duration;

use ash::vk::{self, Handle};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::recording::{Command, Recording};
use super::{Event, Observer, Shape, Subject, Tally, Tracker};
use crate::model::{Batch, DeviceInfo, MemoryInfo, Signal};

/// Allocations below this size are counted as small.
pub const SMALL_BYTES: u64 = 256 * 1024;
/// A free this recent makes an allocation part of a turnover rather than growth.
const TURNOVER_FRAMES: u64 = 4;

/// A call that the application is making now.
#[derive(Clone, Copy, Debug)]
pub enum Call {
    /// With the command's name.
    WaitIdle(&'static str),
    /// It waits, with the named command, for work behind which nothing has been submitted.
    WaitForLatest(&'static str),
    /// A batch waits for a semaphore that earlier work on its own queue signals.
    WaitOnOwnQueue,
    /// Memory is allocated soon after some was freed.
    Reallocate(Tally),
    /// With the number of such allocations that are alive.
    AllocateSmall(u64),
    MapAgain(Tally),
    AllocateSets(Tally),
    RewriteSet(Tally),
    /// Buffers go back to a pool that keeps their memory, as they have in this many frames since it was reset.
    FreeCommands(u64),
    /// A command buffer is first submitted, whose last recording had these flags and ran exactly once.
    RecordAgain(vk::CommandBufferUsageFlags),
    /// A command buffer is first submitted, which was reset without its pool.
    ResetAlone(Tally),
    /// With the number of slots that are alive.
    CreatePrivateSlot(u64),
    /// The thread that presents has created pipelines, on which it spends this time in a typical frame that has any.
    /// Unless one `has_missed` for certain, their cache may have had them all.
    CompileWhileRendering {
        typical: Duration,
        has_missed: bool,
    },
    /// With the number of pipelines that have been compiled with no cache.
    CompileUncached(u64),
    /// A cache that was neither loaded nor saved is destroyed. With the number of pipelines in all such caches.
    DropCache(u64),
}

pub struct Device {
    pub subject: Arc<Subject>,
    pub info: DeviceInfo,
}

#[derive(Default)]
pub(super) struct Host {
    latest: Latest,
    /// The queue of the work that is to signal each semaphore, and the value.
    signallers: FxHashMap<vk::Semaphore, (vk::Queue, u64)>,
    last_free: Option<u64>,
    small_allocations: u64,
    private_slots: u64,
    pools: FxHashMap<vk::CommandPool, Hoard>,
    reallocations: Tally,
    maps: Tally,
    sets: Tally,
    pub rewrites: Tally,
    pub resets: Tally,
    pub timestamps: Tally,
}

/// The ways to wait for the work that was submitted last.
#[derive(Default)]
struct Latest {
    queue: vk::Queue,
    thread: Option<ThreadId>,
    fences: SmallVec<[vk::Fence; 2]>,
    signals: SmallVec<[Signal; 2]>,
    queries: Vec<(vk::QueryPool, u32)>,
}

#[derive(Default)]
struct Hoard {
    resets: u64,
    frames: u64,
    last_free: u64,
}

impl Host {
    /// Returns whether the batch waits for a signal of its own queue.
    pub fn submit(&mut self, queue: vk::Queue, batch: &Batch<Arc<Recording>>) -> bool {
        let has_work = !batch.recordings.is_empty() && !only_passes_signal_on(batch);
        let mut is_own = false;
        for wait in &batch.waits {
            is_own |= self.signallers.remove(&wait.semaphore) == Some((queue, wait.value));
        }
        if has_work {
            self.latest.queries.clear();
            self.latest = Latest {
                queue,
                thread: Some(thread::current().id()),
                queries: std::mem::take(&mut self.latest.queries),
                ..Latest::default()
            };
            self.signallers.extend(batch.signals.iter().map(|signal| (signal.semaphore, (queue, signal.value))));
        }
        if self.latest.queue == queue && self.latest.signals.len() < 16 {
            self.latest.signals.extend_from_slice(&batch.signals);
        }
        is_own && has_work
    }

    pub fn submit_fence(&mut self, queue: vk::Queue, fence: vk::Fence) {
        if self.latest.queue == queue && self.latest.fences.len() < 16 {
            self.latest.fences.push(fence);
        }
    }

    pub fn run_query(&mut self, pool: vk::QueryPool, index: u32) {
        self.latest.queries.extend((self.latest.queries.len() < 64).then_some((pool, index)));
    }

    /// A present has taken its signal, or it is gone.
    pub fn forget_semaphore(&mut self, semaphore: vk::Semaphore) {
        self.signallers.remove(&semaphore);
    }
}

impl Tracker {
    pub fn describe_device(&mut self, handle: vk::Device, info: DeviceInfo) {
        self.device = Device { subject: Subject::new(handle.as_raw(), Shape::Device), info };
    }

    pub fn call(&self, call: Call, observer: &mut dyn Observer) {
        self.emit(Event::Call(call, &self.device), observer);
    }

    /// The host has blocked until all of these were signalled.
    pub fn awaited_fences(&mut self, fences: &[vk::Fence], observer: &mut dyn Observer) {
        let is_latest = self.host.latest.fences.iter().any(|latest| fences.contains(latest));
        self.awaited("vkWaitForFences", is_latest, observer);
    }

    pub fn awaited_value(&mut self, semaphore: vk::Semaphore, value: u64, observer: &mut dyn Observer) {
        let is_latest = self.host.latest.signals.iter().any(|it| it.semaphore == semaphore && it.value <= value);
        self.awaited("vkWaitSemaphores", is_latest, observer);
    }

    pub fn awaited_queries(&mut self, pool: vk::QueryPool, first: u32, count: u32, observer: &mut dyn Observer) {
        let mut ran = self.host.latest.queries.iter();
        let is_latest = ran.any(|&(own, index)| own == pool && index.wrapping_sub(first) < count);
        self.awaited("vkGetQueryPoolResults", is_latest, observer);
    }

    /// `None` is every queue.
    pub(super) fn awaited_queue(&mut self, queue: Option<vk::Queue>, observer: &mut dyn Observer) {
        // With nothing submitted since the last such wait, there is nothing to wait for.
        if !self.host.latest.queue.is_null() && queue.is_none_or(|queue| queue == self.host.latest.queue) {
            self.host.latest = Latest::default();
            self.call(Call::WaitIdle(if queue.is_some() { "vkQueueWaitIdle" } else { "vkDeviceWaitIdle" }), observer);
        }
    }

    fn awaited(&mut self, command: &'static str, is_latest: bool, observer: &mut dyn Observer) {
        // A thread that only watches the GPU, as a frame pacer's does, holds up no submit by waiting.
        let feeds_gpu =
            || self.host.latest.thread == Some(thread::current().id()) || self.compiles.is_on_rendering_thread();
        if is_latest && feeds_gpu() {
            self.host.latest = Latest::default();
            self.call(Call::WaitForLatest(command), observer);
        }
    }

    pub fn allocate_memory(&mut self, handle: vk::DeviceMemory, info: MemoryInfo, observer: &mut dyn Observer) {
        self.buffers.allocate(handle, info);
        if !info.is_shared && self.host.last_free.is_some_and(|tick| self.frames.tick < tick + TURNOVER_FRAMES) {
            let reallocations = self.host.reallocations.add(&self.frames, 1);
            self.call(Call::Reallocate(reallocations), observer);
        }
        if is_small(info) {
            self.host.small_allocations += 1;
            self.call(Call::AllocateSmall(self.host.small_allocations), observer);
        }
    }

    pub fn free_memory(&mut self, handle: vk::DeviceMemory) {
        if let Some(info) = self.buffers.memory(handle).map(|memory| memory.info).filter(|info| !info.is_shared) {
            self.host.last_free = Some(self.frames.tick);
            self.host.small_allocations -= u64::from(is_small(info));
        }
        self.images.free_memory(handle);
        self.buffers.free(handle);
    }

    pub fn bind_image(&mut self, image: vk::Image, memory: vk::DeviceMemory, offset: u64) {
        if self.buffers.memory(memory).is_some_and(|memory| memory.info.is_tile_memory) {
            return self.images.place_in_tile_memory(image);
        }
        self.images.bind_memory(image, memory, offset);
        let properties = self.buffers.memory(memory).map(|memory| memory.info.properties);
        if properties.is_some_and(|properties| !properties.contains(vk::MemoryPropertyFlags::HOST_CACHED)) {
            self.images.miss_host_cache(image);
        }
    }

    pub fn mapped(&mut self, handle: vk::DeviceMemory, observer: &mut dyn Observer) {
        self.images.map_memory(handle);
        if self.buffers.memory(handle).is_some_and(|memory| memory.times_mapped > 1) {
            let maps = self.host.maps.add(&self.frames, 1);
            self.call(Call::MapAgain(maps), observer);
        }
    }

    pub fn allocated_sets(&mut self, sets: &[vk::DescriptorSet], observer: &mut dyn Observer) {
        sets.iter().for_each(|&set| self.rewrites.forget_set(set));
        let sets = self.host.sets.add(&self.frames, sets.len() as u64);
        self.call(Call::AllocateSets(sets), observer);
    }

    /// For a pool whose buffers cannot be reset one by one. `resets` counts those of the pool.
    pub fn free_commands(&mut self, pool: vk::CommandPool, resets: u64, observer: &mut dyn Observer) {
        let hoard = self.host.pools.entry(pool).or_default();
        if hoard.resets != resets {
            *hoard = Hoard { resets, ..Hoard::default() };
        }
        hoard.frames += u64::from(std::mem::replace(&mut hoard.last_free, self.frames.tick) != self.frames.tick);
        let frames = hoard.frames;
        self.call(Call::FreeCommands(frames), observer);
    }

    pub fn destroy_command_pool(&mut self, pool: vk::CommandPool) {
        self.host.pools.remove(&pool);
    }

    pub fn create_private_slot(&mut self, observer: &mut dyn Observer) {
        self.host.private_slots += 1;
        self.call(Call::CreatePrivateSlot(self.host.private_slots), observer);
    }

    pub fn destroy_private_slot(&mut self) {
        self.host.private_slots = self.host.private_slots.saturating_sub(1);
    }
}

/// Android's frame pacing library puts such a batch before each present, to get a fence for the frame.
fn only_passes_signal_on(batch: &Batch<Arc<Recording>>) -> bool {
    let is_no_work = |command: &Command| {
        matches!(command, Command::SetEvent(_) | Command::BeginLabel(_) | Command::EndLabel | Command::Source(_))
    };
    let mut commands = batch.recordings.iter().flat_map(|recording| &recording.commands);
    !batch.waits.is_empty() && !batch.signals.is_empty() && commands.all(is_no_work)
}

fn is_small(info: MemoryInfo) -> bool {
    let is_lazy = info.properties.contains(vk::MemoryPropertyFlags::LAZILY_ALLOCATED);
    info.size < SMALL_BYTES && !(info.is_shared || info.is_dedicated || is_lazy)
}
