//! Descriptor updates by every route.

use std::ffi::c_void;
use std::mem::offset_of;

use ash::vk;
use tilelint_core::model::{BindPoint, DescriptorKind, DescriptorLocation, LayoutBinding};
use tilelint_core::track::Tracker;
use tilelint_core::track::recording::PushedDescriptor;

use super::array;

/// A descriptor update template.
pub struct Template {
    entries: Vec<vk::DescriptorUpdateTemplateEntry>,
    /// Means something only for pushed descriptors.
    pub bind_point: Option<BindPoint>,
}

/// A run of descriptors in the application's memory, from a write or from one entry of a template.
#[derive(Clone, Copy)]
pub struct Update {
    start: DescriptorLocation,
    count: u32,
    kind: Option<DescriptorKind>,
    /// Dangles unless `kind` is set.
    image_infos: *const u8,
    stride: usize,
}

impl Update {
    pub fn of_write(write: &vk::WriteDescriptorSet) -> Self {
        Self {
            start: DescriptorLocation { binding: write.dst_binding, element: write.dst_array_element },
            count: write.descriptor_count,
            kind: DescriptorKind::of(write.descriptor_type),
            image_infos: write.p_image_info.cast(),
            stride: size_of::<vk::DescriptorImageInfo>(),
        }
    }

    unsafe fn written(self) -> impl Iterator<Item = Option<(DescriptorKind, vk::ImageView)>> {
        (0..self.count as usize).map(move |index| {
            let kind = self.kind.filter(|_| !self.image_infos.is_null())?;
            let offset = index * self.stride + offset_of!(vk::DescriptorImageInfo, image_view);
            // SAFETY: for these descriptor types each element is an image info. A template's need not be aligned.
            Some((kind, unsafe { self.image_infos.add(offset).cast::<vk::ImageView>().read_unaligned() }))
        })
    }

    pub unsafe fn write_to(self, set: vk::DescriptorSet, tracker: &mut Tracker) {
        // SAFETY: the contract is the same.
        tracker.descriptors.write(set, self.start, unsafe { self.written() }, &mut tracker.images);
    }

    pub unsafe fn pushed(self) -> impl Iterator<Item = PushedDescriptor> {
        let DescriptorLocation { binding, element } = self.start;
        // SAFETY: the contract is the same.
        unsafe { self.written() }.map_while(|written| written).zip(element..).map(move |((kind, view), element)| {
            PushedDescriptor { location: DescriptorLocation { binding, element }, kind, view }
        })
    }
}

impl Template {
    pub unsafe fn new(info: &vk::DescriptorUpdateTemplateCreateInfo) -> Self {
        Self {
            // SAFETY: the array is valid.
            entries: unsafe { array(info.p_descriptor_update_entries, info.descriptor_update_entry_count) }.to_vec(),
            bind_point: BindPoint::of(info.pipeline_bind_point),
        }
    }

    pub fn updates(&self, data: *const c_void) -> impl Iterator<Item = Update> {
        self.entries.iter().map(move |entry| Update {
            start: DescriptorLocation { binding: entry.dst_binding, element: entry.dst_array_element },
            count: entry.descriptor_count,
            kind: DescriptorKind::of(entry.descriptor_type),
            image_infos: data.cast::<u8>().wrapping_add(entry.offset),
            stride: entry.stride,
        })
    }
}

pub unsafe fn bindings(info: &vk::DescriptorSetLayoutCreateInfo) -> impl Iterator<Item = LayoutBinding> {
    // SAFETY: the array is valid.
    unsafe { array(info.p_bindings, info.binding_count) }.iter().map(|given| LayoutBinding {
        binding: given.binding,
        count: given.descriptor_count,
        descriptor_type: given.descriptor_type,
    })
}

pub fn copy(copy: &vk::CopyDescriptorSet, tracker: &mut Tracker) {
    let from = DescriptorLocation { binding: copy.src_binding, element: copy.src_array_element };
    let to = DescriptorLocation { binding: copy.dst_binding, element: copy.dst_array_element };
    tracker.descriptors.copy((copy.src_set, from), (copy.dst_set, to), copy.descriptor_count, &tracker.images);
}

/// The view in a descriptor that the application takes as bytes.
pub unsafe fn exposed(info: &vk::DescriptorGetInfoEXT) -> Option<(vk::ImageView, DescriptorKind)> {
    let kind = DescriptorKind::of(info.ty)?;
    // SAFETY: for all these types the union holds a pointer to an image info, or null.
    Some((unsafe { info.data.p_sampled_image.as_ref() }?.image_view, kind))
}
