//! The images and buffers that descriptor sets hold.
//!
//! A set is read at submit, so updates after binding are seen. Only the bindings that the shaders use are visited: a
//! texture once, when it is first used, and whatever the GPU writes once in each epoch, which lasts until work may have
//! changed its contents. A set with nothing left to visit costs a draw one look-up, however large it is.

use std::sync::Arc;

use ash::vk;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Buffers, Images, Uses, View};
use crate::model::{
    BufferRange, DescriptorKind, DescriptorLocation, LayoutBinding, ShaderAccess, Written, WrittenImage,
};
use crate::shader::Reach;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Descriptor {
    pub view: View,
    pub kind: DescriptorKind,
    pub sampler: vk::Sampler,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Held {
    Image { descriptor: Descriptor, was_visited: bool },
    Buffer(BufferRange),
}

/// What the bound shaders do with one binding.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Use {
    pub image: Option<Reach>,
    pub buffer: ShaderAccess,
}

pub(crate) enum Reached {
    Image { descriptor: Descriptor, reach: Reach, is_first_visit: bool },
    Buffer(BufferRange, ShaderAccess),
}

impl Use {
    fn and(self, other: Self) -> Self {
        Self { image: self.image.max(other.image), buffer: self.buffer.and(other.buffer) }
    }
}

impl Held {
    /// `None` for a buffer that the GPU cannot write, and for a handle that is not known.
    pub fn of(written: Written, images: &Images, buffers: &Buffers) -> Option<Self> {
        match written {
            Written::Image(WrittenImage { kind, view, sampler }) => {
                let descriptor = Descriptor { view: images.view(view)?, kind, sampler };
                Some(Self::Image { descriptor, was_visited: false })
            }
            Written::Buffer(range) => buffers.get(range.buffer)?.info.is_gpu_writable().then_some(Self::Buffer(range)),
        }
    }

    pub fn reached(self, used: Use) -> Option<Reached> {
        match self {
            Self::Image { descriptor, was_visited } => {
                Some(Reached::Image { descriptor, reach: used.image?, is_first_visit: !was_visited })
            }
            Self::Buffer(range) => (!used.buffer.is_empty()).then_some(Reached::Buffer(range, used.buffer)),
        }
    }

    fn is_watched(&self, images: &Images, buffers: &Buffers) -> bool {
        match self {
            Self::Image { descriptor, .. } => images.get(descriptor.view.image).is_some_and(|image| image.is_watched()),
            Self::Buffer(range) => buffers.watched.contains(range.buffer),
        }
    }
}

/// The bindings that can hold images or buffers, in order.
struct SetLayout(Vec<LayoutBinding>);

impl SetLayout {
    fn immutable_sampler(&self, binding: u32) -> Option<vk::Sampler> {
        self.0[self.0.binary_search_by_key(&binding, |binding| binding.binding).ok()?].immutable_sampler
    }

    /// The descriptors from `start` on. An update that passes the end of a binding goes on in the next.
    fn locations(&self, start: DescriptorLocation) -> impl Iterator<Item = DescriptorLocation> {
        let first = self.0.binary_search_by_key(&start.binding, |binding| binding.binding).unwrap_or(self.0.len());
        let mut to_skip = start.element;
        self.0[first..].iter().flat_map(move |binding| {
            let skipped = to_skip.min(binding.count);
            to_skip -= skipped;
            (skipped..binding.count).map(|element| DescriptorLocation { binding: binding.binding, element })
        })
    }
}

struct Set {
    layout: Arc<SetLayout>,
    held: SetContents,
    pending: Vec<PendingBinding>,
    /// The bindings through which a shader has written buffers. Their elements are always visited.
    written_bindings: Vec<u32>,
}

/// Most sets hold a few images, and there may be very many sets.
enum SetContents {
    Few(Vec<(DescriptorLocation, Held)>),
    Many(Box<FxHashMap<DescriptorLocation, Held>>),
}

impl SetContents {
    const FEW: usize = 16;

    fn get(&self, location: DescriptorLocation) -> Option<&Held> {
        match self {
            Self::Few(few) => few.iter().find(|(own, _)| *own == location).map(|(_, held)| held),
            Self::Many(many) => many.get(&location),
        }
    }

    fn put(&mut self, location: DescriptorLocation, held: Option<Held>) {
        match self {
            Self::Few(few) => {
                few.retain(|(own, _)| *own != location);
                few.reserve_exact(held.is_some().into());
                few.extend(held.map(|held| (location, held)));
                if few.len() > Self::FEW {
                    *self = Self::Many(Box::new(few.drain(..).collect()));
                }
            }
            Self::Many(many) => {
                _ = if let Some(held) = held { many.insert(location, held) } else { many.remove(&location) }
            }
        }
    }

    fn get_mut(&mut self, location: DescriptorLocation) -> Option<&mut Held> {
        match self {
            Self::Few(few) => few.iter_mut().find(|(own, _)| *own == location).map(|(_, held)| held),
            Self::Many(many) => many.get_mut(&location),
        }
    }

    fn locations_where(
        &mut self,
        mut test: impl FnMut(DescriptorLocation, &mut Held) -> bool,
    ) -> Vec<DescriptorLocation> {
        match self {
            Self::Few(few) => few.iter_mut().filter_map(|(at, held)| test(*at, held).then_some(*at)).collect(),
            Self::Many(many) => many.iter_mut().filter_map(|(at, held)| test(*at, held).then_some(*at)).collect(),
        }
    }
}

/// A binding that has something to visit.
struct PendingBinding {
    binding: u32,
    /// The array elements that are watched, and those that are yet to be used.
    elements: FxHashSet<u32>,
    /// The latest epoch in which the elements were visited, and what the shaders did with them then.
    visited: Option<(u64, Use)>,
}

impl Set {
    fn put(&mut self, location: DescriptorLocation, held: Option<Held>, is_watched: impl FnOnce(vk::Buffer) -> bool) {
        self.held.put(location, held);
        let needs_visit = match held {
            Some(Held::Buffer(range)) => is_watched(range.buffer) || self.written_bindings.contains(&location.binding),
            held => held.is_some(),
        };
        if needs_visit {
            self.add_pending(location);
        }
    }

    fn add_pending(&mut self, DescriptorLocation { binding, element }: DescriptorLocation) {
        let pending = &mut self.pending;
        let place = pending.binary_search_by_key(&binding, |pending| pending.binding).unwrap_or_else(|place| {
            pending.reserve_exact(1);
            pending.insert(place, PendingBinding { binding, elements: FxHashSet::default(), visited: None });
            place
        });
        pending[place].elements.insert(element);
        pending[place].visited = None;
    }

    /// Returns whether there are any such descriptors.
    fn visit_again(&mut self, is_wanted: impl FnMut(DescriptorLocation, &mut Held) -> bool) -> bool {
        let locations = self.held.locations_where(is_wanted);
        locations.iter().for_each(|&location| self.add_pending(location));
        !locations.is_empty()
    }

    fn visit(
        &mut self,
        epoch: u64,
        use_of: impl Fn(u32) -> Use,
        (images, buffers): (&Images, &Buffers),
        reached: &mut Vec<Reached>,
    ) {
        let Self { held, pending, written_bindings, .. } = self;
        pending.retain_mut(|PendingBinding { binding, elements, visited }| {
            let used = use_of(*binding);
            let so_far = visited.filter(|(then, _)| *then == epoch).map_or(Use::default(), |(_, so_far)| so_far);
            if so_far.and(used) == so_far {
                return true;
            }
            *visited = Some((epoch, so_far.and(used)));
            elements.retain(|&element| {
                let Some(held) = held.get_mut(DescriptorLocation { binding: *binding, element }) else { return false };
                reached.extend(held.reached(used));
                if let Held::Image { was_visited, .. } = held {
                    *was_visited = true;
                }
                held.is_watched(images, buffers) || written_bindings.contains(binding)
            });
            // Walking a set costs its capacity rather than its length.
            elements.shrink_to_fit();
            !elements.is_empty()
        });
        pending.shrink_to_fit();
    }
}

#[derive(Default)]
pub struct Descriptors {
    layouts: FxHashMap<vk::DescriptorSetLayout, Arc<SetLayout>>,
    /// Shaders may get their descriptors from a descriptor buffer instead.
    pub can_be_bypassed: bool,
    /// The sets whose layouts can hold images or buffers.
    sets: FxHashMap<vk::DescriptorSet, Box<Set>>,
    /// Those that have something to visit. It stays small, so that a draw finds the others absent in the cache.
    unsettled: FxHashSet<vk::DescriptorSet>,
    pools: FxHashMap<vk::DescriptorPool, FxHashSet<vk::DescriptorSet>>,
    /// Goes up whenever work may have changed what an image holds.
    epoch: u64,
}

impl Descriptors {
    pub fn create_layout(&mut self, handle: vk::DescriptorSetLayout, bindings: impl Iterator<Item = LayoutBinding>) {
        let mut bindings: Vec<_> = bindings.filter(LayoutBinding::can_hold_images_or_buffers).collect();
        bindings.sort_by_key(|binding| binding.binding);
        if !bindings.is_empty() {
            self.layouts.insert(handle, Arc::new(SetLayout(bindings)));
        }
    }

    pub fn destroy_layout(&mut self, handle: vk::DescriptorSetLayout) {
        self.layouts.remove(&handle);
    }

    pub fn allocate(&mut self, pool: vk::DescriptorPool, handle: vk::DescriptorSet, layout: vk::DescriptorSetLayout) {
        let Some(layout) = self.layouts.get(&layout).cloned() else { return };
        let held = SetContents::Few(Vec::new());
        self.sets.insert(handle, Box::new(Set { layout, held, pending: Vec::new(), written_bindings: Vec::new() }));
        self.pools.entry(pool).or_default().insert(handle);
    }

    pub fn free(&mut self, pool: vk::DescriptorPool, handle: vk::DescriptorSet) {
        self.sets.remove(&handle);
        self.unsettled.remove(&handle);
        self.pools.get_mut(&pool).map(|sets| sets.remove(&handle));
    }

    /// Frees the sets of a pool that is reset or destroyed.
    pub fn free_all(&mut self, pool: vk::DescriptorPool) {
        for handle in self.pools.remove(&pool).unwrap_or_default() {
            self.sets.remove(&handle);
            self.unsettled.remove(&handle);
        }
    }

    /// Descriptors of other types are written as `None`: in a mutable binding they replace an image.
    pub(super) fn write(
        &mut self,
        handle: vk::DescriptorSet,
        start: DescriptorLocation,
        written: impl Iterator<Item = Option<Written>>,
        images: &mut Images,
        buffers: &Buffers,
    ) {
        let Some(set) = self.sets.get_mut(&handle) else { return };
        let layout = Arc::clone(&set.layout);
        for (location, written) in layout.locations(start).zip(written) {
            let mut held = written.and_then(|written| Held::of(written, images, buffers));
            if let Some(Held::Image { descriptor, .. }) = &mut held {
                descriptor.sampler = layout.immutable_sampler(location.binding).unwrap_or(descriptor.sampler);
                let held_as = match descriptor.kind {
                    DescriptorKind::Sampled => Uses::empty(),
                    DescriptorKind::Storage => Uses::STORAGE_DESCRIPTOR,
                    DescriptorKind::Input => Uses::NAMED_AS_INPUT,
                };
                images.note(descriptor.view.image, Uses::DESCRIPTOR | held_as);
            }
            set.put(location, held, |buffer| buffers.watched.contains(buffer));
        }
        self.unsettled.extend((!set.pending.is_empty()).then_some(handle));
    }

    pub fn copy(
        &mut self,
        (source, from): (vk::DescriptorSet, DescriptorLocation),
        (destination, to): (vk::DescriptorSet, DescriptorLocation),
        count: u32,
    ) {
        let copied: Vec<_> = self.sets.get(&source).map_or_else(Vec::new, |set| {
            set.layout.locations(from).take(count as usize).map(|location| set.held.get(location).copied()).collect()
        });
        let Some(set) = self.sets.get_mut(&destination) else { return };
        let layout = Arc::clone(&set.layout);
        for (index, location) in layout.locations(to).take(count as usize).enumerate() {
            set.put(location, copied.get(index).copied().flatten(), |_| true);
        }
        self.unsettled.insert(destination);
    }

    /// The view in a binding that is not an array.
    pub(crate) fn view(&self, handle: vk::DescriptorSet, binding: u32) -> Option<View> {
        match self.sets.get(&handle)?.held.get(DescriptorLocation { binding, element: 0 })? {
            Held::Image { descriptor, .. } => Some(descriptor.view),
            Held::Buffer(_) => None,
        }
    }

    /// Work may have changed the images that the GPU writes, so they are visited again at their next use.
    pub(crate) fn revisit_targets(&mut self) {
        self.epoch += 1;
    }

    #[inline(always)]
    pub(crate) fn has_anything_to_visit(&self, handle: vk::DescriptorSet) -> bool {
        self.unsettled.contains(&handle)
    }

    /// A shader is about to write to the buffers of a binding, so they have to be visited even if they are not watched.
    pub(crate) fn expect_writes(&mut self, handle: vk::DescriptorSet, binding: u32) {
        if let Some(set) = self.sets.get_mut(&handle).filter(|set| !set.written_bindings.contains(&binding)) {
            set.written_bindings.push(binding);
            set.visit_again(|location, _| location.binding == binding);
            self.unsettled.insert(handle);
        }
    }

    /// Adds to `reached` what shaders reach through a set, unless they reached as much in this epoch.
    pub(crate) fn visit(
        &mut self,
        handle: vk::DescriptorSet,
        use_of: impl Fn(u32) -> Use,
        resources: (&Images, &Buffers),
        reached: &mut Vec<Reached>,
    ) {
        if let Some(set) = self.sets.get_mut(&handle) {
            set.visit(self.epoch, use_of, resources, reached);
            if set.pending.is_empty() {
                self.unsettled.remove(&handle);
            }
        }
    }

    /// Makes some descriptors be visited again at their next use.
    pub(super) fn visit_again(&mut self, mut is_wanted: impl FnMut(&mut Held) -> bool) {
        for (&handle, set) in &mut self.sets {
            if set.visit_again(|_, held| is_wanted(held)) {
                self.unsettled.insert(handle);
            }
        }
    }

    /// Makes the next use of every texture count as its first.
    pub(crate) fn forget_uses(&mut self) {
        self.visit_again(|held| match held {
            Held::Image { was_visited, .. } => std::mem::take(was_visited),
            Held::Buffer(_) => false,
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_update_runs_on_into_the_next_binding() {
        let binding = |binding, count| LayoutBinding {
            binding,
            count,
            descriptor_type: vk::DescriptorType::SAMPLED_IMAGE,
            immutable_sampler: None,
        };
        let layout = SetLayout(vec![binding(1, 2), binding(2, 0), binding(3, 2)]);
        let from = |binding, element| -> Vec<_> {
            layout.locations(DescriptorLocation { binding, element }).map(|at| (at.binding, at.element)).collect()
        };
        assert_eq!(from(1, 1), [(1, 1), (3, 0), (3, 1)]);
        assert_eq!(from(1, 3), [(3, 1)]);
        assert_eq!(from(0, 0), []);
    }

    #[test]
    fn a_large_array_is_walked_once_and_its_targets_once_for_each_stretch_and_reach() {
        use vk::{Handle, ImageUsageFlags as Usage};

        use crate::model::{ImageInfo, ViewInfo};

        let (mut images, mut descriptors) = (Images::default(), Descriptors::default());
        let [texture, target] = [(1, Usage::SAMPLED), (2, Usage::COLOR_ATTACHMENT)].map(|(raw, usage)| {
            let (image, view) = (Handle::from_raw(raw), Handle::from_raw(raw));
            images.create(image, ImageInfo { usage, ..ImageInfo::default() });
            images.create_view(
                view,
                ViewInfo {
                    decodes_narrowly: false,
                    swizzle: Default::default(),
                    image,
                    format: vk::Format::UNDEFINED,
                    range: Default::default(),
                },
            );
            Some(Written::Image(WrittenImage { kind: DescriptorKind::Sampled, view, sampler: vk::Sampler::null() }))
        });
        let (layout, set) = (Handle::from_raw(1), Handle::from_raw(1));
        let array = LayoutBinding {
            binding: 0,
            count: 1000,
            descriptor_type: vk::DescriptorType::SAMPLED_IMAGE,
            immutable_sampler: None,
        };
        descriptors.create_layout(layout, [array].into_iter());
        descriptors.allocate(Handle::from_raw(1), set, layout);
        let written = [target].into_iter().chain(std::iter::repeat(texture));
        let buffers = Buffers::default();
        descriptors.write(set, DescriptorLocation { binding: 0, element: 0 }, written, &mut images, &buffers);

        let (near, far) = (Some(Reach::OwnPixel), Some(Reach::Anywhere));
        let counts = [(1, None), (1, near), (1, near), (1, far), (1, near), (2, near)].map(|(epoch, reach)| {
            let mut reached = Vec::new();
            descriptors.epoch = epoch;
            descriptors.visit(set, |_| Use { image: reach, ..Use::default() }, (&images, &buffers), &mut reached);
            reached.len()
        });
        assert_eq!(counts, [0, 1000, 0, 1, 0, 1]);
    }
}
