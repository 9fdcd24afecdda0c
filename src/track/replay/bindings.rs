//! The descriptors that are bound while a recording runs.

use ash::vk::{self, PipelineStageFlags2 as Stages};

use super::Replay;
use crate::model::DescriptorLocation;
use crate::track::Images;
use crate::track::descriptors::Descriptor;
use crate::track::recording::PushedDescriptor;

/// No driver binds more.
const MAX_SETS: u32 = 32;

/// Those of one bind point.
#[derive(Default)]
pub struct Bindings {
    sets: [vk::DescriptorSet; MAX_SETS as usize],
    /// One bit for each set number.
    bound: u32,
    unvisited: u32,
    /// A layout has at most one set that is pushed.
    pushed_set: Option<u32>,
    pushed: Vec<(DescriptorLocation, Descriptor)>,
    /// Scratch space.
    reached: Vec<Descriptor>,
}

impl Bindings {
    #[inline]
    pub fn bind(&mut self, index: u32, set: vk::DescriptorSet) {
        if index < MAX_SETS {
            self.sets[index as usize] = set;
            self.bound |= 1 << index;
            self.unvisited |= 1 << index;
            self.pushed_set.take_if(|pushed| *pushed == index);
        }
    }

    pub fn push(&mut self, index: u32, pushed: &[PushedDescriptor], images: &Images) {
        if self.pushed_set != Some(index) {
            self.pushed.clear();
        }
        self.bind(index, vk::DescriptorSet::null());
        self.pushed_set = Some(index);
        for &PushedDescriptor { location, kind, view } in pushed {
            self.pushed.retain(|(earlier, _)| *earlier != location);
            self.pushed.extend(images.view(view).map(|view| (location, Descriptor { view, kind })));
        }
    }

    pub fn revisit(&mut self) {
        self.unvisited = self.bound;
    }
}

impl Replay<'_> {
    #[inline]
    pub(super) fn use_descriptors(&mut self, bindings: &mut Bindings, stages: Stages) {
        while bindings.unvisited != 0 {
            let index = bindings.unvisited.trailing_zeros();
            bindings.unvisited &= bindings.unvisited - 1;
            if bindings.pushed_set == Some(index) {
                bindings.reached.extend(bindings.pushed.iter().map(|(_, descriptor)| descriptor));
            } else {
                let (set, stretch) = (bindings.sets[index as usize], self.tracker.queues.stretch);
                self.tracker.descriptors.visit(set, stretch, |descriptor| bindings.reached.push(*descriptor));
            }
        }
        while let Some(descriptor) = bindings.reached.pop() {
            self.use_descriptor(descriptor, false, stages);
        }
    }
}
