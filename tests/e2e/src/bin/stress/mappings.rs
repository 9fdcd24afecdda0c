//! Indices at and beyond the edges of what is mapped, for the null driver under valgrind.

use tilelint_kit::{Batch, Buffer, Commands, Config, Gpu, MaterialDesc, StateRoute, ash, vk};

use crate::faulty_pass;

const BYTES: u64 = 64;
/// The offset and the size of each mapping.
const WINDOWS: [(u64, u64); 5] = [(0, vk::WHOLE_SIZE), (16, vk::WHOLE_SIZE), (0, 16), (16, 24), (60, 4)];

pub fn run() {
    let gpu = Gpu::new(Config { robust_buffer_access: true, ..Config::default() });
    let (device, pass) = (&gpu.device, faulty_pass(&gpu, "target"));
    let material = gpu.material(&pass, StateRoute::Static, MaterialDesc::default());
    let draw_all_over = |commands: &Commands, indices: Buffer| {
        commands.pass(&pass, |_| {
            material.bind(commands);
            for (offset, of) in
                [(0, vk::IndexType::UINT32), (16, vk::IndexType::UINT16), (60, vk::IndexType::UINT8_KHR)]
            {
                unsafe { device.cmd_bind_index_buffer(commands.raw, indices.raw, offset, of) };
                for (first, count) in [(0, 3), (0, 6), (0, 16), (3, 12), (13, 3), (14, 3), (0, u32::MAX), (u32::MAX, 3)]
                {
                    unsafe { device.cmd_draw_indexed(commands.raw, count, 1, first, 0, 0) };
                }
            }
        });
    };
    let usage = vk::BufferUsageFlags::INDEX_BUFFER | vk::BufferUsageFlags::TRANSFER_SRC;
    let sparse: [u32; BYTES as usize / 4] = std::array::from_fn(|index| index as u32 * 100_000);
    for (offset, size) in WINDOWS {
        let indices = gpu.buffer("indices", usage, &sparse);
        let copy = gpu.empty_buffer("copy", usage | vk::BufferUsageFlags::TRANSFER_DST, BYTES);
        unsafe { device.map_memory(indices.memory, offset, size, Default::default()) }.unwrap();
        let recorded = [gpu.primary(|commands| {
            let tail = vk::BufferCopy { src_offset: 16, dst_offset: 0, size: BYTES - 16 };
            unsafe { device.cmd_copy_buffer(commands.raw, indices.raw, copy.raw, &[tail]) };
            [indices, copy].into_iter().for_each(|buffer| draw_all_over(commands, buffer));
        })];
        for frame in 0..4 {
            if frame == 2 {
                unsafe { device.unmap_memory(indices.memory) };
            }
            gpu.submit(Batch::of(&recorded));
            gpu.wait_idle();
        }
    }

    // The layer defers a batch until it sees the semaphore's signal. Here that happens only after the memory has been
    // freed.
    let info = vk::BufferCreateInfo::default().size(BYTES).usage(usage);
    let raw = gpu.own(unsafe { device.create_buffer(&info, None) }, ash::Device::destroy_buffer);
    let timeline = gpu.timeline();
    unsafe {
        let memory = device.allocate_memory(&vk::MemoryAllocateInfo::default().allocation_size(BYTES), None).unwrap();
        device.bind_buffer_memory(raw, memory, 0).unwrap();
        device.map_memory(memory, 0, vk::WHOLE_SIZE, Default::default()).unwrap();
        let recorded = [gpu.primary(|commands| draw_all_over(commands, Buffer { raw, memory, size: BYTES }))];
        gpu.submit(Batch { wait: Some((timeline, 1)), ..Batch::of(&recorded) });
        device.free_memory(memory, None);
    }
    gpu.signal(timeline, 1);
}
