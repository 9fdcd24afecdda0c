//! The images that descriptor sets hold.
//!
//! A set is read at submit, so updates after binding are seen. A texture is visited once, when it is first used, and
//! an image that the GPU writes once for each stretch of work in which its contents can change. A set of textures
//! that have all been visited costs a draw one look-up, however large it is.

use std::sync::Arc;

use ash::vk;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Uses;
use super::images::{Images, View};
use crate::model::{DescriptorKind, DescriptorLocation, LayoutBinding};

#[derive(Clone, Copy, Debug)]
pub(super) struct Descriptor {
    pub view: View,
    pub kind: DescriptorKind,
}

/// The bindings that can hold images, in order.
struct SetLayout(Vec<LayoutBinding>);

impl SetLayout {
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

type Slots = FxHashMap<DescriptorLocation, Descriptor>;

/// Small, since a frame looks up thousands.
struct Set {
    has_images_to_visit: bool,
    contents: Box<Contents>,
}

struct Contents {
    layout: Arc<SetLayout>,
    followed: Slots,
    unvisited_textures: Slots,
    visited_textures: Slots,
    visited_in: u64,
}

impl Set {
    fn get(&self, location: DescriptorLocation) -> Option<Descriptor> {
        let Contents { followed, unvisited_textures, visited_textures, .. } = &*self.contents;
        [followed, unvisited_textures, visited_textures].into_iter().find_map(|slots| slots.get(&location)).copied()
    }

    fn put(&mut self, location: DescriptorLocation, descriptor: Option<Descriptor>, images: &Images) {
        let Contents { followed, unvisited_textures, visited_textures, visited_in, .. } = &mut *self.contents;
        for slots in [&mut *followed, &mut *unvisited_textures, visited_textures] {
            if !slots.is_empty() {
                slots.remove(&location);
            }
        }
        if let Some(descriptor) = descriptor
            && let Some(image) = images.get(descriptor.view.image)
        {
            if image.is_followed() { followed } else { unvisited_textures }.insert(location, descriptor);
            self.has_images_to_visit = true;
            *visited_in = 0;
        }
    }
}

#[derive(Default)]
pub struct Descriptors {
    layouts: FxHashMap<vk::DescriptorSetLayout, Arc<SetLayout>>,
    /// Only those that can hold images.
    sets: FxHashMap<vk::DescriptorSet, Set>,
    pools: FxHashMap<vk::DescriptorPool, FxHashSet<vk::DescriptorSet>>,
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
        let (followed, unvisited_textures, visited_textures) = Default::default();
        let contents = Box::new(Contents { layout, followed, unvisited_textures, visited_textures, visited_in: 0 });
        self.sets.insert(handle, Set { has_images_to_visit: false, contents });
        self.pools.entry(pool).or_default().insert(handle);
    }

    pub fn free(&mut self, pool: vk::DescriptorPool, handle: vk::DescriptorSet) {
        self.sets.remove(&handle);
        self.pools.get_mut(&pool).map(|sets| sets.remove(&handle));
    }

    /// For a pool that is reset or destroyed.
    pub fn free_all(&mut self, pool: vk::DescriptorPool) {
        for handle in self.pools.remove(&pool).unwrap_or_default() {
            self.sets.remove(&handle);
        }
    }

    /// Descriptors of other types are written as `None`: in a mutable binding they replace an image.
    pub fn write(
        &mut self,
        handle: vk::DescriptorSet,
        start: DescriptorLocation,
        written: impl Iterator<Item = Option<(DescriptorKind, vk::ImageView)>>,
        images: &mut Images,
    ) {
        let Some(set) = self.sets.get_mut(&handle) else { return };
        let layout = Arc::clone(&set.contents.layout);
        for (location, written) in layout.locations(start).zip(written) {
            let descriptor = written.and_then(|(kind, view)| Some(Descriptor { view: images.view(view)?, kind }));
            if let Some(Descriptor { view, kind }) = descriptor {
                let storage = if kind == DescriptorKind::Storage { Uses::STORAGE_DESCRIPTOR } else { Uses::empty() };
                images.note(view.image, Uses::DESCRIPTOR | storage);
            }
            set.put(location, descriptor, images);
        }
    }

    pub fn copy(
        &mut self,
        (source, from): (vk::DescriptorSet, DescriptorLocation),
        (destination, to): (vk::DescriptorSet, DescriptorLocation),
        count: u32,
        images: &Images,
    ) {
        let copied: Vec<_> = self.sets.get(&source).map_or_else(Vec::new, |set| {
            set.contents.layout.locations(from).take(count as usize).map(|location| set.get(location)).collect()
        });
        let Some(set) = self.sets.get_mut(&destination) else { return };
        let layout = Arc::clone(&set.contents.layout);
        for (index, location) in layout.locations(to).take(count as usize).enumerate() {
            set.put(location, copied.get(index).copied().flatten(), images);
        }
    }

    /// Visits what a draw or dispatch reaches through a set and was not yet visited in this `stretch` of work.
    #[inline]
    pub(super) fn visit(&mut self, handle: vk::DescriptorSet, stretch: u64, mut visit: impl FnMut(&Descriptor)) {
        let Some(set) = self.sets.get_mut(&handle).filter(|set| set.has_images_to_visit) else { return };
        let contents = &mut *set.contents;
        if std::mem::replace(&mut contents.visited_in, stretch) == stretch {
            return;
        }
        contents.followed.values().chain(contents.unvisited_textures.values()).for_each(&mut visit);
        move_slots(&mut contents.unvisited_textures, &mut contents.visited_textures);
        set.has_images_to_visit = !contents.followed.is_empty();
    }

    /// Makes every texture be visited again at its next use.
    pub(super) fn forget_uses(&mut self) {
        for set in self.sets.values_mut() {
            move_slots(&mut set.contents.visited_textures, &mut set.contents.unvisited_textures);
            set.has_images_to_visit = true;
        }
    }
}

/// Leaves `from` without capacity, since walking a map costs its capacity rather than its length.
fn move_slots(from: &mut Slots, to: &mut Slots) {
    if from.len() > to.len() {
        std::mem::swap(from, to);
    }
    to.extend(std::mem::take(from));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_update_runs_on_into_the_next_binding() {
        let binding =
            |binding, count| LayoutBinding { binding, count, descriptor_type: vk::DescriptorType::SAMPLED_IMAGE };
        let layout = SetLayout(vec![binding(1, 2), binding(2, 0), binding(3, 2)]);
        let from = |binding, element| -> Vec<_> {
            layout.locations(DescriptorLocation { binding, element }).map(|at| (at.binding, at.element)).collect()
        };
        assert_eq!(from(1, 1), [(1, 1), (3, 0), (3, 1)]);
        assert_eq!(from(1, 3), [(3, 1)]);
        assert_eq!(from(0, 0), []);
    }
}
