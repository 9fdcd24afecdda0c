//! The record of one pass as it runs.

use std::hash::{BuildHasher, Hash};
use std::sync::Arc;

use ash::vk::{self, ImageAspectFlags as Aspects};
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::{Direction, SubpassActivity, TrafficItem, WorkIdentity};
use crate::gpu::{Targets, TileLayout};
use crate::model::{self, MergeFeedback, Pass, Slots, format};
use crate::track::objects::{Image, Labels, Subject, View, stem};

#[derive(Debug)]
pub struct PassRun {
    pub identity: WorkIdentity,
    /// For dynamic rendering, passes with the same attachments, names and labels have the same id.
    pub subject: Arc<Subject>,
    pub pass: Arc<Pass>,
    pub framebuffer: Option<Arc<Subject>>,
    /// One for each of the pass's attachments.
    pub targets: Vec<Target>,
    /// The render area in the framebuffer, and so after any transform.
    pub area: vk::Rect2D,
    /// The transform of `VK_QCOM_render_pass_transform`.
    pub transform: vk::SurfaceTransformFlagsKHR,
    /// What the driver said of the render pass, with the targets that are its GPU.
    pub feedback: Option<(MergeFeedback, Targets)>,
    /// The size of the tile memory that the application has bound.
    pub(crate) reserved_bytes: u64,
    /// From `vkCmdBeginCustomResolveEXT` on, draws and clears go to the resolve targets.
    pub(crate) has_begun_resolve: bool,
    /// The framebuffer's. It means nothing with multiview.
    pub layers: u32,
    pub labels: Arc<Labels>,
    /// What each subpass that has begun has done.
    pub activity: Vec<SubpassActivity>,
    /// The pass is dynamic rendering that reads its own attachments.
    pub reads_locally: bool,
    /// The current command lies between those that begin and end per-tile execution.
    pub in_per_tile_block: bool,
    pub has_per_tile_block: bool,
    /// The number of draws before the first command that cleared all of depth after a draw.
    pub depth_cleared_after: Option<u64>,
    pub(crate) suspends: bool,
    /// Its index among the nodes of the frame graph, once it has ended.
    pub(crate) node: usize,
}

/// An image that a pass's shaders reach through a descriptor.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct ShaderRead {
    pub view: View,
    pub stages: vk::PipelineStageFlags2,
    pub at_own_pixel: bool,
    /// It is sampled at an input, so `at_own_pixel` lasts only while each draw makes that the fragment's position.
    pub is_at_input: bool,
    pub may_write: bool,
}

#[derive(Debug)]
pub struct Target {
    pub subject: Arc<Subject>,
    pub view: View,
    /// The aspects that a command cleared all over before anything was drawn.
    pub cleared_first: Aspects,
    /// The image is bound to tile memory, so its loads and stores cause no traffic.
    pub in_tile_memory: bool,
    similarity: u64,
}

impl Target {
    pub(crate) fn new(image: &Image, view: View) -> Self {
        let similarity = FxBuildHasher.hash_one((image.similarity(), view.range.first_level));
        Self {
            subject: Arc::clone(&image.subject),
            view,
            cleared_first: Aspects::empty(),
            in_tile_memory: image.is_in_tile_memory(),
            similarity,
        }
    }
}

impl PassRun {
    pub(crate) fn new(
        subject: Arc<Subject>,
        pass: Arc<Pass>,
        targets: Vec<Target>,
        area: vk::Rect2D,
        labels: Arc<Labels>,
    ) -> Self {
        Self {
            identity: WorkIdentity::default(),
            subject,
            pass,
            framebuffer: None,
            targets,
            area,
            transform: vk::SurfaceTransformFlagsKHR::IDENTITY,
            feedback: None,
            reserved_bytes: 0,
            has_begun_resolve: false,
            layers: 1,
            labels,
            activity: vec![SubpassActivity::default()],
            reads_locally: false,
            in_per_tile_block: false,
            has_per_tile_block: false,
            depth_cleared_after: None,
            suspends: false,
            node: 0,
        }
    }

    /// What this run has in common with the same pass in the next frame.
    pub(crate) fn similarity(&self) -> impl Hash {
        let targets: SmallVec<[u64; 8]> = self.targets.iter().map(|target| target.similarity).collect();
        (&*self.pass, stem(&self.subject.name()), self.labels.stems(), targets)
    }

    /// Whether it is written to keep data on tile from one step to the next.
    pub fn is_multipass(&self) -> bool {
        self.pass.subpasses.len() > 1 || self.reads_locally
    }

    /// The objects by which the application knows it. Dynamic rendering has none but its attachments.
    pub fn subjects(&self) -> impl Iterator<Item = &Arc<Subject>> {
        let attachments = if self.is_dynamic() { &self.targets[..] } else { &[] };
        [&self.subject].into_iter().chain(attachments.iter().map(|target| &target.subject))
    }

    pub(crate) fn is_dynamic(&self) -> bool {
        self.framebuffer.is_none()
    }

    pub fn draws(&self) -> u64 {
        self.activity.iter().map(|activity| activity.draws).sum()
    }

    /// The sample count of its colour and depth attachments.
    pub fn samples(&self) -> u32 {
        self.pass.on_tile().map(|(_, attachment)| attachment.samples).max().unwrap_or(1)
    }

    /// `None` if the size of a format is not known.
    pub fn tile_layout(&self) -> Option<TileLayout> {
        let binned = self.pass.on_tile().filter(|&(index, _)| !self.targets[index].in_tile_memory);
        TileLayout::of(binned.map(|(_, attachment)| attachment), self.reserved_bytes)
    }

    pub(crate) fn is_transformed(&self) -> bool {
        self.transform != vk::SurfaceTransformFlagsKHR::IDENTITY
    }

    /// Applies the transform to the render area that the application gave.
    pub(crate) fn transformed(self, transform: vk::SurfaceTransformFlagsKHR) -> Self {
        Self { area: turned(self.area, transform), transform, ..self }
    }

    /// The render area as viewports, scissors and clears see it.
    pub(crate) fn given_area(&self) -> vk::Rect2D {
        turned(self.area, self.transform)
    }

    /// Whether what it draws now goes to a resolve target, about which the rules for draws do not hold.
    pub(crate) fn is_resolving(&self) -> bool {
        let subpass = self.pass.subpasses.get(self.activity.len() - 1);
        self.has_begun_resolve || subpass.is_some_and(|subpass| subpass.resolves_in_shader || subpass.has_null_color)
    }

    /// The layers or views that it renders.
    pub fn layer_count(&self) -> u32 {
        match self.pass.subpasses.iter().fold(0, |views, subpass| views | subpass.view_mask) {
            0 => self.layers,
            views => views.count_ones(),
        }
    }

    /// The pixels of the render area, summed over all layers.
    pub fn pixels(&self) -> u64 {
        let vk::Extent2D { width, height } = self.area.extent;
        (u64::from(width) * u64::from(height)).saturating_mul(self.layer_count().into())
    }

    /// Whether the two could be subpasses of one pass.
    pub fn has_shape_of(&self, other: &Self) -> bool {
        let shape = |run: &Self| (run.area, run.transform, run.layer_count(), run.pass.is_multiview(), run.samples());
        shape(self) == shape(other)
    }

    /// The first layer and the count of each run of layers of an attachment's view that it renders.
    pub(crate) fn layer_runs(&self, attachment: usize) -> SmallVec<[(u32, u32); 1]> {
        let users = self.pass.subpasses.iter().filter(|subpass| subpass.uses(attachment));
        let mut views = u64::from(users.fold(0, |views, subpass| views | subpass.view_mask));
        let mut runs = SmallVec::new();
        runs.extend((views == 0).then_some((0, self.layers)));
        while views != 0 {
            let first = views.trailing_zeros();
            let count = (views >> first).trailing_ones();
            runs.push((first, count));
            views &= !0 << (first + count);
        }
        runs
    }

    /// The aspects of an attachment that its draws, clears and resolves may have touched, and those they may have written.
    pub fn effect_on(&self, attachment: usize) -> (Aspects, Aspects) {
        let own = format::aspects(self.pass.attachments[attachment].format);
        let (mut touched, mut written) = (Aspects::empty(), Aspects::empty());
        for (subpass, activity) in self.pass.subpasses.iter().zip(&self.activity) {
            let among = |slots: Slots| {
                let colors =
                    (0..).zip(&subpass.colors).filter(|(_, color)| color.is_some_and(|it| it.attachment == attachment));
                // With local read, a draw's outputs may go to any of the colour attachments.
                let reached =
                    |slot| slots.intersects(if self.reads_locally { Slots::COLORS } else { Slots::color(slot) });
                match subpass.depth_stencil {
                    Some(depth) if depth.attachment == attachment => slots.depth_stencil() & depth.aspects,
                    _ if colors.into_iter().any(|(slot, _)| reached(slot)) => Aspects::COLOR,
                    _ => Aspects::empty(),
                }
            };
            written |= among(activity.written);
            touched |= among(if self.reads_locally { Slots::all() } else { activity.touched });
            for input in
                subpass.inputs.iter().flatten().filter(|input| input.attachment == attachment && activity.draws > 0)
            {
                touched |= input.aspects;
            }
            for (source, target) in subpass.resolutions() {
                touched |= if source.attachment == attachment { target.aspects } else { Aspects::empty() };
                written |= if target.attachment == attachment { target.aspects } else { Aspects::empty() };
            }
        }
        ((touched | written) & own, written & own)
    }

    /// The aspects of an attachment that do not keep their old contents in memory, whatever the draws do.
    pub(crate) fn replaced(&self, attachment: usize) -> Aspects {
        use vk::{AttachmentLoadOp as Load, AttachmentStoreOp as Store};
        let attachment = &self.pass.attachments[attachment];
        attachment.aspects_where(|it| it.store != Store::NONE || matches!(it.load, Load::CLEAR | Load::DONT_CARE))
    }

    /// Each load or store that it asks of an attachment, with the aspects that ask for it. The two aspects of a packed
    /// format move together.
    pub(crate) fn moved_planes(
        &self,
        index: usize,
        direction: Direction,
    ) -> impl Iterator<Item = (Aspects, TrafficItem)> {
        let moved = if direction == Direction::Load { self.pass.loaded(index) } else { self.pass.stored(index) };
        self.planes(index, direction, None)
            .map(move |(plane, item)| (plane & moved, item))
            .filter(|it| !it.0.is_empty())
    }

    /// The loads or stores of an attachment that move nothing but some of `aspects`.
    pub fn traffic_items(
        &self,
        attachment: usize,
        direction: Direction,
        aspects: Aspects,
    ) -> impl Iterator<Item = TrafficItem> {
        self.moved_planes(attachment, direction)
            .filter(move |(moved, _)| aspects.contains(*moved))
            .map(|(_, item)| item)
    }

    /// Every load and store that it asks for.
    pub fn all_traffic_items(&self, direction: Direction) -> impl Iterator<Item = TrafficItem> {
        (0..self.targets.len()).flat_map(move |attachment| self.traffic_items(attachment, direction, !Aspects::empty()))
    }

    /// All of an attachment moving before or after a `subpass`, which the pass does not ask for.
    pub fn spill(&self, attachment: usize, direction: Direction, subpass: usize) -> impl Iterator<Item = TrafficItem> {
        self.planes(attachment, direction, Some(subpass)).map(|(_, traffic_item)| traffic_item)
    }

    fn planes(
        &self,
        index: usize,
        direction: Direction,
        subpass: Option<usize>,
    ) -> impl Iterator<Item = (Aspects, TrafficItem)> {
        let attachment = &self.pass.attachments[index];
        let planes = format::planes(attachment.format).filter(|_| !self.targets[index].in_tile_memory);
        planes.into_iter().flatten().map(move |(plane, bytes)| {
            let (identity, id) = (self.identity, self.identity.part((index, direction, subpass, plane)));
            let bytes = self.pixels().saturating_mul((bytes * attachment.samples).into());
            (plane, TrafficItem::new(identity, id, direction, bytes))
        })
    }
}

/// A transformed render area begins at the origin.
fn turned(area: vk::Rect2D, transform: vk::SurfaceTransformFlagsKHR) -> vk::Rect2D {
    area.extent(model::rotated(area, transform).extent)
}
