//! Swapchains, their surfaces, and the way from acquire to present.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::{Duration, Instant};

use ash::vk::{self, Handle, PipelineStageFlags2 as Stages};
use rustc_hash::FxHashMap;

use super::{Evidence, ImageId, Images, Subject, SubjectKind, Uses};
use crate::model::{self, Presentation, SwapchainInfo, Wait};
use crate::track::frames::RecentFrames;

const INTERVALS_KEPT: usize = 32;

/// One swapchain at one present.
pub struct Present<'a> {
    pub subject: &'a Arc<Subject>,
    pub info: &'a SwapchainInfo,
    pub mode: vk::PresentModeKHR,
    pub is_timed: bool,
    /// About all its images together.
    pub evidence: Evidence,
    /// The frames in a row, up to this one, in which an acquire or a present returned `VK_SUBOPTIMAL_KHR`.
    pub suboptimal_frames: u64,
    pub surface: &'a SurfaceHistory,
}

/// What outlasts the swapchains of a surface.
#[derive(Debug, Default)]
pub struct SurfaceHistory {
    /// The times between the latest presents, newest first.
    pub intervals: VecDeque<Duration>,
    /// The presents in a row from swapchains made with another transform than the surface had.
    pub transformed_presents: u64,
    /// The frames in which a swapchain was made just like the last one, though that was not out of date.
    pub unchanged_recreations: RecentFrames,
    last_present: Option<Instant>,
    last_usable: Option<SwapchainInfo>,
}

/// The wait for an acquire semaphore, and what followed it on that queue.
#[derive(Debug)]
pub struct AcquireWait {
    pub swapchain: Arc<Subject>,
    pub wait: Wait,
    /// The index of this wait among those of its batch.
    pub index: usize,
    /// The stages of the work between the wait and the image's first use.
    pub work_before: Stages,
    /// The stages in which the first use may touch the image.
    pub first_use: Stages,
    pub(crate) image: ImageId,
}

struct Swapchain {
    subject: Arc<Subject>,
    info: SwapchainInfo,
    mode: vk::PresentModeKHR,
    images: Vec<vk::Image>,
    acquired_suboptimal: bool,
    suboptimal_frames: u64,
}

#[derive(Default)]
pub struct Swapchains {
    pub were_ever_made: bool,
    swapchains: FxHashMap<vk::SwapchainKHR, Swapchain>,
    surfaces: FxHashMap<vk::SurfaceKHR, SurfaceHistory>,
    acquires: FxHashMap<vk::Semaphore, (Arc<Subject>, ImageId)>,
}

fn is_shown(result: vk::Result) -> bool {
    matches!(result, vk::Result::SUCCESS | vk::Result::SUBOPTIMAL_KHR)
}

impl SurfaceHistory {
    fn note_present(&mut self, info: &SwapchainInfo, now: Instant) {
        if let Some(last) = self.last_present.replace(now) {
            self.intervals.truncate(INTERVALS_KEPT - 1);
            self.intervals.push_front(now.saturating_duration_since(last));
        }
        let differs = info.surface_state.is_some_and(|surface| {
            let either = surface.transform | info.pre_transform;
            surface.transform != info.pre_transform && !either.contains(vk::SurfaceTransformFlagsKHR::INHERIT)
        });
        self.transformed_presents = if differs { self.transformed_presents + 1 } else { 0 };
    }
}

impl Swapchains {
    pub fn subject(&self, handle: vk::SwapchainKHR) -> Option<&Arc<Subject>> {
        Some(&self.swapchains.get(&handle)?.subject)
    }

    pub(crate) fn largest_extent(&self) -> Option<vk::Extent2D> {
        let extents = self.swapchains.values().map(|swapchain| model::level_extent(swapchain.info.image.extent, 0));
        extents.max_by_key(|&extent| (model::pixels(extent.into()), extent.width))
    }

    pub fn take_acquire(&mut self, wait: Wait, index: usize) -> Option<AcquireWait> {
        let (swapchain, image) = self.acquires.remove(&wait.semaphore)?;
        Some(AcquireWait { swapchain, wait, index, work_before: Stages::NONE, first_use: Stages::NONE, image })
    }

    pub fn forget_semaphore(&mut self, semaphore: vk::Semaphore) {
        self.acquires.remove(&semaphore);
    }

    fn note_result(&mut self, handle: vk::SwapchainKHR, result: vk::Result) {
        let is_fine = matches!(result, vk::Result::TIMEOUT | vk::Result::NOT_READY) || is_shown(result);
        if !is_fine && let Some(swapchain) = self.swapchains.get(&handle) {
            self.surfaces.entry(swapchain.info.surface).or_default().last_usable = None;
        }
    }

    pub(crate) fn create(&mut self, handle: vk::SwapchainKHR, info: SwapchainInfo, tick: u64) {
        self.were_ever_made = true;
        let surface = self.surfaces.entry(info.surface).or_default();
        if surface.last_usable.replace(info.clone()).is_some_and(|last| last == info) {
            surface.unchanged_recreations.mark(tick);
        }
        let shape = SubjectKind::Swapchain { extent: info.image.extent, format: info.image.format };
        let swapchain = Swapchain {
            subject: Subject::new(handle.as_raw(), shape),
            mode: info.present_mode,
            info,
            images: Vec::new(),
            acquired_suboptimal: false,
            suboptimal_frames: 0,
        };
        self.swapchains.insert(handle, swapchain);
    }

    /// The application may ask for the images many times, and for only the first few.
    pub fn set_images(&mut self, handle: vk::SwapchainKHR, handles: &[vk::Image], images: &mut Images) {
        let Some(swapchain) = self.swapchains.get_mut(&handle) else { return };
        let is_shared = matches!(
            swapchain.mode,
            vk::PresentModeKHR::SHARED_DEMAND_REFRESH | vk::PresentModeKHR::SHARED_CONTINUOUS_REFRESH
        );
        for &image in handles.iter().skip(swapchain.images.len()) {
            let info = swapchain.info.image.clone();
            let shape = SubjectKind::SwapchainImage { extent: info.extent, format: info.format };
            images.insert(image, info, shape, Some(handle));
            if is_shared && let Some(id) = images.id(image) {
                images.note(id, Uses::EXPORTED);
            }
            swapchain.images.push(image);
        }
    }

    /// Returns the swapchain, and those of its images that its successor has not taken over.
    pub(crate) fn remove(
        &mut self,
        handle: vk::SwapchainKHR,
        images: &Images,
    ) -> Option<(Arc<Subject>, Vec<vk::Image>)> {
        let mut swapchain = self.swapchains.remove(&handle)?;
        swapchain.images.retain(|&image| images.id(image).and_then(|id| images.get(id)?.swapchain) == Some(handle));
        Some((swapchain.subject, swapchain.images))
    }

    pub fn destroy_surface(&mut self, surface: vk::SurfaceKHR) {
        self.surfaces.remove(&surface);
    }

    /// `index` is that of the image, if one was acquired.
    pub fn acquire(
        &mut self,
        (handle, semaphore): (vk::SwapchainKHR, vk::Semaphore),
        index: Option<u32>,
        result: vk::Result,
        images: &Images,
    ) {
        self.note_result(handle, result);
        let Some(swapchain) = self.swapchains.get_mut(&handle) else { return };
        swapchain.acquired_suboptimal |= result == vk::Result::SUBOPTIMAL_KHR;
        let image = index.and_then(|index| images.id(*swapchain.images.get(index as usize)?));
        if let Some(image) = image.filter(|_| !semaphore.is_null()) {
            self.acquires.insert(semaphore, (Arc::clone(&swapchain.subject), image));
        }
    }

    /// The image that is presented, and the id of its swapchain's subject.
    pub(crate) fn presented_image(&self, presentation: Presentation, images: &Images) -> Option<(ImageId, u64)> {
        let swapchain = self.swapchains.get(&presentation.swapchain)?;
        Some((images.id(*swapchain.images.get(presentation.image_index as usize)?)?, swapchain.subject.id))
    }

    /// Returns `None` if the present failed.
    pub(crate) fn present(&mut self, presentation: Presentation, now: Instant, images: &Images) -> Option<Present<'_>> {
        self.note_result(presentation.swapchain, presentation.result);
        let swapchain = self.swapchains.get_mut(&presentation.swapchain).filter(|_| is_shown(presentation.result))?;
        let is_suboptimal =
            std::mem::take(&mut swapchain.acquired_suboptimal) || presentation.result == vk::Result::SUBOPTIMAL_KHR;
        swapchain.suboptimal_frames = if is_suboptimal { swapchain.suboptimal_frames + 1 } else { 0 };
        swapchain.mode = presentation.mode.unwrap_or(swapchain.mode);
        let surface = self.surfaces.entry(swapchain.info.surface).or_default();
        surface.note_present(&swapchain.info, now);

        let mut evidence = Evidence::default();
        for image in swapchain.images.iter().filter_map(|&image| images.get(images.id(image)?)) {
            evidence.absorb(&image.evidence);
        }
        Some(Present {
            subject: &swapchain.subject,
            info: &swapchain.info,
            mode: swapchain.mode,
            is_timed: presentation.is_timed,
            evidence,
            suboptimal_frames: swapchain.suboptimal_frames,
            surface,
        })
    }
}
