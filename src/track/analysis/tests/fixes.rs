//! Changes a program's frames as a developer who follows the fixes would.

use ash::vk::{AttachmentLoadOp as Load, AttachmentStoreOp as Store, ImageAspectFlags as Aspects};

use super::claims::{Fix, Joining};
use super::program::*;
use super::{joining, texels};
use crate::model::covers;
use crate::track::analysis::Waste;

/// A load of undefined contents is reported although it may find, in its first frames, what the start-up left.
const START_UP_FRAMES: usize = 3;

/// Returns what makes a fix impossible to follow, if anything does.
pub fn apply(program: &Program, frames: &mut [Vec<Step>], fixes: &[&Fix]) -> Result<(), String> {
    for (number, steps) in frames.iter_mut().enumerate() {
        let mut joinings: Vec<(&Joining, bool)> = Vec::new();
        for fix in fixes {
            if let Fix::Join { is_split, frames } = fix {
                joinings.extend(frames.get(&number).map(|joining| (joining, *is_split)));
            }
        }
        joinings.sort_by_key(|(joining, _)| joining.turn);
        let original = steps.clone();
        let work: Vec<_> = original.iter().filter(|it| !matches!(it.action, Action::Barrier { .. })).collect();
        let joined: Vec<_> = joinings.iter().flat_map(|(it, _)| &it.passes).map(|&node| work[node].id).collect();
        let mut frame = Frame { program, number, steps, dropped_draws: Vec::new() };
        for fix in fixes {
            // Joined passes have one render area.
            if !matches!(fix, Fix::Area { step, .. } if joined.contains(step)) {
                frame.apply(fix);
            }
        }
        frame.drop_draws();
        joining::join(steps, &original, &joinings)?;
    }
    Ok(())
}

struct Frame<'a> {
    program: &'a Program,
    number: usize,
    steps: &'a mut Vec<Step>,
    /// The step, the index of the draw and the aspects that it no longer writes.
    dropped_draws: Vec<(usize, usize, Aspects)>,
}

impl Frame<'_> {
    fn pass(&mut self, step: usize) -> Option<&mut Pass> {
        match &mut self.steps.iter_mut().find(|it| it.id == step)?.action {
            Action::Pass(pass) => Some(pass),
            _ => None,
        }
    }

    fn change(&mut self, (step, image): (usize, usize), aspects: Aspects, change: impl Fn(&mut Operations)) {
        let targets = self.pass(step).into_iter().flat_map(|pass| &mut pass.targets);
        let operations = targets.filter(|it| it.part.image == image).flat_map(|it| &mut it.operations);
        operations.filter(|it| aspects.contains(it.aspect)).for_each(change);
    }

    fn apply(&mut self, fix: &Fix) {
        match *fix {
            Fix::Operations { step, image, ref causes } => {
                causes.iter().for_each(|&(waste, aspects)| self.remove_waste((step, image), waste, aspects));
            }
            Fix::NoClear { step, image } => self.change((step, image), Aspects::COLOR, |it| it.load = Load::DONT_CARE),
            Fix::Area { step, area } => self.pass(step).into_iter().for_each(|pass| pass.area = area),
            Fix::DropTransfer { step } => self.steps.retain(|it| it.id != step),
            Fix::FoldClear { step, image, ref sources, must_stay, is_overwritten } => {
                // In the last frames the tracker may not have spoken yet.
                let Some(&source) = sources.get(&self.number).or(sources.values().next()) else { return };
                self.fold_clear((step, image), source, is_overwritten);
                // The finding is about the clear that recurs.
                let recurs = |&&source: &&usize| self.program.steps[source].when != When::StartUp;
                for &source in sources.values().filter(recurs).filter(|_| !must_stay) {
                    self.drop_clear(source, image);
                }
            }
            Fix::ResolveInPass { step, ref commands, drops_store } => {
                let Some(&command) = commands.get(&self.number) else { return };
                let Action::Resolve { to, .. } = self.program.steps[command].action else { return };
                // The destination's transition goes in front of the pass, where it need not discard anything.
                let is_transition =
                    |it: &Step| matches!(it.action, Action::Barrier { .. }) && (step..command).contains(&it.id);
                self.steps.retain(|it| it.id != command && !is_transition(it));
                self.pass(step).into_iter().for_each(|pass| pass.resolve = Some(to));
                if drops_store {
                    self.change((step, MULTISAMPLED), Aspects::COLOR, |it| it.store = Store::DONT_CARE);
                }
            }
            Fix::Join { .. } => {}
        }
    }

    fn remove_waste(&mut self, place @ (step, image): (usize, usize), waste: Waste, aspects: Aspects) {
        let Action::Pass(pass) = &self.program.steps[step].action else { return };
        let instead_of_store = |it: &Operations, store| if it.store == Store::STORE { store } else { it.store };
        match waste {
            Waste::Untouched => self.change(place, aspects, |it| {
                (it.load, it.store) = (Load::NONE_KHR, instead_of_store(it, Store::NONE));
            }),
            Waste::OtherAspectCleared => self.change(place, aspects, |it| {
                (it.load, it.store) = (Load::CLEAR, instead_of_store(it, Store::DONT_CARE));
            }),
            Waste::ClearedByCommand => {
                for aspect in each_aspect(aspects) {
                    let is_it = |it: &Draw| {
                        it.shape == Shape::Clear && it.written.contains(aspect) && covers(it.scissor, pass.area)
                    };
                    self.clear_instead(place, pass.draws.iter().position(is_it), aspect);
                }
            }
            Waste::FilledByDraw => {
                self.clear_instead(place, pass.draws.iter().position(|it| it.shape != Shape::Clear), Aspects::COLOR);
            }
            Waste::Undefined => {
                let is_start_up = self.number < START_UP_FRAMES;
                self.change(place, aspects, |it| {
                    it.load = if is_start_up && it.store == Store::DONT_CARE { it.load } else { Load::CLEAR };
                });
            }
            Waste::Overwritten => self.change(place, aspects, |it| it.load = Load::DONT_CARE),
            Waste::Unmodified => self.change(place, aspects, |it| it.store = Store::NONE),
            Waste::Unread | Waste::ReadInVain if pass.resolve.is_some_and(|it| it.image == image) => {
                self.pass(step)
                    .into_iter()
                    .for_each(|pass| pass.resolve.take_if(|it| it.image == image).map_or((), drop));
            }
            Waste::Unread | Waste::ReadInVain => self.change(place, aspects, |it| it.store = Store::DONT_CARE),
            Waste::OnlyClear | Waste::SplitPass | Waste::OnlyResolved => unreachable!("{waste:?} has a fix of its own"),
        }
    }

    /// A draw goes to all colour attachments, so it can be dropped only if all of them are cleared.
    fn clear_instead(&mut self, (step, _): (usize, usize), draw: Option<usize>, aspect: Aspects) {
        let index = draw.expect("the pass has no such command");
        let Some(pass) = self.pass(step) else { return };
        for operations in pass.targets.iter_mut().flat_map(|it| &mut it.operations).filter(|it| it.aspect == aspect) {
            (operations.load, operations.clear_value) = (Load::CLEAR, pass.draws[index].value);
        }
        self.dropped_draws.push((step, index, aspect));
    }

    fn drop_draws(&mut self) {
        for (step, index, aspect) in std::mem::take(&mut self.dropped_draws) {
            self.pass(step).into_iter().for_each(|pass| pass.draws[index].written &= !aspect);
        }
    }

    fn fold_clear(&mut self, place @ (_, image): (usize, usize), source: usize, is_overwritten: bool) {
        let earlier = match &self.program.steps[source].action {
            Action::Pass(pass) => pass.targets.iter().find(|it| it.part.image == image),
            _ => None,
        };
        self.change(place, !Aspects::empty(), |it| {
            if it.load == Load::LOAD {
                let same =
                    earlier.and_then(|earlier| earlier.operations.iter().find(|other| other.aspect == it.aspect));
                it.clear_value = same.map_or(texels::clear_value(source), |same| same.clear_value);
                it.load = if is_overwritten { Load::DONT_CARE } else { Load::CLEAR };
            }
        });
    }

    fn drop_clear(&mut self, source: usize, image: usize) {
        self.steps.retain(|it| it.id != source || !matches!(it.action, Action::Clear(_)));
        self.change((source, image), !Aspects::empty(), |it| {
            if it.load == Load::CLEAR {
                (it.load, it.store) = (Load::NONE_KHR, Store::NONE);
            }
        });
    }
}
