//! Frames in which objects are created, used and destroyed.

use tilelint_kit::{Attachment, Gpu, ImageDesc, PassDesc, PipelineDesc, Resource, bilinear, shaders, vk};

pub fn run(gpu: &Gpu, drive: impl FnOnce(&mut dyn FnMut())) {
    let desc = ImageDesc::color("target").flags(vk::ImageCreateFlags::MUTABLE_FORMAT);
    let (first, texture) = (gpu.image(desc), gpu.texture("texture"));
    let pass = gpu.pass(PassDesc::single("pass", &[Attachment::stored(first)]));
    let job = gpu.draw_job(&pass, 0, PipelineDesc::fullscreen(shaders::SAMPLE_FRAG), &[gpu.sampled(texture)]);
    let sizes = [vk::DescriptorPoolSize { ty: vk::DescriptorType::COMBINED_IMAGE_SAMPLER, descriptor_count: 1 }];
    let (device, layouts, mut recorder, mut frame) = (&gpu.device, [job.pipeline.set_layout], gpu.recorder(), 0);
    drive(&mut || unsafe {
        frame += 1;
        let image = gpu.disposable_image(desc);
        gpu.name(image.raw, &format!("target {frame}"));
        let info = vk::BufferCreateInfo::default().size(256).usage(vk::BufferUsageFlags::UNIFORM_BUFFER);
        let (buffer, sampler) =
            (device.create_buffer(&info, None), device.create_sampler(&bilinear().max_lod(1.0), None));
        let (buffer, sampler, semaphore) =
            (buffer.unwrap(), sampler.unwrap(), device.create_semaphore(&Default::default(), None).unwrap());
        let pool = device
            .create_descriptor_pool(&vk::DescriptorPoolCreateInfo::default().max_sets(1).pool_sizes(&sizes), None)
            .unwrap();
        let info = vk::DescriptorSetAllocateInfo::default().descriptor_pool(pool).set_layouts(&layouts);
        let set = device.allocate_descriptor_sets(&info).unwrap()[0];
        gpu.write_descriptor(set, 0, Resource::Sampled(texture, sampler));

        recorder.record(|commands| {
            commands.label(&format!("frame {frame}"), || {
                commands
                    .pass_onto(&pass, &[(0, image)], |_| commands.draw(&tilelint_kit::Job { set: Some(set), ..job }));
            });
        });
        recorder.submit_between(&[], &[semaphore]);
        recorder.wait();

        device.destroy_descriptor_pool(pool, None);
        device.destroy_semaphore(semaphore, None);
        device.destroy_sampler(sampler, None);
        device.destroy_buffer(buffer, None);
        gpu.destroy_image(image);
    });
}
