//! The shaders and descriptors that are bound while a recording runs.

use std::sync::Arc;

use ash::vk::{self, PipelineStageFlags2 as Stages};

use super::Replay;
use crate::model::{DescriptorLocation, DrawState, MAX_SETS, Program, Slots};
use crate::shader::Reach;
use crate::track::objects::{BoundShaders, Descriptor, Images, Uses};
use crate::track::record::PushedDescriptor;

type Shaders = (Option<Arc<Program>>, BoundShaders);

/// The shaders and descriptor sets of one bind point.
#[derive(Default)]
pub struct Bindings {
    /// `None` until the next draw works it out from `shaders`.
    program: Option<Arc<Program>>,
    pub shaders: BoundShaders,
    pub sets: [vk::DescriptorSet; MAX_SETS as usize],
    /// This and `unvisited` have one bit for each set number.
    bound: u32,
    unvisited: u32,
    /// A layout has at most one set that is pushed.
    pushed_set: Option<u32>,
    pushed: Vec<(DescriptorLocation, Descriptor)>,
    /// Scratch space for the descriptors that a draw reaches, kept to save allocations.
    reached: Vec<(Descriptor, Reach)>,
}

impl Bindings {
    pub fn bind_program(&mut self, program: &Arc<Program>) {
        self.shaders = BoundShaders::default();
        if !self.program.as_ref().is_some_and(|bound| Arc::ptr_eq(bound, program)) {
            self.program = Some(Arc::clone(program));
            self.revisit();
        }
    }

    pub fn bind_shader(&mut self, stage_bit: u32, shader: vk::ShaderEXT) {
        if let Some(bound) = self.shaders.get_mut(stage_bit as usize) {
            (*bound, self.program) = (shader, None);
            self.revisit();
        }
    }

    #[inline(always)]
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
        for &PushedDescriptor { location, kind, view, sampler } in pushed {
            self.pushed.retain(|(earlier, _)| *earlier != location);
            self.pushed.extend(images.view(view).map(|view| (location, Descriptor { view, kind, sampler })));
        }
    }

    pub fn unbind_sets(&mut self) {
        (self.bound, self.unvisited, self.pushed_set) = (0, 0, None);
    }

    /// Binds `program` or `shaders`, and returns what was bound.
    pub fn replace_shaders(&mut self, (program, shaders): Shaders) -> Shaders {
        self.revisit();
        (std::mem::replace(&mut self.program, program), std::mem::replace(&mut self.shaders, shaders))
    }

    pub fn revisit(&mut self) {
        self.unvisited = self.bound;
    }
}

/// The set's layout may be gone by now, so any element but a binding's first may have run on into a later binding.
fn reach_of_pushed(
    pushed: &[(DescriptorLocation, Descriptor)],
    program: &Program,
    set: u32,
) -> impl Iterator<Item = (Descriptor, Reach)> {
    let first_unsure = pushed.iter().filter(|(at, _)| at.element > 0).map(|(at, _)| at.binding).min();
    pushed.iter().filter_map(move |&(DescriptorLocation { binding, element }, descriptor)| {
        let may_run_on = element > 0 && program.uses_binding_after(set, binding);
        let reach = program.reach(set, binding).or(may_run_on.then_some(Reach::Anywhere))?;
        Some((descriptor, if first_unsure.is_some_and(|first| first <= binding) { Reach::Anywhere } else { reach }))
    })
}

impl Replay<'_> {
    /// Uses what the bound shaders reach, and returns their program.
    #[inline(always)]
    pub(super) fn run_shaders<'b>(
        &mut self,
        bindings: &'b mut Bindings,
        stages: Stages,
        state: Option<&DrawState>,
    ) -> &'b Arc<Program> {
        // The commonest case by far: nothing is new but one set, whose images have all been seen.
        let is_settled = bindings.program.as_ref().is_some_and(|program| {
            let sets = bindings.unvisited & program.sets;
            let first = bindings.sets[(sets.trailing_zeros() % MAX_SETS) as usize];
            sets == 0
                || sets.is_power_of_two()
                    && bindings.pushed_set.is_none()
                    && !self.state.objects.descriptors.has_images_to_visit(first)
        });
        if !is_settled {
            self.visit_sets(bindings, stages, state);
        }
        bindings.unvisited = 0;
        bindings.program.get_or_insert_default()
    }

    #[inline(never)]
    fn visit_sets(&mut self, bindings: &mut Bindings, stages: Stages, state: Option<&DrawState>) {
        let Bindings { program, shaders, reached, .. } = bindings;
        let program = &*program.get_or_insert_with(|| Arc::clone(self.state.objects.pipelines.program_of(shaders)));
        let mut sets = std::mem::take(&mut bindings.unvisited) & program.sets;
        while sets != 0 {
            let index = sets.trailing_zeros();
            sets &= sets - 1;
            if bindings.pushed_set == Some(index) {
                reached.extend(reach_of_pushed(&bindings.pushed, program, index));
            } else if let set = bindings.sets[index as usize]
                && self.state.objects.descriptors.has_images_to_visit(set)
            {
                self.state.objects.descriptors.visit(set, |binding| program.reach(index, binding), reached);
            }
        }
        while let Some((descriptor, reach)) = reached.pop() {
            let has_depth = self.pass.as_ref().is_some_and(|run| run.pass.attachments.iter().any(|it| !it.is_color()));
            let is_tested = has_depth && state.is_some_and(|state| state.tested().contains(Slots::DEPTH));
            self.use_descriptor(descriptor, reach, stages, if is_tested { Uses::DEPTH_TESTED } else { Uses::empty() });
        }
    }
}
