//! Random programs. Each keeps to a few images, and mostly to whole top levels, so that its steps meet.

use ash::vk::{self, AttachmentLoadOp as Load, AttachmentStoreOp as Store, ImageAspectFlags as Aspects};

use super::program::*;
use crate::model::{Masks, Subresources};

const DEPTH_STENCIL: [Aspects; 4] = [Aspects::empty(), Aspects::DEPTH, Aspects::STENCIL, Aspects::from_raw(0b110)];

pub struct Dice {
    state: u64,
    colors: Vec<usize>,
    depths: Vec<usize>,
    passes: Vec<Pass>,
}

impl Dice {
    pub fn new(seed: u64) -> Self {
        let state = seed.wrapping_mul(0x9e37_79b9_7f4a_7c15);
        Self { state, colors: Vec::new(), depths: Vec::new(), passes: Vec::new() }
    }

    /// A linear congruential generator, of which only the high bits are good.
    fn below(&mut self, limit: u32) -> u32 {
        self.state = self.state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (((self.state >> 32) * u64::from(limit)) >> 32) as u32
    }

    pub fn one_in(&mut self, odds: u32) -> bool {
        self.below(odds) == 0
    }

    pub fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len() as u32) as usize].clone()
    }

    pub fn program(&mut self, has_aliases: bool) -> Program {
        let colors: [&[usize]; 5] = [&[0, 1], &[0, 1, 2], &[0, 1, 2], &[0, 5, 6], &[0, 1, 5, 6]];
        self.colors = self.pick(&colors[..if has_aliases { 5 } else { 3 }]).to_vec();
        self.depths = self.pick::<&[usize]>(&[&[PACKED], &[PLANAR], &[PACKED, PLANAR]]).to_vec();
        let mut program = Program { aliases_share: self.one_in(2), has_two_queues: self.one_in(8), steps: Vec::new() };
        for image in [&self.colors[..], &self.depths, &[MULTISAMPLED, TEXTURE]].concat() {
            if !self.one_in(8) {
                program.push(When::StartUp, Action::Clear(Part::all_of(image)));
            }
        }
        for _ in 0..4 + self.below(8) {
            let when = if self.one_in(8) { self.pick(&[When::Even, When::Odd]) } else { When::Always };
            program.push(when, self.action());
        }
        program
    }

    fn value(&mut self) -> u64 {
        self.below(1000).into()
    }

    /// The start and length of a run within `0..limit`.
    fn run(&mut self, limit: u32) -> (u32, u32) {
        let start = self.below(limit);
        (start, 1 + self.below(limit - start))
    }

    fn area(&mut self, within: vk::Rect2D) -> vk::Rect2D {
        if !self.one_in(4) {
            return within;
        }
        let ((x, width), (y, height)) = (self.run(within.extent.width), self.run(within.extent.height));
        let offset = vk::Offset2D { x: within.offset.x + x as i32, y: within.offset.y + y as i32 };
        vk::Rect2D { offset, extent: vk::Extent2D { width, height } }
    }

    fn words(&mut self) -> Words {
        let (start, length) = self.run(WORDS as u32);
        Words { buffer: self.below(BUFFERS as u32) as usize, range: start.into()..(start + length).into() }
    }

    fn color(&mut self) -> usize {
        self.pick(&self.colors.clone())
    }

    fn image(&mut self) -> usize {
        match self.below(8) {
            0 | 1 => self.pick(&self.depths.clone()),
            2 => TEXTURE,
            _ => self.color(),
        }
    }

    fn part_of(&mut self, image: usize) -> Part {
        let Part { mut range, .. } = if self.one_in(3) { Part::all_of(image) } else { Part::top_of(image) };
        if self.one_in(5) {
            ((range.first_level, range.levels), (range.first_layer, range.layers)) =
                (self.run(levels_of(image)), self.run(LAYERS));
        }
        if range.aspects != Aspects::COLOR && self.one_in(3) {
            range.aspects = self.pick(&[Aspects::DEPTH, Aspects::STENCIL]);
        }
        Part { image, range }
    }

    fn part(&mut self) -> Part {
        let image = self.image();
        self.part_of(image)
    }

    /// One aspect of one level.
    fn plane(&mut self) -> Part {
        let Part { image, range } = self.part();
        let aspects = self.pick(&each_aspect(range.aspects).collect::<Vec<_>>());
        Part { image, range: Subresources { aspects, levels: 1, ..range } }
    }

    fn action(&mut self) -> Action {
        loop {
            let plane = self.plane();
            let (area, other) = (self.area(whole(plane.range.first_level)), Part { image: self.image(), ..plane });
            let is_color = [plane, other].iter().all(|it| format_of(it.image) == format_of(PRESENTED));
            let can_copy = is_color && are_apart(plane.image, other.image);
            let samples = self.passes.last().map(|pass| (pass.targets[0].part, pass.area));
            let samples = samples.filter(|(part, _)| part.image == MULTISAMPLED);
            return match (self.below(26), samples) {
                (..10, Some((from, area))) => {
                    let area = if self.one_in(4) { whole(0) } else { area };
                    Action::Resolve { from, to: Part { image: self.color(), ..from }, area }
                }
                (0..3, _) => Action::Clear(self.part()),
                (3 | 4, _) if can_copy && plane.range.first_level < levels_of(other.image) => {
                    Action::Copy { from: plane, to: other, area }
                }
                (5, _) if is_color && (can_copy || plane.range.first_level == 0 && plane.image == other.image) => {
                    let first_level = levels_of(other.image) - 1;
                    let to = Part { range: Subresources { first_level, ..plane.range }, ..other };
                    if to == plane { continue } else { Action::Blit { from: plane, to } }
                }
                (3..6, _) => continue,
                (6, _) => Action::Upload { from: self.words(), to: plane, area },
                (7 | 8, _) => Action::Readback { from: plane, area, to: self.words() },
                (9, _) => {
                    let to = self.words();
                    let from = Words { buffer: BUFFERS - 1 - to.buffer, ..to.clone() };
                    Action::WriteBuffer { from: self.one_in(2).then_some(from), to }
                }
                (10 | 11, _) => {
                    let written = Some(self.color()).filter(|_| self.one_in(2));
                    let storage_image = written.map(Part::top_of);
                    Action::Dispatch(Bindings { storage_image, ..self.bindings(written.as_slice()) })
                }
                (12, _) => {
                    let scope = Scope::Image { part: self.part(), old: vk::ImageLayout::UNDEFINED };
                    Action::Barrier { scope, masks: Masks::default() }
                }
                _ => Action::Pass(self.pass()),
            };
        }
    }

    fn bindings(&mut self, written: &[usize]) -> Bindings {
        let sampled = Some(self.part()).filter(|part| written.iter().all(|&it| are_apart(it, part.image)));
        let (sampled, in_vertex_shader) = (sampled.filter(|_| self.one_in(2)), self.one_in(5));
        Bindings {
            sampled,
            at_own_pixel: !in_vertex_shader && sampled.is_some_and(|it| it == Part::top_of(it.image)) && self.one_in(2),
            storage_image: None,
            buffer: self.one_in(4).then(|| self.words()),
            writes_buffer: self.one_in(3),
            in_vertex_shader,
        }
    }

    fn pass(&mut self) -> Pass {
        let goes_on = !self.passes.is_empty() && self.one_in(2);
        let mut pass = if goes_on { self.pick(&self.passes.clone()) } else { self.new_pass() };
        if goes_on && self.one_in(3) && pass.targets[0].part.range.aspects == Aspects::COLOR {
            pass.targets.retain(|target| target.part.range.aspects == Aspects::COLOR);
            let image = self.pick(&self.depths.clone());
            let range = Subresources { aspects: DEPTH_STENCIL[3], ..pass.targets[0].part.range };
            if self.one_in(2) && pass.targets[0].part.image != MULTISAMPLED {
                pass.targets.push(Target { part: Part { image, range }, ..pass.targets[0].clone() });
            }
        }
        pass.is_dynamic = self.one_in(2);
        for target in &mut pass.targets {
            target.starts_undefined = !pass.is_dynamic && !goes_on && self.one_in(6);
            let (load, store) = self.operations(goes_on);
            let operations = |aspect| {
                let (load, store) = if self.one_in(3) { self.operations(goes_on) } else { (load, store) };
                Operations { aspect, load, store, clear_value: self.value() }
            };
            target.operations = each_aspect(target.part.range.aspects).map(operations).collect();
        }
        let images: Vec<_> = pass.targets.iter().map(|it| it.part).chain(pass.resolve).map(|it| it.image).collect();
        pass.draws = (0..self.pick(&[0, 1, 1, 1, 1, 2, 2])).map(|_| self.draw(pass.area, &images)).collect();
        self.passes.push(pass.clone());
        pass
    }

    fn new_pass(&mut self) -> Pass {
        let (first, second, depth) = (self.color(), self.color(), self.pick(&self.depths.clone()));
        let images = match self.below(9) {
            0 => vec![MULTISAMPLED],
            1 => vec![depth],
            2 if are_apart(first, second) => vec![first, second],
            3..6 => vec![first, depth],
            _ => vec![first],
        };
        let first_level = u32::from(images.iter().all(|&it| levels_of(it) > 1) && self.one_in(8));
        let (first_layer, layers) = if self.one_in(4) { self.run(LAYERS) } else { (0, 1) };
        let part = |image| Part {
            image,
            range: Subresources { first_level, first_layer, layers, ..Part::top_of(image).range },
        };
        let target = |&image: &usize| Target { part: part(image), operations: Vec::new(), starts_undefined: false };
        Pass {
            targets: images.iter().map(target).collect(),
            resolve: (images[0] == MULTISAMPLED && self.one_in(2)).then(|| part(first)),
            area: self.area(whole(first_level)),
            layers,
            view_mask: if layers > 1 && self.one_in(2) { self.pick(&[0b10, 0b11]) } else { 0 },
            draws: Vec::new(),
            is_dynamic: false,
        }
    }

    fn operations(&mut self, goes_on: bool) -> (Load, Store) {
        let loads = [Load::LOAD, Load::LOAD, Load::LOAD, Load::CLEAR, Load::CLEAR, Load::DONT_CARE, Load::NONE_KHR];
        let load = if goes_on && !self.one_in(4) { Load::LOAD } else { self.pick(&loads) };
        (load, if self.one_in(5) { self.pick(&[Store::DONT_CARE, Store::NONE]) } else { Store::STORE })
    }

    fn draw(&mut self, area: vk::Rect2D, attached: &[usize]) -> Draw {
        use Shape::*;
        let shape = self.pick(&[Partial, Partial, Partial, FullScreen, FullScreen, Blended, Constant, Clear]);
        let color = if self.one_in(8) { Aspects::empty() } else { Aspects::COLOR };
        let (mut tested, mut written) = (self.pick(&DEPTH_STENCIL), color | self.pick(&DEPTH_STENCIL));
        match shape {
            Clear => (tested, written) = (Aspects::empty(), self.pick(&[Aspects::COLOR, written & !color])),
            Constant => (tested, written) = (Aspects::empty(), color),
            FullScreen if self.one_in(2) => (tested, written) = (Aspects::empty(), written & !Aspects::STENCIL),
            _ if self.one_in(2) => (tested, written) = (tested & Aspects::DEPTH, written & !Aspects::STENCIL),
            _ => tested |= written & Aspects::STENCIL,
        }
        let bindings = if matches!(shape, Clear | Constant) { Bindings::default() } else { self.bindings(attached) };
        Draw { value: self.value(), shape, scissor: self.area(area), tested, written, bindings }
    }
}

fn are_apart(a: usize, b: usize) -> bool {
    a != b && !(ALIASES.contains(&a) && ALIASES.contains(&b))
}
