//! The naive model: what the specification says of each pixel, with no thought for speed.

use std::collections::BTreeSet;

use ash::vk::{self, AttachmentLoadOp as Load, AttachmentStoreOp as Store, ImageAspectFlags as Aspects};
use rustc_hash::FxHashMap;

use super::frames::{Part, Pass, Program, Step, Target, each_aspect, whole};
use super::{Subject, Verdicts};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Address {
    image: usize,
    aspect: Aspects,
    level: u32,
    layer: u32,
    x: u32,
    y: u32,
}

#[derive(Clone, Copy, Default)]
struct Pixel {
    is_defined: bool,
    /// The step that stored or cleared it.
    writer: Option<usize>,
}

#[derive(Default)]
struct Model {
    pixels: FxHashMap<Address, Pixel>,
    written: BTreeSet<Subject>,
    read: BTreeSet<Subject>,
    undefined: BTreeSet<Subject>,
}

pub fn judge(program: &Program) -> Verdicts {
    let mut model = Model::default();
    program.steps.iter().enumerate().for_each(|(index, step)| model.run(index, step));

    let Model { pixels, written, read, undefined } = model;
    let present: BTreeSet<_> = pixels.iter().filter_map(|(at, pixel)| Some((pixel.writer?, at.image))).collect();
    let mut unread = &written - &read;
    unread.retain(|&(step, image, _)| !present.contains(&(step, image)));
    // A clear is one command, which any read of any aspect justifies.
    unread.retain(|&(step, ..)| !matches!(program.steps[step], Step::Clear(_)) || read.iter().all(|it| it.0 != step));
    Verdicts { unread, undefined }
}

fn addresses(Part { image, range }: Part, area: Option<vk::Rect2D>) -> Vec<Address> {
    let mut all = Vec::new();
    for aspect in each_aspect(range.aspects) {
        for level in range.level_range() {
            let vk::Rect2D { offset, extent } = area.unwrap_or(whole(level));
            for layer in range.layer_range() {
                for y in (offset.y as u32..).take(extent.height as usize) {
                    let row = (offset.x as u32..).take(extent.width as usize);
                    all.extend(row.map(|x| Address { image, aspect, level, layer, x, y }));
                }
            }
        }
    }
    all
}

impl Model {
    fn run(&mut self, index: usize, step: &Step) {
        match *step {
            Step::Pass(ref pass) => {
                pass.sampled.into_iter().for_each(|part| self.read_all(part, None));
                pass.targets.iter().for_each(|target| self.render(index, pass, target));
            }
            Step::Clear(part) => self.fill(part, None, Pixel { is_defined: true, writer: Some(index) }),
            Step::Copy { from, to, area } => {
                from.into_iter().for_each(|part| self.read_all(part, Some(area)));
                to.into_iter().for_each(|part| self.fill(part, Some(area), Pixel { is_defined: true, writer: None }));
            }
            Step::Dispatch { sampled } => self.read_all(sampled, None),
            Step::Transition { part, from_undefined: true } => self.fill(part, None, Pixel::default()),
            Step::Transition { .. } => {}
        }
    }

    fn render(&mut self, index: usize, pass: &Pass, target: &Target) {
        let is_rendered =
            |at: &Address| pass.view_mask == 0 || pass.view_mask >> (at.layer - target.part.range.first_layer) & 1 == 1;
        if target.starts_undefined {
            // A render pass object transitions only the views that it renders; a barrier, all the layers that it names.
            let discarded = addresses(target.part, None).into_iter().filter(|at| pass.is_dynamic || is_rendered(at));
            discarded.for_each(|at| self.put(at, Pixel::default()));
        }
        for &(aspect, load, store) in &target.operations {
            let is_drawn = pass.drawn.is_some_and(|drawn| drawn.contains(aspect));
            let is_modified = is_drawn || load == Load::CLEAR || load == Load::DONT_CARE;
            let mut loads_something = false;
            for at in
                addresses(target.part, Some(pass.area)).into_iter().filter(|at| at.aspect == aspect).filter(is_rendered)
            {
                let is_loaded = load == Load::LOAD && self.read(at);
                loads_something |= is_loaded;
                match store {
                    Store::STORE => {
                        self.put(
                            at,
                            Pixel { is_defined: is_loaded || is_drawn || load == Load::CLEAR, writer: Some(index) },
                        );
                    }
                    Store::NONE if !is_modified => {}
                    _ => self.put(at, Pixel::default()),
                }
            }
            if load == Load::LOAD && !loads_something {
                self.undefined.insert((index, target.part.image, aspect));
            }
        }
    }

    /// Returns whether the pixel is defined.
    fn read(&mut self, at: Address) -> bool {
        let pixel = self.pixels.get(&at).copied().unwrap_or_default();
        self.read.extend(pixel.writer.map(|step| (step, at.image, at.aspect)));
        pixel.is_defined
    }

    fn read_all(&mut self, part: Part, area: Option<vk::Rect2D>) {
        addresses(part, area).into_iter().for_each(|at| _ = self.read(at));
    }

    fn put(&mut self, at: Address, pixel: Pixel) {
        self.written.extend(pixel.writer.map(|step| (step, at.image, at.aspect)));
        self.pixels.insert(at, pixel);
    }

    fn fill(&mut self, part: Part, area: Option<vk::Rect2D>, pixel: Pixel) {
        addresses(part, area).into_iter().for_each(|at| self.put(at, pixel));
    }
}
