//! Descriptor sets: their life, their updates and their binding.

use std::ffi::c_void;

use ash::vk::{self, DescriptorPool as Pool, DescriptorSet as Set, DescriptorUpdateTemplate as TemplateHandle, Handle};
use tilelint_core::model::BindPoint;
use tilelint_core::track::record::Recording;

use super::shapes::Allocator;
use crate::decode::descriptor::{Template, Update};
use crate::decode::{self, array, newer};
use crate::device::Device;

after! {
    fn create_layout(
        owner: vk::Device, info: *const vk::DescriptorSetLayoutCreateInfo, allocator: Allocator,
        layout: *mut vk::DescriptorSetLayout
    ) = |device| device.track(|tracker, _| {
        tracker.objects.descriptors.create_layout(*layout, decode::descriptor::bindings(&*info));
        tracker.analyses.layouts.create_set_layout(*layout, array((*info).p_bindings, (*info).binding_count));
        tracker.analyses.compiles.set_layouts.extend(decode::pipeline_hash::of_set_layout(&*info).map(|it| (*layout, it)));
        tracker.analyses.offsets.create_set_layout(*layout, decode::descriptor::bindings(&*info));
    });

    fn create_pipeline_layout(
        owner: vk::Device, info: *const vk::PipelineLayoutCreateInfo, allocator: Allocator,
        layout: *mut vk::PipelineLayout
    ) = |device| device.track(|tracker, _| {
        let sets = array((*info).p_set_layouts, (*info).set_layout_count);
        tracker.analyses.layouts.create_pipeline_layout(*layout, sets);
        let pipeline_hash = decode::pipeline_hash::of_pipeline_layout(&*info, tracker);
        tracker.analyses.compiles.pipeline_layouts.extend(pipeline_hash.map(|it| (*layout, it)));
        tracker.analyses.offsets.create_pipeline_layout(*layout, sets);
    });

    fn allocate(owner: vk::Device, info: *const vk::DescriptorSetAllocateInfo, sets: *mut Set) =
        |device| device.track(|tracker, observer| {
            let vk::DescriptorSetAllocateInfo { descriptor_pool, descriptor_set_count: count, p_set_layouts, .. } = *info;
            for (&set, &layout) in array(sets, count).iter().zip(array(p_set_layouts, count)) {
                tracker.objects.descriptors.allocate(descriptor_pool, set, layout);
            }
            tracker.allocated_sets(array(sets, count), observer);
        });

    fn write_to_heap(
        owner: vk::Device, count: u32, infos: *const newer::ResourceDescriptorInfoEXT, descriptors: *const c_void
    ) = |device| device.track(|tracker, observer| {
        for (view, kind) in array(infos, count).iter().filter_map(|info| decode::descriptor::exposed_in_heap(info)) {
            tracker.state(observer).expose_in_heap(view, kind);
        }
    });

    fn create_template(
        owner: vk::Device, info: *const vk::DescriptorUpdateTemplateCreateInfo, allocator: Allocator,
        template: *mut TemplateHandle
    ) = |device| device.templates.insert((*template).as_raw(), Template::new(&*info));
}

before! {
    fn destroy_layout(owner: vk::Device, layout: vk::DescriptorSetLayout, allocator: Allocator) =
        |device| device.track(|tracker, _| {
            tracker.objects.descriptors.destroy_layout(layout);
            tracker.analyses.layouts.destroy_set_layout(layout);
            tracker.analyses.compiles.set_layouts.remove(&layout);
            tracker.analyses.offsets.destroy_set_layout(layout);
        });

    fn destroy_pipeline_layout(owner: vk::Device, layout: vk::PipelineLayout, allocator: Allocator) =
        |device| device.track(|tracker, _| {
            tracker.analyses.layouts.destroy_pipeline_layout(layout);
            tracker.analyses.compiles.pipeline_layouts.remove(&layout);
            tracker.analyses.offsets.destroy_pipeline_layout(layout);
        });

    fn free(owner: vk::Device, pool: Pool, count: u32, sets: *const Set) -> vk::Result =
        |device| device.track(|tracker, _| array(sets, count).iter().for_each(|&set| tracker.objects.descriptors.free(pool, set)));

    fn reset_pool(owner: vk::Device, pool: Pool, flags: vk::DescriptorPoolResetFlags) -> vk::Result =
        |device| device.track(|tracker, _| tracker.objects.descriptors.free_all(pool));

    fn destroy_pool(owner: vk::Device, pool: Pool, allocator: Allocator) =
        |device| device.track(|tracker, _| tracker.objects.descriptors.free_all(pool));

    fn destroy_template(owner: vk::Device, template: TemplateHandle, allocator: Allocator) =
        |device| drop(device.templates.remove(template.as_raw()));

    fn update(
        owner: vk::Device, write_count: u32, writes: *const vk::WriteDescriptorSet, copy_count: u32,
        copies: *const vk::CopyDescriptorSet
    ) = |device| device.track(|tracker, observer| {
        for writes in array(writes, write_count).chunk_by(|one, next| one.dst_set == next.dst_set) {
            decode::descriptor::update_set(writes[0].dst_set, writes.iter().map(Update::of_write), tracker, observer);
        }
        array(copies, copy_count).iter().for_each(|copy| decode::descriptor::copy(copy, tracker));
    });

    fn update_with_template(owner: vk::Device, set: Set, template: TemplateHandle, data: *const c_void) =
        |device| if let Some(template) = device.templates.get(template.as_raw()) {
            device.track(|tracker, observer| decode::descriptor::update_set(set, template.updates(data), tracker, observer));
        };

    fn get_descriptor(owner: vk::Device, info: *const vk::DescriptorGetInfoEXT, size: usize, descriptor: *mut c_void) =
        |device| device.track(|tracker, observer| {
            tracker.objects.descriptors.can_be_bypassed = true;
            if let Some((view, kind)) = decode::descriptor::exposed(&*info) {
                tracker.state(observer).expose_view(view, kind);
            }
        });
}

quick! {
    fn quick_bind(
        point: vk::PipelineBindPoint, layout: vk::PipelineLayout, first: u32, count: u32, sets: *const Set,
        offset_count: u32, offsets: *const u32
    ) else bind |recording| {
        (point, count, offset_count) == (vk::PipelineBindPoint::GRAPHICS, 1, 0) && recording.try_bind_set(layout, first, *sets)
    };
}

recorded! {
    fn bind(
        point: vk::PipelineBindPoint, layout: vk::PipelineLayout, first: u32, count: u32, sets: *const Set,
        offset_count: u32, offsets: *const u32
    ) |recording| if let Some(point) = BindPoint::of(point) {
        recording.bind_sets(point, first, array(sets, count));
        recording.binds.sets(point, layout, first, array(sets, count), array(offsets, offset_count));
    };

    fn bind_2(info: *const vk::BindDescriptorSetsInfoKHR) |recording| {
        let sets = array((*info).p_descriptor_sets, (*info).descriptor_set_count);
        let offsets = array((*info).p_dynamic_offsets, (*info).dynamic_offset_count);
        for point in BindPoint::of_stages((*info).stage_flags) {
            recording.bind_sets(point, (*info).first_set, sets);
            recording.binds.sets(point, (*info).layout, (*info).first_set, sets, offsets);
        }
    };

    fn use_heap(info: *const c_void) |recording| recording.unbind_sets();

    fn push(point: vk::PipelineBindPoint, layout: vk::PipelineLayout, set: u32, count: u32, writes: *const vk::WriteDescriptorSet)
        |recording| BindPoint::of(point).into_iter().for_each(|point| push_writes(recording, point, set, array(writes, count)));

    fn push_2(info: *const vk::PushDescriptorSetInfoKHR) |recording| {
        let writes = array((*info).p_descriptor_writes, (*info).descriptor_write_count);
        BindPoint::of_stages((*info).stage_flags).for_each(|point| push_writes(recording, point, (*info).set, writes));
    };

    fn push_with_template(template: TemplateHandle, layout: vk::PipelineLayout, set: u32, data: *const c_void)
        |recording, device| push_template(recording, device, template, set, data);

    fn push_with_template_2(info: *const vk::PushDescriptorSetWithTemplateInfoKHR)
        |recording, device| push_template(recording, device, (*info).descriptor_update_template, (*info).set, (*info).p_data);
}

unsafe fn push_writes(recording: &mut Recording, point: BindPoint, set: u32, writes: &[vk::WriteDescriptorSet]) {
    // SAFETY: the writes are the application's own.
    recording.push_descriptors(point, set, writes.iter().flat_map(|write| unsafe { Update::of_write(write).pushed() }));
}

unsafe fn push_template(
    recording: &mut Recording,
    device: &Device,
    template: TemplateHandle,
    set: u32,
    data: *const c_void,
) {
    // SAFETY: the template is alive during the command, and describes the application's data.
    unsafe {
        if let Some(template @ Template { bind_point: Some(point), .. }) = device.templates.get(template.as_raw()) {
            recording.push_descriptors(*point, set, template.updates(data).flat_map(|update| update.pushed()));
        }
    }
}
