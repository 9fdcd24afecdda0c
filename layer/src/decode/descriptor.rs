//! Descriptor updates: writes, templates, push descriptors, descriptor buffers and heaps.

use std::ffi::c_void;
use std::hash::{Hash, Hasher};
use std::iter;
use std::mem::offset_of;

use ash::vk::{self, DescriptorImageInfo as ImageInfo, DescriptorType as Type};
use rustc_hash::FxHasher;
use tilelint_core::model::{
    BindPoint, BufferRange, DescriptorKind, DescriptorLocation, LayoutBinding, ViewInfo, Written, WrittenImage,
};
use tilelint_core::track::record::PushedDescriptor;
use tilelint_core::track::{Observer, SetUpdate, Tracker};

use super::{array, image, newer};

/// A descriptor update template.
pub struct Template {
    entries: Vec<vk::DescriptorUpdateTemplateEntry>,
    /// The bind point, which means something only for pushed descriptors.
    pub bind_point: Option<BindPoint>,
}

/// A run of descriptors in the application's memory, from a write or from one entry of a template.
#[derive(Clone, Copy)]
pub struct Update {
    start: DescriptorLocation,
    count: u32,
    descriptor_type: Type,
    /// Image infos, buffer infos or buffer views, as the type says. It may dangle for any other type.
    elements: *const u8,
    stride: usize,
}

enum Element {
    Image,
    Buffer,
    BufferView,
}

fn element_of(descriptor_type: Type) -> Option<Element> {
    match descriptor_type {
        Type::UNIFORM_BUFFER | Type::STORAGE_BUFFER | Type::UNIFORM_BUFFER_DYNAMIC | Type::STORAGE_BUFFER_DYNAMIC => {
            Some(Element::Buffer)
        }
        Type::UNIFORM_TEXEL_BUFFER | Type::STORAGE_TEXEL_BUFFER => Some(Element::BufferView),
        Type::SAMPLER => Some(Element::Image),
        other => DescriptorKind::of(other).map(|_| Element::Image),
    }
}

impl Update {
    pub fn of_write(write: &vk::WriteDescriptorSet) -> Self {
        let (elements, stride) = match element_of(write.descriptor_type) {
            Some(Element::Image) => (write.p_image_info.cast(), size_of::<ImageInfo>()),
            Some(Element::Buffer) => (write.p_buffer_info.cast(), size_of::<vk::DescriptorBufferInfo>()),
            Some(Element::BufferView) => (write.p_texel_buffer_view.cast(), size_of::<vk::BufferView>()),
            None => (std::ptr::null(), 0),
        };
        let start = DescriptorLocation { binding: write.dst_binding, element: write.dst_array_element };
        Self { start, count: write.descriptor_count, descriptor_type: write.descriptor_type, elements, stride }
    }

    /// # Safety
    /// The elements must hold a `T` at `offset`.
    unsafe fn members<T>(self, offset: usize) -> impl Iterator<Item = T> {
        // Writes of immutable samplers need no array.
        let count = if self.elements.is_null() { 0 } else { self.count as usize };
        // SAFETY: there are that many elements. A template's need not be aligned.
        (0..count)
            .map(move |index| unsafe { self.elements.add(index * self.stride + offset).cast::<T>().read_unaligned() })
    }

    /// The sampler of each descriptor, which is null for a type that has none.
    unsafe fn samplers(self) -> impl Iterator<Item = vk::Sampler> {
        let has_any = matches!(self.descriptor_type, Type::SAMPLER | Type::COMBINED_IMAGE_SAMPLER);
        // SAFETY: for these types the elements are image infos. A handle that is ignored is only ever compared.
        let given = has_any.then(|| unsafe { self.members(offset_of!(ImageInfo, sampler)) });
        given.into_iter().flatten().chain(iter::repeat(vk::Sampler::null())).take(self.count as usize)
    }

    unsafe fn written(self) -> impl Iterator<Item = Option<WrittenImage>> {
        // SAFETY: where there is a kind, the elements are image infos.
        let images = DescriptorKind::of(self.descriptor_type).map(|kind| unsafe {
            let views = self.members(offset_of!(ImageInfo, image_view));
            views.zip(self.samplers()).map(move |(view, sampler)| Some(WrittenImage { kind, view, sampler }))
        });
        images.into_iter().flatten().chain(iter::repeat(None)).take(self.count as usize)
    }

    unsafe fn written_buffers(self) -> impl Iterator<Item = Option<Written>> {
        let is_dynamic = matches!(self.descriptor_type, Type::UNIFORM_BUFFER_DYNAMIC | Type::STORAGE_BUFFER_DYNAMIC);
        // SAFETY: the caller has checked that the elements are buffer infos.
        unsafe { self.members(0) }.map(move |vk::DescriptorBufferInfo { buffer, offset, range }| {
            // A dynamic offset can move the range anywhere further on.
            Some(Written::Buffer(BufferRange { buffer, offset, size: if is_dynamic { vk::WHOLE_SIZE } else { range } }))
        })
    }

    pub unsafe fn write_to(self, set: vk::DescriptorSet, tracker: &mut Tracker, observer: &mut dyn Observer) {
        // SAFETY: the contract is the same.
        unsafe {
            match element_of(self.descriptor_type) {
                Some(Element::Buffer) => tracker.objects.write_descriptors(set, self.start, self.written_buffers()),
                _ => {
                    tracker.objects.write_descriptors(set, self.start, self.written().map(|it| it.map(Written::Image)))
                }
            }
            if self.descriptor_type == Type::SAMPLER {
                self.samplers().for_each(|sampler| tracker.write_sampler(sampler, observer));
            }
        }
    }

    pub unsafe fn pushed(self) -> impl Iterator<Item = PushedDescriptor> {
        let DescriptorLocation { binding, element } = self.start;
        let is_buffer = matches!(element_of(self.descriptor_type), Some(Element::Buffer));
        // SAFETY: the contract is the same, and only buffer infos are read as such.
        let (images, buffers) = unsafe { (self.written(), is_buffer.then(|| self.written_buffers())) };
        let written =
            images.map_while(|image| image.map(Written::Image)).chain(buffers.into_iter().flatten().flatten());
        let location = move |element| DescriptorLocation { binding, element };
        written.zip(element..).map(move |(written, element)| PushedDescriptor { location: location(element), written })
    }

    /// Returns `None` for descriptor types whose contents are not in the array.
    unsafe fn hash_into(self, hasher: &mut impl Hasher) -> Option<()> {
        (self.start, self.count, self.descriptor_type).hash(hasher);
        // SAFETY: each arm reads only the members that its type of descriptor uses.
        unsafe {
            match element_of(self.descriptor_type)? {
                Element::Buffer => self.members::<[u64; 3]>(0).for_each(|info| info.hash(hasher)),
                Element::BufferView => self.members::<u64>(0).for_each(|view| view.hash(hasher)),
                Element::Image if self.descriptor_type == Type::SAMPLER => {
                    self.samplers().for_each(|it| it.hash(hasher))
                }
                Element::Image => {
                    let layouts = self.members::<vk::ImageLayout>(offset_of!(ImageInfo, image_layout));
                    let images = self.written().flatten().zip(layouts);
                    images.for_each(|(image, layout)| (image.view, image.sampler, layout).hash(hasher));
                }
            }
        }
        Some(())
    }
}

/// Tells the tracker what one call writes to one set.
pub unsafe fn update_set(
    set: vk::DescriptorSet,
    updates: impl Iterator<Item = Update>,
    tracker: &mut Tracker,
    observer: &mut dyn Observer,
) {
    let (mut hasher, mut is_known, mut count, mut first_binding) = (FxHasher::default(), true, 0u32, None);
    for update in updates {
        // SAFETY: the contract is the same.
        unsafe {
            update.write_to(set, tracker, observer);
            is_known &= update.hash_into(&mut hasher).is_some();
        }
        // An update can overflow into the next bindings, so only its first element is known to be in this one.
        count = count.saturating_add(update.count).saturating_add(update.start.element);
        first_binding.get_or_insert(update.start.binding);
    }
    let update = |first_binding| SetUpdate { first_binding, is_single: count == 1, digest: hasher.finish() };
    tracker.update_set(set, first_binding.filter(|_| is_known).map(update), observer);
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
            descriptor_type: entry.descriptor_type,
            elements: data.cast::<u8>().wrapping_add(entry.offset),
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
        immutable_sampler: (given.descriptor_type == Type::COMBINED_IMAGE_SAMPLER)
            // SAFETY: for this type the samplers are valid or null.
            .then(|| unsafe { array(given.p_immutable_samplers, given.descriptor_count) }.first().copied())
            .flatten(),
    })
}

pub fn copy(copy: &vk::CopyDescriptorSet, tracker: &mut Tracker) {
    let from = DescriptorLocation { binding: copy.src_binding, element: copy.src_array_element };
    let to = DescriptorLocation { binding: copy.dst_binding, element: copy.dst_array_element };
    tracker.analyses.descriptor_updates.forget_set(copy.dst_set);
    tracker.objects.descriptors.copy((copy.src_set, from), (copy.dst_set, to), copy.descriptor_count);
}

/// The image view in a descriptor that the application gets with `vkGetDescriptorEXT`.
pub unsafe fn exposed(info: &vk::DescriptorGetInfoEXT) -> Option<(vk::ImageView, DescriptorKind)> {
    let kind = DescriptorKind::of(info.ty)?;
    // SAFETY: for all these types the union holds a pointer to an image info, or null.
    Some((unsafe { info.data.p_sampled_image.as_ref() }?.image_view, kind))
}

/// The view and the kind of an image descriptor that is written to a heap.
pub unsafe fn exposed_in_heap(info: &newer::ResourceDescriptorInfoEXT) -> Option<(ViewInfo, DescriptorKind)> {
    let kind = DescriptorKind::of(info.r#type)?;
    // SAFETY: for all these types the union holds a pointer to an image descriptor's info, or null.
    unsafe { Some((image::view(info.data.cast::<newer::ImageDescriptorInfoEXT>().as_ref()?.p_view.as_ref()?), kind)) }
}
