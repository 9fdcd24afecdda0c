//! Images, their views and their memory, and what each image has been used for.

use std::hash::Hash;
use std::sync::Arc;

use ash::vk::{self, Handle};
use rustc_hash::{FxHashMap, FxHashSet};
use slotmap::SlotMap;
use smallvec::SmallVec;

use super::watched::Watched;
use super::{Labels, MemoryRange, Subject, SubjectKind, stem};
use crate::model::{DescriptorKind, ImageInfo, Subresources, Swizzle, ViewInfo, format};
use crate::track::frames::Frames;

/// An image with more aliases than this is taken to be read and written through them.
const MAX_ALIASES: usize = 64;

slotmap::new_key_type! {
    /// Unlike a handle, it never comes to mean another image.
    pub struct ImageId;
}

bitflags::bitflags! {
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
    pub struct Uses: u64 {
        const ATTACHMENT = 1;
        /// A pass loaded or stored it.
        const LEFT_TILE = 1 << 1;
        const SAMPLED = 1 << 2;
        const STORAGE = 1 << 3;
        const INPUT = 1 << 4;
        const TRANSFER = 1 << 5;
        const HOST_COPY = 1 << 6;
        const SHADING_RATE = 1 << 7;
        const DENSITY_MAP = 1 << 8;
        /// Its memory was mapped, or its layout queried.
        const HOST_ACCESS = 1 << 9;
        /// Another image that can share its contents was bound to the same memory.
        const ALIASED = 1 << 10;
        /// A storage descriptor holds it, which a shader may use yet.
        const STORAGE_DESCRIPTOR = 1 << 11;
        /// Shaders can reach it unseen.
        const HIDDEN = 1 << 12;
        /// Commands can do anything to it unseen.
        const UNKNOWN = 1 << 13;
        /// Something did more with that aspect than clear, load and store it.
        const DEPTH = 1 << 14;
        const STENCIL = 1 << 15;
        /// A descriptor set holds it.
        const DESCRIPTOR = 1 << 16;
        /// Another image or a buffer has been bound to some of its memory.
        const SHARES_MEMORY = 1 << 17;
        /// A barrier released it to an external queue, or a present mode lets the display read it at any time.
        const EXPORTED = 1 << 18;
        /// It could have had lazily allocated memory, and was bound to another kind.
        const LAZY_MEMORY_MISSED = 1 << 19;
        /// A shader of that kind reached it.
        const IN_GEOMETRY = 1 << 20;
        const IN_COMPUTE = 1 << 21;
        /// A draw with a depth test was the first to sample it through some descriptor.
        const DEPTH_TESTED = 1 << 22;
        /// A copy from a buffer or from the host wrote it.
        const UPLOADED = 1 << 23;
        /// A transfer wrote it after it had been sampled.
        const REWRITTEN = 1 << 24;
        /// It was destroyed within a few frames of its first use.
        const SHORT_LIVED = 1 << 25;
        /// Its memory is not cached for the host.
        const UNCACHED = 1 << 26;
        /// A view of it leaves ASTC to be decoded to 16-bit floats.
        const WIDE_DECODING = 1 << 27;
        /// A subpass or a descriptor names it as an input attachment.
        const NAMED_AS_INPUT = 1 << 28;
        /// A view of it begins at level 0.
        const TOP_LEVEL_VIEW = 1 << 29;
        const SWIZZLED_VIEW = 1 << 30;
        /// A view of it does anything but swap red and blue alone.
        const UNSWAPPED_VIEW = 1 << 31;
        /// A transfer wrote level 0.
        const TOP_LEVEL_WRITTEN = 1 << 32;
        /// The host changed its layout.
        const HOST_TRANSITION = 1 << 33;
        /// It is bound to tile memory, so nothing that is done to it reaches main memory.
        const IN_TILE_MEMORY = 1 << 34;
        /// It has aliases that are not followed, such as the planes of a disjoint image.
        const UNFOLLOWED_ALIAS = 1 << 35;
    }
}

impl Uses {
    pub fn of_aspects(aspects: vk::ImageAspectFlags) -> Self {
        let mut uses = Self::empty();
        uses.set(Self::DEPTH, aspects.contains(vk::ImageAspectFlags::DEPTH));
        uses.set(Self::STENCIL, aspects.contains(vk::ImageAspectFlags::STENCIL));
        uses
    }
}

impl From<DescriptorKind> for Uses {
    fn from(kind: DescriptorKind) -> Self {
        match kind {
            DescriptorKind::Sampled => Self::SAMPLED,
            DescriptorKind::Storage => Self::STORAGE,
            DescriptorKind::Input => Self::INPUT,
        }
    }
}

/// What the application has done with an image so far. It only grows.
#[derive(Clone, Debug, Default)]
pub struct Evidence {
    pub uses: Uses,
    /// The formats of its views, sorted.
    pub view_formats: SmallVec<[vk::Format; 2]>,
}

impl Evidence {
    /// Changes whenever the evidence does.
    pub fn version(&self) -> u64 {
        self.uses.bits() | (self.view_formats.len() as u64) << 48
    }

    pub(crate) fn absorb(&mut self, other: &Self) {
        self.uses |= other.uses;
        other.view_formats.iter().for_each(|&format| self.add_view_format(format));
    }

    fn add_view_format(&mut self, format: vk::Format) {
        if let Err(place) = self.view_formats.binary_search(&format) {
            self.view_formats.insert(place, format);
        }
    }
}

#[derive(Debug)]
pub struct Image {
    pub subject: Arc<Subject>,
    pub info: ImageInfo,
    pub evidence: Evidence,
    pub(crate) swapchain: Option<vk::SwapchainKHR>,
    pub(crate) placement: Option<MemoryRange>,
    /// The images that have been bound to some of its memory.
    pub(crate) aliases: Vec<ImageId>,
    /// For a texture, whether each of its uses is seen at present.
    is_watched: bool,
    first_used: u64,
    last_used: u64,
}

impl Image {
    /// Whether the GPU can write it other than by a transfer. Only such images are followed from draw to draw.
    pub fn is_followed(&self) -> bool {
        self.info.can_be_attachment() || self.info.usage.contains(vk::ImageUsageFlags::STORAGE)
    }

    pub(crate) fn is_watched(&self) -> bool {
        self.is_followed() || self.is_watched
    }

    /// Whether it has been an attachment, and nothing has ever used its memory or been set up to.
    pub fn stays_on_tile(&self) -> bool {
        let uses = self.evidence.uses;
        let in_memory = Uses::LEFT_TILE
            | Uses::SAMPLED
            | Uses::STORAGE
            | Uses::STORAGE_DESCRIPTOR
            | Uses::TRANSFER
            | Uses::HOST_COPY
            | Uses::HOST_ACCESS
            | Uses::SHADING_RATE
            | Uses::DENSITY_MAP
            | Uses::UNKNOWN;
        let awaits_sampling = self.info.usage.intersects(vk::ImageUsageFlags::SAMPLED | vk::ImageUsageFlags::STORAGE)
            && (uses.contains(Uses::HIDDEN) || uses.contains(Uses::DESCRIPTOR) && !uses.contains(Uses::NAMED_AS_INPUT));
        let is_sparse = self.info.flags.contains(vk::ImageCreateFlags::SPARSE_BINDING);
        uses.contains(Uses::ATTACHMENT)
            && !(uses.intersects(in_memory) || awaits_sampling || is_sparse || self.shares_memory())
    }

    pub fn is_presentable(&self) -> bool {
        self.swapchain.is_some()
    }

    pub(crate) fn is_in_tile_memory(&self) -> bool {
        self.evidence.uses.contains(Uses::IN_TILE_MEMORY)
    }

    /// The part of the `unseen` uses that the image's usage flags allow.
    fn open_to(&self, mut unseen: Uses) -> Uses {
        use vk::ImageUsageFlags as Usage;
        let in_descriptors = Usage::SAMPLED | Usage::STORAGE | Usage::INPUT_ATTACHMENT;
        for (uses, usage) in [(Uses::HIDDEN, in_descriptors), (Uses::STORAGE_DESCRIPTOR, Usage::STORAGE)] {
            unseen.set(uses, unseen.contains(uses) && self.info.usage.intersects(usage));
        }
        unseen
    }

    /// If it can be read unseen, the report's sentence about that. It is empty where there is nothing to add.
    pub(crate) fn hides_reads(&self) -> Option<&'static str> {
        let uses = self.evidence.uses;
        let is_unwatched_texture = !self.is_watched() && uses.contains(Uses::DESCRIPTOR);
        let is_hidden = uses.intersects(Uses::HIDDEN | Uses::UNKNOWN) || is_unwatched_texture;
        self.unseen_access().or(is_hidden.then_some(""))
    }

    pub(crate) fn hides_writes(&self) -> bool {
        self.shares_memory() || self.evidence.uses.contains(Uses::HIDDEN | Uses::STORAGE_DESCRIPTOR)
    }

    /// Whether anything but this image can reach its memory.
    pub fn shares_memory(&self) -> bool {
        self.unseen_access().is_some()
            || self.info.flags.contains(vk::ImageCreateFlags::ALIAS)
            || self.evidence.uses.contains(Uses::SHARES_MEMORY)
    }

    /// If its memory can be reached in a way that is not followed, the report's sentence about that.
    fn unseen_access(&self) -> Option<&'static str> {
        let has_sparse_aliases = self.info.flags.contains(vk::ImageCreateFlags::SPARSE_ALIASED);
        if self.info.external || self.evidence.uses.contains(Uses::EXPORTED) {
            Some("External memory: images that another API or process can reach are taken to be read and written.")
        } else if has_sparse_aliases
            || self.info.can_alias_tensor()
            || self.evidence.uses.contains(Uses::UNFOLLOWED_ALIAS)
        {
            Some(
                "Aliased memory: images with sparse aliases, very many aliases, or aliases that are tensors or planes \
                 are taken to be read and written.",
            )
        } else if self.info.tiling != vk::ImageTiling::OPTIMAL {
            Some("Linear images: the host can map them, so they are taken to be read and written.")
        } else {
            None
        }
    }

    /// The tick of its first use by the GPU.
    pub(crate) fn first_used(&self) -> Option<u64> {
        (self.last_used != 0).then_some(self.first_used)
    }

    /// What the images of a ring have in common.
    pub fn similarity(&self) -> impl Hash + use<> {
        (stem(&self.subject.name()), self.info.format, self.info.usage, self.swapchain.is_some())
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct View {
    pub image: ImageId,
    pub format: vk::Format,
    pub range: Subresources,
}

#[derive(Default)]
struct Memory {
    was_mapped: bool,
    /// By offset, the last image bound there that is linear, can alias or is written by the GPU.
    images: FxHashMap<u64, ImageId>,
}

#[derive(Default)]
pub struct Images {
    images: SlotMap<ImageId, Image>,
    ids: FxHashMap<vk::Image, ImageId>,
    views: FxHashMap<vk::ImageView, View>,
    memories: FxHashMap<vk::DeviceMemory, Memory>,
    watched: Watched<ImageId>,
    /// Some image may be reached by shaders unseen.
    pub(crate) has_hidden: bool,
    /// With the labels of the first use in a frame; without them for new evidence alone.
    touched: Vec<(ImageId, Option<Arc<Labels>>)>,
    /// The uses that any image may be put to without the tracker seeing it.
    unseen_uses: Uses,
}

impl Images {
    pub(crate) fn new(is_blind: bool) -> Self {
        let unseen_uses = if is_blind { Uses::UNKNOWN } else { Uses::empty() };
        Self { unseen_uses, has_hidden: is_blind, ..Self::default() }
    }

    /// Assumes these uses for every image whose usage flags allow them, now and later.
    pub(crate) fn go_blind(&mut self, uses: Uses) {
        if !self.unseen_uses.contains(uses) {
            (self.unseen_uses, self.has_hidden) = (self.unseen_uses | uses, true);
            let all: Vec<_> = self.images.iter().map(|(id, image)| (id, image.open_to(uses))).collect();
            all.into_iter().for_each(|(id, uses)| self.note(id, uses));
        }
    }

    pub fn create(&mut self, handle: vk::Image, info: ImageInfo) {
        let shape = SubjectKind::Image { extent: info.extent, format: info.format, samples: info.samples };
        self.insert(handle, info, shape, None);
    }

    pub(crate) fn insert(
        &mut self,
        handle: vk::Image,
        info: ImageInfo,
        shape: SubjectKind,
        swapchain: Option<vk::SwapchainKHR>,
    ) {
        self.remove(handle);
        let mut image = Image {
            subject: Subject::new(handle.as_raw(), shape),
            info,
            evidence: Evidence::default(),
            swapchain,
            placement: None,
            aliases: Vec::new(),
            is_watched: false,
            first_used: 0,
            last_used: 0,
        };
        image.evidence.uses = image.open_to(self.unseen_uses);
        self.ids.insert(handle, self.images.insert(image));
    }

    pub(crate) fn remove(&mut self, handle: vk::Image) -> Option<Image> {
        let id = self.ids.remove(&handle)?;
        self.watched.remove(id);
        self.images.remove(id)
    }

    pub fn create_view(&mut self, handle: vk::ImageView, info: ViewInfo) {
        if let Some(view) = self.learn_view(info) {
            self.views.insert(handle, view);
        }
    }

    pub(crate) fn learn_view(&mut self, info: ViewInfo) -> Option<View> {
        let id = self.id(info.image)?;
        let range = self.images[id].info.clamp(info.range);
        self.learn(id, |evidence| evidence.add_view_format(info.format));
        let mut uses = Uses::empty();
        uses.set(Uses::WIDE_DECODING, format::is_linear_astc(info.format) && !info.decodes_narrowly);
        uses.set(Uses::TOP_LEVEL_VIEW, range.first_level == 0);
        uses.set(Uses::SWIZZLED_VIEW, info.swizzle != Swizzle::Identity);
        uses.set(Uses::UNSWAPPED_VIEW, info.swizzle != Swizzle::SwapsRedAndBlue);
        self.note(id, uses);
        Some(View { image: id, format: info.format, range })
    }

    pub fn destroy_view(&mut self, handle: vk::ImageView) {
        self.views.remove(&handle);
    }

    pub fn bind_memory(&mut self, handle: vk::Image, memory: vk::DeviceMemory, offset: u64) {
        let Some(id) = self.id(handle) else { return };
        let image = &self.images[id];
        let can_alias =
            image.info.tiling == vk::ImageTiling::LINEAR || image.info.flags.contains(vk::ImageCreateFlags::ALIAS);
        if !can_alias && !image.is_followed() {
            return;
        }
        let memory = self.memories.entry(memory).or_default();
        let (was_mapped, earlier) = (memory.was_mapped, memory.images.insert(offset, id));
        if was_mapped {
            self.note(id, Uses::HOST_ACCESS);
        }
        if let Some(earlier) = earlier {
            let mut uses = Uses::empty();
            uses.set(Uses::ALIASED, can_alias);
            let is_disjoint =
                |id| self.get(id).is_some_and(|it| it.info.flags.contains(vk::ImageCreateFlags::DISJOINT));
            uses.set(Uses::UNFOLLOWED_ALIAS, can_alias && (is_disjoint(id) || is_disjoint(earlier)));
            self.note(earlier, uses);
            self.note(id, uses);
        }
    }

    /// Returns the image if its aliases matter, which they do if it or they can be written by the GPU.
    pub(super) fn place(&mut self, handle: vk::Image, range: MemoryRange) -> Option<ImageId> {
        let id = self.id(handle)?;
        let image = &mut self.images[id];
        let matters = image.is_followed() || image.info.flags.contains(vk::ImageCreateFlags::ALIAS);
        image.placement = Some(range).filter(|_| matters);
        matters.then_some(id)
    }

    /// An `alias` of `None` is a buffer.
    pub(super) fn add_alias(&mut self, id: ImageId, alias: Option<ImageId>) {
        let Some(mut aliases) = self.images.get_mut(id).map(|image| std::mem::take(&mut image.aliases)) else { return };
        aliases.retain(|&alias| self.images.contains_key(alias));
        let is_unwatched = alias.and_then(|alias| self.get(alias)).is_some_and(|alias| !alias.is_followed());
        let mut uses = Uses::SHARES_MEMORY;
        uses.set(Uses::UNFOLLOWED_ALIAS, is_unwatched || aliases.len() == MAX_ALIASES);
        aliases.extend(alias.filter(|_| aliases.len() < MAX_ALIASES));
        self.images[id].aliases = aliases;
        self.note(id, uses);
    }

    /// A transfer writes a texture, whose readers matter from now on.
    pub(crate) fn watch(&mut self, id: ImageId, tick: u64) {
        let Some(image) = self.images.get_mut(id).filter(|image| !image.is_followed()) else { return };
        if !image.evidence.uses.contains(Uses::SAMPLED) {
            self.watched.add(id, tick);
        }
        image.is_watched = self.watched.note_write(id, tick);
    }

    /// Returns the textures that are watched again.
    pub(super) fn review_watched(&mut self, frames: &Frames) -> FxHashSet<ImageId> {
        let (expired, returned) = self.watched.end_frame(frames);
        for (id, is_watched) in expired.into_iter().map(|id| (id, false)).chain(returned.iter().map(|&id| (id, true))) {
            if let Some(image) = self.images.get_mut(id) {
                image.is_watched = is_watched;
            }
        }
        returned
    }

    pub fn map_memory(&mut self, memory: vk::DeviceMemory) {
        let memory = self.memories.entry(memory).or_default();
        if !std::mem::replace(&mut memory.was_mapped, true) {
            let bound: Vec<_> = memory.images.values().copied().collect();
            bound.into_iter().for_each(|id| self.note(id, Uses::HOST_ACCESS));
        }
    }

    pub fn free_memory(&mut self, memory: vk::DeviceMemory) {
        self.memories.remove(&memory);
    }

    pub fn miss_host_cache(&mut self, handle: vk::Image) {
        self.id(handle).into_iter().for_each(|id| self.note(id, Uses::UNCACHED));
    }

    pub(crate) fn place_in_tile_memory(&mut self, handle: vk::Image) {
        self.id(handle).into_iter().for_each(|id| self.note(id, Uses::IN_TILE_MEMORY));
    }

    pub fn miss_lazy_memory(&mut self, handle: vk::Image) {
        if let Some(id) = self.id(handle) {
            self.note(id, Uses::LAZY_MEMORY_MISSED);
        }
    }

    pub fn query_layout(&mut self, handle: vk::Image) {
        if let Some(id) = self.id(handle) {
            self.note(id, Uses::HOST_ACCESS);
        }
    }

    pub(crate) fn id(&self, handle: vk::Image) -> Option<ImageId> {
        self.ids.get(&handle).copied()
    }

    pub(crate) fn get(&self, id: ImageId) -> Option<&Image> {
        self.images.get(id)
    }

    pub(crate) fn view(&self, handle: vk::ImageView) -> Option<View> {
        self.views.get(&handle).copied()
    }

    pub(crate) fn subject(&self, handle: vk::Image) -> Option<&Arc<Subject>> {
        Some(&self.get(self.id(handle)?)?.subject)
    }

    /// Adds evidence that is no use by the GPU.
    pub(crate) fn note(&mut self, id: ImageId, uses: Uses) {
        self.has_hidden |= uses.intersects(Uses::HIDDEN | Uses::UNKNOWN);
        self.learn(id, |evidence| evidence.uses |= uses);
    }

    pub(crate) fn note_use(&mut self, id: ImageId, uses: Uses, tick: u64, labels: impl FnOnce() -> Arc<Labels>) {
        let Some(image) = self.images.get_mut(id) else { return };
        if image.last_used == 0 {
            image.first_used = tick;
        }
        if std::mem::replace(&mut image.last_used, tick) != tick {
            image.evidence.uses |= uses;
            self.touched.push((id, Some(labels())));
        } else if !image.evidence.uses.contains(uses) {
            self.note(id, uses);
        }
    }

    fn learn(&mut self, id: ImageId, change: impl FnOnce(&mut Evidence)) {
        let Some(image) = self.images.get_mut(id) else { return };
        let before = image.evidence.version();
        change(&mut image.evidence);
        if image.last_used != 0 && image.evidence.version() != before {
            self.touched.push((id, None));
        }
    }

    pub(crate) fn drain_touched(&mut self, mut visit: impl FnMut(&Image, Option<&Arc<Labels>>)) {
        for (id, labels) in self.touched.drain(..) {
            if let Some(image) =
                self.images.get(id).filter(|image| image.swapchain.is_none() && !image.is_in_tile_memory())
            {
                visit(image, labels.as_ref());
            }
        }
    }
}
