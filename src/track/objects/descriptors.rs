//! The images that descriptor sets hold.
//!
//! A set is read at submit, so updates after binding are seen. Only the bindings that the shaders use are visited: a
//! texture once, when it is first used, and an image that the GPU writes once in each epoch, which lasts until work may
//! have changed its contents. A set of textures that have all been visited costs a draw one look-up, however large it
//! is.

use std::sync::Arc;

use ash::vk;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Images, Uses, View};
use crate::model::{DescriptorKind, DescriptorLocation, LayoutBinding, WrittenImage};
use crate::shader::Reach;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Descriptor {
    pub view: View,
    pub kind: DescriptorKind,
    pub sampler: vk::Sampler,
}

/// The bindings that can hold images, in order.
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
}

/// Most sets hold a few images, and there may be very many sets.
enum SetContents {
    Few(Vec<(DescriptorLocation, HeldImage)>),
    Many(Box<FxHashMap<DescriptorLocation, HeldImage>>),
}

impl SetContents {
    const FEW: usize = 16;

    fn get(&self, location: DescriptorLocation) -> Option<&HeldImage> {
        match self {
            Self::Few(few) => few.iter().find(|(own, _)| *own == location).map(|(_, held)| held),
            Self::Many(many) => many.get(&location),
        }
    }

    fn put(&mut self, location: DescriptorLocation, held: Option<HeldImage>) {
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

    fn locations(&self) -> Vec<DescriptorLocation> {
        match self {
            Self::Few(few) => few.iter().map(|(location, _)| *location).collect(),
            Self::Many(many) => many.keys().copied().collect(),
        }
    }
}

#[derive(Clone, Copy)]
struct HeldImage {
    descriptor: Descriptor,
    is_texture: bool,
}

/// A binding that has something to visit.
struct PendingBinding {
    binding: u32,
    /// The array elements whose images the GPU writes, and those with textures that are yet to be used.
    elements: FxHashSet<u32>,
    /// The latest epoch in which the elements were visited, and how far the shaders reached then.
    visited: Option<(u64, Reach)>,
}

impl Set {
    fn get(&self, location: DescriptorLocation) -> Option<Descriptor> {
        Some(self.held.get(location)?.descriptor)
    }

    fn put(&mut self, location: DescriptorLocation, descriptor: Option<Descriptor>, images: &Images) {
        if let Some(descriptor) = descriptor
            && let Some(image) = images.get(descriptor.view.image)
        {
            self.held.put(location, Some(HeldImage { descriptor, is_texture: !image.is_followed() }));
            self.add_pending(location);
        } else {
            self.held.put(location, None);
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

    fn visit(&mut self, epoch: u64, reach_of: impl Fn(u32) -> Option<Reach>, reached: &mut Vec<(Descriptor, Reach)>) {
        let Self { held, pending, .. } = self;
        pending.retain_mut(|PendingBinding { binding, elements, visited }| {
            let Some(reach) = reach_of(*binding).filter(|&reach| *visited < Some((epoch, reach))) else {
                return true;
            };
            *visited = Some((epoch, reach));
            elements.retain(|&element| {
                let held = held.get(DescriptorLocation { binding: *binding, element });
                reached.extend(held.map(|held| (held.descriptor, reach)));
                held.is_some_and(|held| !held.is_texture)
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
    /// The sets whose layouts can hold images.
    sets: FxHashMap<vk::DescriptorSet, Box<Set>>,
    /// Those that have something to visit. It stays small, so that a draw finds the others absent in the cache.
    unsettled: FxHashSet<vk::DescriptorSet>,
    pools: FxHashMap<vk::DescriptorPool, FxHashSet<vk::DescriptorSet>>,
    /// Goes up whenever work may have changed what an image holds.
    epoch: u64,
}

impl Descriptors {
    pub fn create_layout(&mut self, handle: vk::DescriptorSetLayout, bindings: impl Iterator<Item = LayoutBinding>) {
        let mut bindings: Vec<_> = bindings.filter(LayoutBinding::can_hold_images).collect();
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
        self.sets.insert(handle, Box::new(Set { layout, held: SetContents::Few(Vec::new()), pending: Vec::new() }));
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
    pub fn write(
        &mut self,
        handle: vk::DescriptorSet,
        start: DescriptorLocation,
        written: impl Iterator<Item = Option<WrittenImage>>,
        images: &mut Images,
    ) {
        let Some(set) = self.sets.get_mut(&handle) else { return };
        let layout = Arc::clone(&set.layout);
        for (location, written) in layout.locations(start).zip(written) {
            let descriptor = written.and_then(|WrittenImage { kind, view, sampler }| {
                let sampler = layout.immutable_sampler(location.binding).unwrap_or(sampler);
                Some(Descriptor { view: images.view(view)?, kind, sampler })
            });
            if let Some(Descriptor { view, kind, .. }) = descriptor {
                let held_as = match kind {
                    DescriptorKind::Sampled => Uses::empty(),
                    DescriptorKind::Storage => Uses::STORAGE_DESCRIPTOR,
                    DescriptorKind::Input => Uses::NAMED_AS_INPUT,
                };
                images.note(view.image, Uses::DESCRIPTOR | held_as);
            }
            set.put(location, descriptor, images);
        }
        self.unsettled.extend((!set.pending.is_empty()).then_some(handle));
    }

    pub fn copy(
        &mut self,
        (source, from): (vk::DescriptorSet, DescriptorLocation),
        (destination, to): (vk::DescriptorSet, DescriptorLocation),
        count: u32,
        images: &Images,
    ) {
        let copied: Vec<_> = self.sets.get(&source).map_or_else(Vec::new, |set| {
            set.layout.locations(from).take(count as usize).map(|location| set.get(location)).collect()
        });
        let Some(set) = self.sets.get_mut(&destination) else { return };
        let layout = Arc::clone(&set.layout);
        for (index, location) in layout.locations(to).take(count as usize).enumerate() {
            set.put(location, copied.get(index).copied().flatten(), images);
        }
        self.unsettled.insert(destination);
    }

    /// Work may have changed the images that the GPU writes, so they are visited again at their next use.
    pub(crate) fn revisit_targets(&mut self) {
        self.epoch += 1;
    }

    #[inline(always)]
    pub(crate) fn has_images_to_visit(&self, handle: vk::DescriptorSet) -> bool {
        self.unsettled.contains(&handle)
    }

    /// Adds to `reached` what shaders reach through a set, unless they reached as much in this `epoch` of work.
    pub(crate) fn visit(
        &mut self,
        handle: vk::DescriptorSet,
        reach_of: impl Fn(u32) -> Option<Reach>,
        reached: &mut Vec<(Descriptor, Reach)>,
    ) {
        if let Some(set) = self.sets.get_mut(&handle) {
            set.visit(self.epoch, reach_of, reached);
            if set.pending.is_empty() {
                self.unsettled.remove(&handle);
            }
        }
    }

    /// Makes every texture be visited again at its next use.
    pub(crate) fn forget_uses(&mut self) {
        for (&handle, set) in &mut self.sets {
            set.held.locations().into_iter().for_each(|location| set.add_pending(location));
            self.unsettled.insert(handle);
        }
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
            Some(WrittenImage { kind: DescriptorKind::Sampled, view, sampler: vk::Sampler::null() })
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
        descriptors.write(set, DescriptorLocation { binding: 0, element: 0 }, written, &mut images);

        let (near, far) = (Some(Reach::OwnPixel), Some(Reach::Anywhere));
        let counts = [(1, None), (1, near), (1, near), (1, far), (1, near), (2, near)].map(|(epoch, reach)| {
            let mut reached = Vec::new();
            descriptors.epoch = epoch;
            descriptors.visit(set, |_| reach, &mut reached);
            reached.len()
        });
        assert_eq!(counts, [0, 1000, 0, 1, 0, 1]);
    }
}
