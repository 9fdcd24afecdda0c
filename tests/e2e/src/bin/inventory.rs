//! Makes and destroys known numbers of objects, and chains structs that no header has.

#![allow(clippy::undocumented_unsafe_blocks, reason = "each is a valid Vulkan call")]

use tilelint_kit::{Config, Gpu, ImageDesc, Usage, vk};

fn main() {
    let gpu = Gpu::new(Config::default());
    let device = &gpu.device;
    gpu.image(ImageDesc::color("target"));
    gpu.image(ImageDesc::new("texture", tilelint_kit::RGBA8, Usage::SAMPLED).size(32, 32));
    gpu.buffer("staging", vk::BufferUsageFlags::TRANSFER_SRC, &[0u8; 1024]);
    unsafe {
        // One sampler is left alive.
        let samplers = [(); 3].map(|()| device.create_sampler(&Default::default(), None).unwrap());
        for sampler in [samplers[0], samplers[1], vk::Sampler::null()] {
            device.destroy_sampler(sampler, None);
        }

        let pool = device.create_command_pool(&Default::default(), None).unwrap();
        let info = vk::CommandBufferAllocateInfo::default().command_pool(pool).command_buffer_count(4);
        let buffers = device.allocate_command_buffers(&info).unwrap();
        device.free_command_buffers(pool, &[buffers[0], vk::CommandBuffer::null()]);
        device.allocate_command_buffers(&info).unwrap();
        device.destroy_command_pool(pool, None);

        let created = device.create_descriptor_set_layout(&Default::default(), None);
        let layouts = [gpu.own(created, tilelint_kit::ash::Device::destroy_descriptor_set_layout); 5];
        let pool = device.create_descriptor_pool(&vk::DescriptorPoolCreateInfo::default().max_sets(5), None).unwrap();
        let info = vk::DescriptorSetAllocateInfo::default().descriptor_pool(pool);
        device.allocate_descriptor_sets(&info.set_layouts(&layouts)).unwrap();
        device.reset_descriptor_pool(pool, Default::default()).unwrap();
        // These two are left alive, with their pool.
        device.allocate_descriptor_sets(&info.set_layouts(&layouts[..2])).unwrap();

        for raw in std::env::args().skip(1) {
            let s_type = vk::StructureType::from_raw(raw.parse().unwrap());
            let unknown = vk::BaseInStructure { s_type, ..Default::default() };
            let known = vk::SemaphoreTypeCreateInfo { p_next: (&raw const unknown).cast(), ..Default::default() };
            let info = vk::SemaphoreCreateInfo { p_next: (&raw const known).cast(), ..Default::default() };
            device.destroy_semaphore(device.create_semaphore(&info, None).unwrap(), None);
        }
    }
}
