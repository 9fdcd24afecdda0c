//! Random programs: steps in the order in which they run, and the submits that carry them.

use std::fmt;
use std::ops::Range;

use ash::vk::{self, AttachmentLoadOp as Load, AttachmentStoreOp as Store, ImageAspectFlags as Aspects};

use crate::model::{Subresources, format};

pub const SIDE: u32 = 4;
pub const LEVELS: u32 = 2;
pub const LAYERS: u32 = 3;
pub const QUEUES: u32 = 3;
/// Of the images, which steps name by index.
pub const FORMATS: [vk::Format; 3] =
    [vk::Format::R8G8B8A8_UNORM, vk::Format::R8G8B8A8_UNORM, vk::Format::D24_UNORM_S8_UINT];
const DEPTH_IMAGE: usize = 2;

#[derive(Clone, Copy, PartialEq)]
pub enum Freedom {
    Any,
    /// Also leaves out the uses of `OP_NONE` in which a driver may or may not keep the contents.
    WholeAreas,
}

#[derive(Clone, Copy, Debug)]
pub struct Part {
    pub image: usize,
    pub range: Subresources,
}

#[derive(Debug)]
pub struct Target {
    pub part: Part,
    pub operations: Vec<(Aspects, Load, Store)>,
    pub starts_undefined: bool,
}

#[derive(Debug)]
pub struct Pass {
    pub targets: Vec<Target>,
    pub area: vk::Rect2D,
    pub layers: u32,
    pub view_mask: u32,
    /// The aspects that its one draw writes. `None` if it has no draw.
    pub drawn: Option<Aspects>,
    pub sampled: Option<Part>,
    pub is_dynamic: bool,
}

#[derive(Debug)]
pub enum Step {
    Pass(Pass),
    Clear(Part),
    /// `None` is a buffer.
    Copy {
        from: Option<Part>,
        to: Option<Part>,
        area: vk::Rect2D,
    },
    Dispatch {
        sampled: Part,
    },
    Transition {
        part: Part,
        from_undefined: bool,
    },
}

#[derive(Debug)]
pub struct Submit {
    /// Its place in the order of running. It waits for that timeline value, and signals the next.
    pub turn: u64,
    pub queue: u32,
    pub steps: Range<usize>,
    pub ends_frame: bool,
}

pub struct Program {
    pub steps: Vec<Step>,
    /// In the order of submission, so a wait often comes before its signal.
    pub submits: Vec<Submit>,
}

impl Program {
    pub fn random(seed: u64, freedom: Freedom) -> Self {
        let mut dice = Dice { state: seed, freedom };
        let (mut steps, mut waiting) = (Vec::new(), Vec::new());
        for turn in 0..u64::from(4 + dice.below(8)) {
            let first = steps.len();
            steps.extend((0..=dice.below(6)).map(|_| dice.step()));
            waiting.push(Submit {
                turn,
                queue: dice.below(QUEUES),
                steps: first..steps.len(),
                ends_frame: dice.one_in(3),
            });
        }
        let mut submits = Vec::new();
        while !waiting.is_empty() {
            let queue = dice.below(QUEUES);
            submits.extend(waiting.iter().position(|next| next.queue == queue).map(|next| waiting.remove(next)));
        }
        Self { steps, submits }
    }
}

impl fmt::Display for Program {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.steps.iter().enumerate().try_for_each(|(index, step)| writeln!(f, "{index}: {step:?}"))?;
        self.submits.iter().try_for_each(|submit| writeln!(f, "{submit:?}"))
    }
}

pub fn each_aspect(aspects: Aspects) -> impl Iterator<Item = Aspects> {
    [Aspects::COLOR, Aspects::DEPTH, Aspects::STENCIL].into_iter().filter(move |&aspect| aspects.contains(aspect))
}

pub fn whole(level: u32) -> vk::Rect2D {
    vk::Extent2D { width: SIDE >> level, height: SIDE >> level }.into()
}

struct Dice {
    state: u64,
    freedom: Freedom,
}

impl Dice {
    /// A linear congruential generator, of which only the high bits are good.
    fn below(&mut self, limit: u32) -> u32 {
        self.state = self.state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (((self.state >> 32) * u64::from(limit)) >> 32) as u32
    }

    fn one_in(&mut self, odds: u32) -> bool {
        self.below(odds) == 0
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len() as u32) as usize]
    }

    /// The start and length of a run within `0..limit`.
    fn run(&mut self, limit: u32) -> (u32, u32) {
        let start = self.below(limit);
        (start, 1 + self.below(limit - start))
    }

    fn area(&mut self, level: u32) -> vk::Rect2D {
        if self.freedom == Freedom::WholeAreas || self.one_in(2) {
            return whole(level);
        }
        let ((x, width), (y, height)) = (self.run(SIDE >> level), self.run(SIDE >> level));
        vk::Rect2D { offset: vk::Offset2D { x: x as i32, y: y as i32 }, extent: vk::Extent2D { width, height } }
    }

    fn part_of(&mut self, image: usize) -> Part {
        let aspects = match image {
            DEPTH_IMAGE => self.pick(&[Aspects::DEPTH, Aspects::STENCIL, Aspects::DEPTH | Aspects::STENCIL]),
            _ => Aspects::COLOR,
        };
        let ((first_level, levels), (first_layer, layers)) = (self.run(LEVELS), self.run(LAYERS));
        Part { image, range: Subresources { aspects, first_level, levels, first_layer, layers } }
    }

    fn part(&mut self) -> Part {
        let image = self.pick(&[0, 1, DEPTH_IMAGE]);
        self.part_of(image)
    }

    fn step(&mut self) -> Step {
        match self.below(10) {
            0 => Step::Clear(self.part()),
            1 | 2 => self.copy(),
            3 => Step::Dispatch { sampled: self.part() },
            4 => Step::Transition { part: self.part(), from_undefined: !self.one_in(3) },
            _ => Step::Pass(self.pass()),
        }
    }

    fn copy(&mut self) -> Step {
        let mut part = self.part();
        part.range.levels = 1;
        let other = (part.image != DEPTH_IMAGE && self.one_in(2)).then(|| Part { image: 1 - part.image, ..part });
        let (from, to) = self.pick(&[(Some(part), other), (other, Some(part))]);
        Step::Copy { from, to, area: self.area(part.range.first_level) }
    }

    fn pass(&mut self) -> Pass {
        let images =
            self.pick::<&[usize]>(&[&[0], &[1], &[DEPTH_IMAGE], &[0, 1], &[0, DEPTH_IMAGE], &[1, DEPTH_IMAGE]]);
        let (level, layers) = (self.below(LEVELS), 1 + self.below(LAYERS));
        // The last view is always there, so that the mask spans the attachments' layers.
        let view_mask = if self.one_in(3) { self.below(1 << layers) | 1 << (layers - 1) } else { 0 };
        let depth_stencil =
            self.pick(&[Aspects::empty(), Aspects::DEPTH, Aspects::STENCIL, Aspects::DEPTH | Aspects::STENCIL]);
        let drawn = (!self.one_in(4)).then_some(Aspects::COLOR | depth_stencil);
        let targets =
            images.iter().map(|&image| self.target(image, level, layers, drawn.unwrap_or_default())).collect();
        let sampled = Some(self.part()).filter(|part| drawn.is_some() && !images.contains(&part.image));
        Pass { targets, area: self.area(level), layers, view_mask, drawn, sampled, is_dynamic: self.one_in(2) }
    }

    fn target(&mut self, image: usize, first_level: u32, layers: u32, drawn: Aspects) -> Target {
        let (aspects, first_layer) = (format::aspects(FORMATS[image]), self.below(LAYERS - layers + 1));
        Target {
            part: Part { image, range: Subresources { aspects, first_level, levels: 1, first_layer, layers } },
            operations: each_aspect(aspects).map(|aspect| self.operations(aspect, drawn.contains(aspect))).collect(),
            starts_undefined: self.one_in(5),
        }
    }

    fn operations(&mut self, aspect: Aspects, is_drawn: bool) -> (Aspects, Load, Store) {
        loop {
            let load = self.pick(&[Load::LOAD, Load::LOAD, Load::CLEAR, Load::DONT_CARE, Load::NONE_KHR]);
            let store = self.pick(&[Store::STORE, Store::STORE, Store::STORE, Store::DONT_CARE, Store::NONE]);
            let is_up_to_driver = match (load, store) {
                (Load::NONE_KHR, Store::STORE) => true,
                (Load::NONE_KHR, _) | (Load::LOAD, Store::NONE) => is_drawn,
                _ => false,
            };
            if self.freedom == Freedom::Any || !is_up_to_driver {
                return (aspect, load, store);
            }
        }
    }
}
