//! Seeded random calls into the fake phone's sink. Values come from the edges of what Vulkan allows and from beyond its
//! headers, handles are few and so are reused, creations fail, and every pointer that is ignored dangles.

mod commands;
mod objects;
mod rare_commands;

use std::cell::Cell;
use std::ffi::c_void;

use tilelint_kit::vk::{self, Handle};
use tilelint_kit::{Gpu, ash};

const FRAMES: u32 = 1500;
const HANDLES: u64 = 3;
/// A value that no header defines, for use as an enum, a format or a structure type.
const UNKNOWN: i32 = 1_999_999_000;

struct Fuzzer<'a> {
    device: &'a ash::Device,
    extensions: rare_commands::Extensions,
    state: Cell<u64>,
    /// A struct with an unknown `sType`.
    future: vk::BaseInStructure<'static>,
}

pub fn run() {
    let gpu: Gpu = crate::gpu();
    let future = vk::BaseInStructure { s_type: vk::StructureType::from_raw(UNKNOWN), ..Default::default() };
    let seed = std::env::var("RANDOM_CALLS_SEED").map_or(1, |seed| seed.parse().unwrap());
    let device = &gpu.device;
    let fuzzer = Fuzzer { device, extensions: rare_commands::Extensions::of(&gpu), state: Cell::new(seed), future };
    let pool =
        gpu.own(unsafe { device.create_command_pool(&Default::default(), None) }, ash::Device::destroy_command_pool);
    let info = vk::CommandBufferAllocateInfo::default().command_pool(pool).command_buffer_count(1);
    let (buffers, queue) = (unsafe { device.allocate_command_buffers(&info) }.unwrap(), *gpu.queue.lock().unwrap());
    (0..200).for_each(|_| fuzzer.create_or_destroy());
    for _ in 0..FRAMES {
        (0..4).for_each(|_| fuzzer.create_or_destroy());
        let begin = vk::CommandBufferBeginInfo { p_inheritance_info: std::ptr::dangling(), ..Default::default() };
        let submit = vk::SubmitInfo {
            p_next: fuzzer.chain(),
            p_wait_dst_stage_mask: std::ptr::dangling(),
            ..Default::default()
        };
        unsafe {
            device.begin_command_buffer(buffers[0], &begin).unwrap();
            (0..6).for_each(|_| fuzzer.record(buffers[0]));
            device.end_command_buffer(buffers[0]).unwrap();
            device.queue_submit(queue, &[submit.command_buffers(&buffers)], vk::Fence::null()).unwrap();
            assert_eq!(device.queue_wait_idle(queue), Err(vk::Result::ERROR_DEVICE_LOST));
        }
        gpu.wait_idle();
    }
}

impl Fuzzer<'_> {
    fn below(&self, bound: u64) -> u64 {
        self.state
            .set(self.state.get().wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407));
        (self.state.get() >> 33) % bound
    }

    fn pick<T: Copy>(&self, choices: &[T]) -> T {
        choices[self.below(choices.len() as u64) as usize]
    }

    fn several<T>(&self, most: u64, make: impl Fn() -> T) -> Vec<T> {
        (0..self.below(most + 1)).map(|_| make()).collect()
    }

    /// Returns a random handle, which is sometimes null.
    fn handle<H: Handle>(&self) -> H {
        H::from_raw(self.below(4 * HANDLES + 1).div_ceil(4))
    }

    fn chain(&self) -> *const c_void {
        self.pick(&[std::ptr::null(), std::ptr::from_ref(&self.future).cast()])
    }

    /// One of the first `known` values, or an unknown one.
    fn value(&self, known: u64) -> i32 {
        if self.below(6) == 0 { UNKNOWN } else { self.below(known) as i32 }
    }

    fn flags(&self) -> u32 {
        self.pick(&[0, 0, 1 << self.below(32), self.below(256) as u32, !0])
    }

    fn size(&self) -> u32 {
        self.pick(&[1, 64, 64, 16_384, i32::MAX as u32])
    }

    /// Returns a random count, which is sometimes `VK_REMAINING_*`.
    fn count(&self) -> u32 {
        self.pick(&[1, 1, 2, u32::MAX])
    }

    fn format(&self) -> vk::Format {
        let known = [vk::Format::R8G8B8A8_UNORM, vk::Format::D24_UNORM_S8_UINT, vk::Format::G8_B8R8_2PLANE_420_UNORM];
        self.pick(&[known[0], known[0], known[1], known[2], vk::Format::from_raw(self.value(185))])
    }

    fn layout(&self) -> vk::ImageLayout {
        vk::ImageLayout::from_raw(self.value(9))
    }

    fn range(&self) -> vk::ImageSubresourceRange {
        vk::ImageSubresourceRange {
            aspect_mask: vk::ImageAspectFlags::from_raw(self.pick(&[1, 1, 6, 16, self.flags()])),
            base_mip_level: self.below(2) as u32,
            level_count: self.count(),
            base_array_layer: self.below(2) as u32,
            layer_count: self.count(),
        }
    }

    fn area(&self) -> vk::Rect2D {
        let (x, y) = self.pick(&[(0, 0), (0, 0), (0, 0), (1, 32), (i32::MAX - 1, 0)]);
        let side = |start: i32| self.size().min((i32::MAX - start) as u32);
        vk::Rect2D { offset: vk::Offset2D { x, y }, extent: vk::Extent2D { width: side(x), height: side(y) } }
    }

    fn layers(&self) -> vk::ImageSubresourceLayers {
        let vk::ImageSubresourceRange { aspect_mask, base_mip_level, base_array_layer, layer_count, .. } = self.range();
        vk::ImageSubresourceLayers { aspect_mask, mip_level: base_mip_level, base_array_layer, layer_count }
    }
}
