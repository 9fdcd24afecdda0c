//! What the application asks of the driver outside command buffers, and how often.

use std::sync::Arc;
use std::thread::{self, ThreadId};
use std::time::Duration;

use ash::vk::{self, Handle};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::model::{Batch, ImageInfo, MemoryInfo, Signal};
use crate::track::frames::{Frames, PerFrameCount};
use crate::track::record::{Command, Recording};

/// Allocations below this size are counted as small.
pub const SMALL_BYTES: u64 = 256 * 1024;
/// A free this recent makes an allocation part of a turnover rather than growth.
const TURNOVER_FRAMES: u64 = 4;
const MAX_DESTROYED_TARGETS: usize = 1024;

/// A call that the application is making now.
#[derive(Clone, Copy, Debug)]
pub enum Call {
    /// The named command waits until a queue or the device is idle.
    WaitIdle(&'static str),
    /// It waits, with the named command, for work behind which nothing has been submitted.
    WaitForLatest(&'static str),
    /// A batch waits for a semaphore that earlier work on its own queue signals.
    WaitOnOwnQueue,
    /// Memory is allocated soon after some was freed.
    Reallocate(PerFrameCount),
    /// A render target is created soon after one of the same format and size was destroyed.
    RecreateImage(PerFrameCount),
    /// A framebuffer is created soon after one was destroyed.
    RecreateFramebuffer(PerFrameCount),
    /// A small allocation is made, and this many such allocations are now alive.
    AllocateSmall(u64),
    MapAgain(PerFrameCount),
    AllocateSets(PerFrameCount),
    RewriteSet(PerFrameCount),
    /// Buffers go back to a pool that keeps their memory, as they have in this many frames since it was reset.
    FreeCommands(u64),
    /// A command buffer is first submitted, whose last recording had these flags and ran exactly once.
    RecordAgain(vk::CommandBufferUsageFlags),
    /// A command buffer is first submitted, which was reset without its pool.
    ResetAlone(PerFrameCount),
    /// A private data slot is created, and this many are now alive.
    CreatePrivateSlot(u64),
    /// The thread that presents has created pipelines, on which it spends this time in a typical frame that has any.
    /// Unless one `has_missed` for certain, their cache may have had them all.
    CompileWhileRendering {
        typical: Duration,
        has_missed: bool,
    },
    /// Pipelines are compiled with no cache, as this many have been so far.
    CompileUncached(u64),
    /// A cache that was neither loaded nor saved is destroyed. With the number of pipelines in all such caches.
    DropCache(u64),
}

#[derive(Default)]
pub struct HostCalls {
    latest: Latest,
    /// The queue of the work that is to signal each semaphore, and the value.
    signallers: FxHashMap<vk::Semaphore, (vk::Queue, u64)>,
    last_free: Option<u64>,
    /// The tick in which each kind of render target was last destroyed.
    destroyed_targets: FxHashMap<(vk::Format, vk::Extent3D), u64>,
    last_destroyed_framebuffer: Option<u64>,
    recreated_images: PerFrameCount,
    recreated_framebuffers: PerFrameCount,
    small_allocations: u64,
    private_slots: u64,
    pools: FxHashMap<vk::CommandPool, FreedCommandBuffers>,
    reallocations: PerFrameCount,
    pub maps: PerFrameCount,
    pub sets: PerFrameCount,
    pub rewrites: PerFrameCount,
    pub resets: PerFrameCount,
    pub timestamps: PerFrameCount,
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
struct FreedCommandBuffers {
    resets: u64,
    frames: u64,
    last_free: u64,
}

impl HostCalls {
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

    pub(crate) fn is_latest_fence_among(&self, fences: &[vk::Fence]) -> bool {
        self.latest.fences.iter().any(|latest| fences.contains(latest))
    }

    pub(crate) fn is_latest_value(&self, semaphore: vk::Semaphore, value: u64) -> bool {
        self.latest.signals.iter().any(|signal| signal.semaphore == semaphore && signal.value <= value)
    }

    pub(crate) fn is_latest_query_among(&self, pool: vk::QueryPool, first: u32, count: u32) -> bool {
        self.latest.queries.iter().any(|&(own, index)| own == pool && index.wrapping_sub(first) < count)
    }

    /// The host has blocked in `command` until the work that was submitted last had finished.
    pub(crate) fn wait_for_latest(&mut self, command: &'static str, is_on_rendering_thread: bool) -> Option<Call> {
        // A thread that only watches the GPU, as a frame pacer's does, holds up no submit by waiting.
        if !is_on_rendering_thread && self.latest.thread != Some(thread::current().id()) {
            return None;
        }
        self.latest = Latest::default();
        Some(Call::WaitForLatest(command))
    }

    /// A `queue` of `None` stands for the whole device.
    pub(crate) fn wait_idle(&mut self, queue: Option<vk::Queue>) -> Option<Call> {
        // With nothing submitted since the last such wait, there is nothing to wait for.
        if self.latest.queue.is_null() || queue.is_some_and(|queue| queue != self.latest.queue) {
            return None;
        }
        self.latest = Latest::default();
        Some(Call::WaitIdle(if queue.is_some() { "vkQueueWaitIdle" } else { "vkDeviceWaitIdle" }))
    }

    pub(crate) fn allocate_memory(&mut self, info: MemoryInfo, frames: &Frames) -> [Option<Call>; 2] {
        let follows_free = !info.is_shared && is_recent(self.last_free, frames);
        self.small_allocations += u64::from(is_small(info));
        [
            follows_free.then(|| Call::Reallocate(self.reallocations.add(frames, 1))),
            is_small(info).then_some(Call::AllocateSmall(self.small_allocations)),
        ]
    }

    pub(crate) fn free_memory(&mut self, info: MemoryInfo, frames: &Frames) {
        if !info.is_shared {
            self.last_free = Some(frames.tick);
            self.small_allocations -= u64::from(is_small(info));
        }
    }

    pub(crate) fn destroy_image(&mut self, info: &ImageInfo, frames: &Frames) {
        if info.can_be_attachment() {
            if self.destroyed_targets.len() == MAX_DESTROYED_TARGETS {
                self.destroyed_targets.clear();
            }
            self.destroyed_targets.insert((info.format, info.extent), frames.tick);
        }
    }

    pub(crate) fn create_image(&mut self, info: &ImageInfo, frames: &Frames) -> Option<Call> {
        let destroyed = self.destroyed_targets.get(&(info.format, info.extent)).copied();
        let is_recreated = info.can_be_attachment() && !info.external && is_recent(destroyed, frames);
        is_recreated.then(|| Call::RecreateImage(self.recreated_images.add(frames, 1)))
    }

    pub(crate) fn destroy_framebuffer(&mut self, frames: &Frames) {
        self.last_destroyed_framebuffer = Some(frames.tick);
    }

    pub(crate) fn create_framebuffer(&mut self, frames: &Frames) -> Option<Call> {
        let is_recreated = is_recent(self.last_destroyed_framebuffer, frames);
        is_recreated.then(|| Call::RecreateFramebuffer(self.recreated_framebuffers.add(frames, 1)))
    }

    /// For a pool whose buffers cannot be reset one by one. `resets` is how often the pool has been reset.
    pub(crate) fn free_commands(&mut self, pool: vk::CommandPool, resets: u64, frames: &Frames) -> Call {
        let freed = self.pools.entry(pool).or_default();
        if freed.resets != resets {
            *freed = FreedCommandBuffers { resets, ..FreedCommandBuffers::default() };
        }
        freed.frames += u64::from(std::mem::replace(&mut freed.last_free, frames.tick) != frames.tick);
        Call::FreeCommands(freed.frames)
    }

    pub fn destroy_command_pool(&mut self, pool: vk::CommandPool) {
        self.pools.remove(&pool);
    }

    pub(crate) fn create_private_slot(&mut self) -> Call {
        self.private_slots += 1;
        Call::CreatePrivateSlot(self.private_slots)
    }

    pub fn destroy_private_slot(&mut self) {
        self.private_slots = self.private_slots.saturating_sub(1);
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

fn is_recent(tick: Option<u64>, frames: &Frames) -> bool {
    tick.is_some_and(|tick| frames.tick < tick + TURNOVER_FRAMES)
}

fn is_small(info: MemoryInfo) -> bool {
    let is_lazy = info.properties.contains(vk::MemoryPropertyFlags::LAZILY_ALLOCATED);
    info.size < SMALL_BYTES && !(info.is_shared || info.is_dedicated || is_lazy)
}
