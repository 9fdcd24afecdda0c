//! The shaders and descriptors that are bound while a recording runs.

use std::sync::Arc;

use ash::vk::{self, PipelineStageFlags2 as Stages};

use super::Replay;
use crate::model::{DescriptorLocation, DrawState, MAX_SETS, Program, ShaderAccess, Slots, stages};
use crate::shader::Reach;
use crate::track::analysis::Route;
use crate::track::objects::{BoundShaders, Descriptors, Held, Objects, Reached, Use, Uses, View};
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
    pub bound: u32,
    unvisited: u32,
    /// A layout has at most one set that is pushed.
    pushed_set: Option<u32>,
    pushed: Vec<(DescriptorLocation, Held)>,
    /// Scratch space for the descriptors that a draw reaches, kept to save allocations.
    reached: Vec<Reached>,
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

    pub fn push(&mut self, index: u32, pushed: &[PushedDescriptor], objects: &Objects) {
        if self.pushed_set != Some(index) {
            self.pushed.clear();
        }
        self.bind(index, vk::DescriptorSet::null());
        self.pushed_set = Some(index);
        for &PushedDescriptor { location, written } in pushed {
            self.pushed.retain(|(earlier, _)| *earlier != location);
            self.pushed.extend(Held::of(written, &objects.images, &objects.buffers).map(|held| (location, held)));
        }
    }

    /// The view in a binding that is not an array.
    pub fn view(&self, set: u32, binding: u32, descriptors: &Descriptors) -> Option<View> {
        if self.pushed_set != Some(set) {
            return descriptors.view(*self.sets.get(set as usize)?, binding);
        }
        self.pushed.iter().find_map(|(location, held)| match held {
            Held::Image { descriptor, .. } if location.binding == binding => Some(descriptor.view),
            _ => None,
        })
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

fn use_of(program: &Program, set: u32, binding: u32) -> Use {
    Use { image: program.reach(set, binding), buffer: program.buffers.access(set, binding).unwrap_or_default() }
}

/// The set's layout may be gone by now, so any element but a binding's first may have run on into a later binding.
fn reach_of_pushed(
    pushed: &[(DescriptorLocation, Held)],
    program: &Program,
    set: u32,
) -> impl Iterator<Item = Reached> {
    let first_unsure = pushed.iter().filter(|(at, _)| at.element > 0).map(|(at, _)| at.binding).min();
    pushed.iter().filter_map(move |&(DescriptorLocation { binding, element }, held)| {
        let mut used = use_of(program, set, binding);
        let may_run_on = element > 0 && program.uses_binding_after(set, binding);
        let is_unsure = first_unsure.is_some_and(|first| first <= binding);
        if may_run_on || is_unsure && used.image.is_some() {
            used.image = Some(Reach::Anywhere);
        }
        if element > 0 {
            used.buffer = program.buffers.bound;
        }
        held.reached(used)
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
        // The commonest case by far: nothing is new but one set, which has nothing left to visit.
        let is_settled = bindings.program.as_ref().is_some_and(|program| {
            let sets = bindings.unvisited & program.sets;
            let first = bindings.sets[(sets.trailing_zeros() % MAX_SETS) as usize];
            sets == 0
                || sets.is_power_of_two()
                    && bindings.pushed_set.is_none()
                    && !program.has_side_effects
                    && !self.state.objects.descriptors.has_anything_to_visit(first)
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
        let Objects { descriptors, images, buffers, .. } = self.state.objects;
        let mut sets = std::mem::take(&mut bindings.unvisited) & program.sets;
        while sets != 0 {
            let index = sets.trailing_zeros();
            sets &= sets - 1;
            if bindings.pushed_set == Some(index) {
                reached.extend(reach_of_pushed(&bindings.pushed, program, index));
                continue;
            }
            let set = bindings.sets[index as usize];
            if program.buffers.bound.may_write {
                program.buffers.written_bindings(index).for_each(|binding| descriptors.expect_writes(set, binding));
            }
            if descriptors.has_anything_to_visit(set) {
                descriptors.visit(set, |binding| use_of(program, index, binding), (images, buffers), reached);
            }
        }
        while let Some(reached) = reached.pop() {
            match reached {
                Reached::Image { descriptor, reach, is_first_visit } => {
                    let attachments = self.pass.iter().flat_map(|run| &run.pass.attachments);
                    let has_depth = attachments.into_iter().any(|attachment| !attachment.is_color());
                    let is_tested = has_depth && state.is_some_and(|state| state.tested().contains(Slots::DEPTH));
                    let uses = if is_tested { Uses::DEPTH_TESTED } else { Uses::empty() };
                    self.use_descriptor((descriptor, reach, is_first_visit), stages, uses);
                }
                Reached::Buffer(range, how) => self.use_buffer(range, how.stages, how.may_write),
            }
        }
    }

    /// Notes all that a program may access without the tracker knowing which resource it is. `stages` are those of the
    /// draw or the dispatch.
    pub(super) fn use_routes_of(&mut self, program: &Program, bound_sets: u32, stages: Stages) {
        // A shader that is not known claims the stages of draws and of dispatches alike.
        let within = |access: ShaderAccess| match stages.intersects(stages::FRAMEBUFFER) {
            true => ShaderAccess { stages: access.stages & !Stages::COMPUTE_SHADER, ..access },
            false => ShaderAccess { stages: if access.is_empty() { Stages::NONE } else { stages }, ..access },
        };
        let buffers = &program.buffers;
        if buffers.sets & !bound_sets != 0 || self.state.objects.descriptors.can_be_bypassed {
            self.use_route(Route::UnknownDescriptor, within(buffers.bound));
        }
        self.use_route(Route::UnknownDescriptor, within(buffers.unbound));
        self.use_route(Route::DeviceAddress, within(buffers.by_address));
        self.use_route(Route::TexelBuffer, within(buffers.texel_buffers));
        self.use_route(Route::UnwatchedBuffer, within(ShaderAccess { may_write: false, ..buffers.bound }));
        let may_write = program.has_side_effects && self.state.objects.images.has_hidden;
        self.use_route(Route::UnwatchedImage, within(ShaderAccess { stages: program.image_stages, may_write }));
    }
}
