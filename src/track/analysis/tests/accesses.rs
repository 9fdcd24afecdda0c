//! What each step reads and writes, texel by texel and word by word.

use ash::vk::{
    self, AttachmentLoadOp as Load, AttachmentStoreOp as Store, ImageAspectFlags as Aspects,
    PipelineStageFlags2 as Stages,
};

use super::program::*;
use super::texels::{texels, words};
use crate::model::Subresources;

#[derive(Clone, Debug)]
pub struct Access {
    /// They are sorted.
    pub places: Vec<usize>,
    /// A scope that a barrier could name for it.
    pub scope: Scope,
    pub stage: Stages,
    pub writes: bool,
}

impl Access {
    pub fn of_image(part: Part, area: Option<vk::Rect2D>, stage: Stages, writes: bool) -> Self {
        let mut places = texels(part, area);
        places.sort_unstable();
        Self { places, scope: Scope::Image { part, old: LAYOUT }, stage, writes }
    }

    pub fn of_buffer(range: &Words, stage: Stages, writes: bool) -> Self {
        Self { places: words(range), scope: Scope::Buffer(range.clone()), stage, writes }
    }

    pub fn shared_with(&self, other: &Self) -> Vec<usize> {
        if self.places.last() < other.places.first() || other.places.last() < self.places.first() {
            return Vec::new();
        }
        self.places.iter().copied().filter(|place| other.places.binary_search(place).is_ok()).collect()
    }

    /// Aliases count as one image, every part of which may lie anywhere.
    pub fn conflicts_with(&self, other: &Self) -> bool {
        let alias = |it: &Self| match it.scope {
            Scope::Image { part, .. } => ALIASES.iter().position(|&alias| alias == part.image),
            _ => None,
        };
        let are_aliases = alias(self).zip(alias(other)).is_some_and(|(a, b)| a != b);
        (self.writes || other.writes) && (are_aliases || !self.shared_with(other).is_empty())
    }
}

pub fn of(action: &Action) -> Vec<Access> {
    let image = |part: &Part, area, writes| Access::of_image(*part, area, Stages::ALL_TRANSFER, writes);
    let buffer = |range, writes| Access::of_buffer(range, Stages::ALL_TRANSFER, writes);
    match action {
        Action::Pass(pass) => of_pass(pass),
        Action::Joined(passes) => passes.iter().flat_map(of_pass).collect(),
        Action::Clear(part) => vec![image(part, None, true)],
        Action::Copy { from, to, area } | Action::Resolve { from, to, area } => {
            vec![image(from, Some(*area), false), image(to, Some(*area), true)]
        }
        Action::Blit { from, to } => vec![image(from, None, false), image(to, None, true)],
        Action::Upload { from, to, area } => vec![buffer(from, false), image(to, Some(*area), true)],
        Action::Readback { from, area, to } => vec![image(from, Some(*area), false), buffer(to, true)],
        Action::WriteBuffer { from, to } => from.iter().map(|it| buffer(it, false)).chain([buffer(to, true)]).collect(),
        Action::Dispatch(bindings) => of_shader(bindings, Stages::COMPUTE_SHADER),
        Action::Barrier { .. } => Vec::new(),
    }
}

pub fn of_draws(pass: &Pass) -> impl Iterator<Item = Access> {
    pass.draws.iter().flat_map(|Draw { bindings, .. }| {
        of_shader(bindings, if bindings.in_vertex_shader { Stages::VERTEX_SHADER } else { Stages::FRAGMENT_SHADER })
    })
}

fn of_shader(bindings: &Bindings, stage: Stages) -> Vec<Access> {
    let images = [(bindings.sampled, false), (bindings.storage_image, true)];
    let images = images.into_iter().filter_map(|(part, writes)| Some(Access::of_image(part?, None, stage, writes)));
    images.chain(bindings.buffer.iter().map(|it| Access::of_buffer(it, stage, bindings.writes_buffer))).collect()
}

fn of_pass(pass: &Pass) -> Vec<Access> {
    let mut all: Vec<_> = of_draws(pass).collect();
    let drawn = pass.draws.iter().fold(Aspects::empty(), |all, draw| all | draw.written);
    for target in &pass.targets {
        let area = Some(pass.area).filter(|_| !target.starts_undefined);
        let is_written = |it: &Operations| {
            it.store != Store::NONE || matches!(it.load, Load::CLEAR | Load::DONT_CARE) || drawn.contains(it.aspect)
        };
        let writes = target.starts_undefined || target.operations.iter().any(is_written);
        let stages: &[_] = match target.part.range {
            Subresources { aspects: Aspects::COLOR, .. } => &[Stages::COLOR_ATTACHMENT_OUTPUT],
            _ => &[Stages::EARLY_FRAGMENT_TESTS, Stages::LATE_FRAGMENT_TESTS],
        };
        all.extend(stages.iter().map(|&stage| Access::of_image(target.part, area, stage, writes)));
    }
    all.extend(pass.resolve.map(|it| Access::of_image(it, Some(pass.area), Stages::COLOR_ATTACHMENT_OUTPUT, true)));
    all
}
