use std::ptr::{dangling, null};

use tilelint_kit::{Gpu, ash, vk};
use vk::DescriptorType as Type;

use super::with_dangling;

const STAGES: vk::ShaderStageFlags = vk::ShaderStageFlags::COMPUTE;
const POINT: vk::PipelineBindPoint = vk::PipelineBindPoint::COMPUTE;

/// For each type of descriptor, a layout with one, and a write by each route.
pub unsafe fn run(gpu: &Gpu) {
    let more = [Type::INLINE_UNIFORM_BLOCK, Type::ACCELERATION_STRUCTURE_KHR, Type::SAMPLE_WEIGHT_IMAGE_QCOM];
    let image_view = gpu.texture("texture").view;
    let image = vk::DescriptorImageInfo { sampler: vk::Handle::from_raw(!0), image_view, ..Default::default() };
    // The infos are on the heap, so that valgrind detects a read past their ends.
    let (images, buffers, views) =
        (vec![image], vec![vk::DescriptorBufferInfo::default()], vec![vk::BufferView::null()]);
    for descriptor_type in (0..11).map(Type::from_raw).chain(more) {
        let write = with_dangling!(WriteDescriptorSet: p_image_info p_buffer_info p_texel_buffer_view;
            descriptor_type: descriptor_type, descriptor_count: 1);
        let (write, data) = match descriptor_type {
            Type::INLINE_UNIFORM_BLOCK | Type::ACCELERATION_STRUCTURE_KHR => (write, views.as_ptr().cast()),
            Type::UNIFORM_TEXEL_BUFFER | Type::STORAGE_TEXEL_BUFFER => {
                (write.texel_buffer_view(&views), views.as_ptr().cast())
            }
            _ if (6..10).contains(&descriptor_type.as_raw()) => (write.buffer_info(&buffers), buffers.as_ptr().cast()),
            _ => (write.image_info(&images), images.as_ptr().cast()),
        };
        unsafe { write_by_every_route(gpu, write, data) };
    }
    unsafe {
        gpu.device.update_descriptor_sets(&[], &[]);
        get_descriptors(gpu);
    }
}

/// `data` is the same descriptor for a template.
unsafe fn write_by_every_route(gpu: &Gpu, write: vk::WriteDescriptorSet, data: *const std::ffi::c_void) {
    let (device, descriptor_type) = (&gpu.device, write.descriptor_type);
    let has_samplers = matches!(descriptor_type, Type::SAMPLER | Type::COMBINED_IMAGE_SAMPLER);
    let empty =
        with_dangling!(DescriptorSetLayoutBinding: p_immutable_samplers; binding: 1, descriptor_type: descriptor_type);
    let p_immutable_samplers = if has_samplers { null() } else { dangling() };
    let bindings =
        [vk::DescriptorSetLayoutBinding { binding: 0, descriptor_count: 1, p_immutable_samplers, ..empty }, empty];
    let pushes = ash::khr::push_descriptor::Device::new(&gpu.instance.raw, device);
    let newer = ash::khr::maintenance6::Device::new(&gpu.instance.raw, device);
    unsafe {
        // The second binding has no descriptors. Without it, more of the layout is looked at.
        let [_, set_layout, _] = [0, 1, 2].map(|count| {
            let info = vk::DescriptorSetLayoutCreateInfo::default().bindings(if count == 0 {
                &[]
            } else {
                &bindings[..count]
            });
            gpu.own(device.create_descriptor_set_layout(&info, None), ash::Device::destroy_descriptor_set_layout)
        });
        let set_layouts = [set_layout, vk::DescriptorSetLayout::null()];
        let info = vk::PipelineLayoutCreateInfo::default().set_layouts(&set_layouts);
        let layout = gpu.own(device.create_pipeline_layout(&info, None), ash::Device::destroy_pipeline_layout);
        let pool =
            gpu.own(device.create_descriptor_pool(&Default::default(), None), ash::Device::destroy_descriptor_pool);
        let info = vk::DescriptorSetAllocateInfo::default().descriptor_pool(pool).set_layouts(&set_layouts[..1]);
        let set = device.allocate_descriptor_sets(&info).unwrap()[0];
        device.update_descriptor_sets(&[write.dst_set(set)], &[]);

        // The stride is ignored for a single descriptor.
        let entry = vk::DescriptorUpdateTemplateEntry { descriptor_type, stride: usize::MAX, ..Default::default() };
        let entries = [entry.descriptor_count(1)];
        let info = vk::DescriptorUpdateTemplateCreateInfo::default().descriptor_update_entries(&entries);
        let template = device.create_descriptor_update_template(&info.pipeline_bind_point(POINT), None);
        let template = gpu.own(template, ash::Device::destroy_descriptor_update_template);
        device.update_descriptor_set_with_template(set, template, data);

        let (writes, sets) = ([write], [set, vk::DescriptorSet::null()]);
        gpu.once(|commands| {
            device.cmd_bind_descriptor_sets(commands.raw, POINT, layout, 0, &sets, &[]);
            let info = with_dangling!(BindDescriptorSetsInfoKHR: p_dynamic_offsets; stage_flags: STAGES);
            (newer.fp().cmd_bind_descriptor_sets2_khr)(commands.raw, &info.descriptor_sets(&sets));
            pushes.cmd_push_descriptor_set(commands.raw, POINT, layout, 0, &writes);
            pushes.cmd_push_descriptor_set_with_template(commands.raw, template, layout, 0, data);
            let info = vk::PushDescriptorSetInfoKHR::default().stage_flags(STAGES).descriptor_writes(&writes);
            (newer.fp().cmd_push_descriptor_set2_khr)(commands.raw, &info);
            let info = vk::PushDescriptorSetWithTemplateInfoKHR { p_data: data, ..Default::default() };
            (newer.fp().cmd_push_descriptor_set_with_template2_khr)(
                commands.raw,
                &info.descriptor_update_template(template),
            );
            device.cmd_dispatch(commands.raw, 1, 1, 1);
        });
        device.free_descriptor_sets(pool, &sets).unwrap();
    }
}

/// The union holds null, an address, or a pointer to something smaller than an image info.
unsafe fn get_descriptors(gpu: &Gpu) {
    let buffers = ash::ext::descriptor_buffer::Device::new(&gpu.instance.raw, &gpu.device);
    let sampler = Box::new(gpu.sampler("sampler", Default::default()));
    for (ty, data) in [
        (Type::SAMPLED_IMAGE, vk::DescriptorDataEXT { p_sampled_image: null() }),
        (Type::ACCELERATION_STRUCTURE_KHR, vk::DescriptorDataEXT { acceleration_structure: 256 }),
        (Type::SAMPLER, vk::DescriptorDataEXT { p_sampler: &*sampler }),
    ] {
        unsafe { buffers.get_descriptor(&vk::DescriptorGetInfoEXT::default().ty(ty).data(data), &mut [0; 16]) };
    }
}
