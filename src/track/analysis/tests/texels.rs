//! The reference model of contents: what the specification says of each texel, with none of the tracker's reasoning.
//!
//! A value is a hash of all that produced it. Whatever is made from an undefined value is undefined.

use std::collections::BTreeMap;

use ash::vk::{self, AttachmentLoadOp as Load, AttachmentStoreOp as Store, ImageAspectFlags as Aspects};

use super::program::*;

/// `None` is undefined.
pub type Value = Option<u64>;
/// The values that leave the device, by frame and by the step that reads them back. A frame's end has no step.
pub type Outputs = BTreeMap<(usize, Option<usize>), Vec<Value>>;

const PLANE: usize = (SIDE * SIDE) as usize;
const IMAGE: usize = 2 * (LEVELS * LAYERS) as usize * PLANE;

fn mix(a: Value, b: Value) -> Value {
    let mixed = (a?.rotate_left(23) ^ b?).wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    Some(mixed ^ mixed >> 29)
}

/// Where the plane of a part's first level begins in memory.
fn plane(part: Part, aspect: Aspects, layer: u32) -> usize {
    let level = u32::from(aspect == Aspects::STENCIL) * LEVELS + part.range.first_level;
    part.image * IMAGE + (level * LAYERS + part.range.first_layer + layer) as usize * PLANE
}

/// The places of a rectangle's texels in a plane.
fn pixels(vk::Rect2D { offset, extent }: vk::Rect2D) -> Vec<usize> {
    let (x, y, mut all) = (offset.x as u32, offset.y as u32, Vec::new());
    for y in y..y + extent.height {
        all.extend((y * SIDE + x) as usize..(y * SIDE + x + extent.width) as usize);
    }
    all
}

pub fn texels(mut part: Part, area: Option<vk::Rect2D>) -> Vec<usize> {
    let mut all = Vec::new();
    for level in part.range.level_range() {
        part.range.first_level = level;
        let pixels = pixels(area.unwrap_or(whole(level)));
        for aspect in each_aspect(part.range.aspects) {
            for layer in 0..part.range.layers {
                let start = plane(part, aspect, layer);
                all.extend(pixels.iter().map(|pixel| start + pixel));
            }
        }
    }
    all
}

/// Buffers lie behind the images.
pub fn words(words: &Words) -> Vec<usize> {
    words.range.clone().map(|word| IMAGES * IMAGE + (words.buffer as u64 * WORDS + word) as usize).collect()
}

/// One aspect of one layer of an attachment, while a pass runs.
struct Tile {
    plane: usize,
    values: [Value; PLANE],
    store: Store,
    is_written: bool,
}

struct Model {
    memory: Vec<Value>,
    aliases_share: bool,
    frame: usize,
    outputs: Outputs,
}

pub fn run(frames: &[Vec<Step>], aliases_share: bool) -> Outputs {
    let mut memory = vec![None; IMAGES * IMAGE];
    memory.extend((0..BUFFERS as u64 * WORDS).map(Some));
    let mut model = Model { memory, aliases_share, frame: 0, outputs: Outputs::new() };
    for steps in frames {
        steps.iter().for_each(|step| model.step(step));
        // The host may read any buffer.
        let shown = [&model.memory[PRESENTED * IMAGE..][..IMAGE / 4], &model.memory[IMAGES * IMAGE..]].concat();
        model.outputs.insert((model.frame, None), shown);
        model.frame += 1;
    }
    model.outputs
}

/// The value that a clear command writes.
pub fn clear_value(step: usize) -> u64 {
    1_000_000 + step as u64
}

impl Model {
    fn read(&self, places: &[usize]) -> Vec<Value> {
        places.iter().map(|&place| self.memory[place]).collect()
    }

    /// Repeats `values` if there are too few.
    fn write(&mut self, places: &[usize], values: &[Value]) {
        let alias = ALIASES.iter().position(|&it| it == places[0] / IMAGE).map(|it| ALIASES[1 - it] * IMAGE);
        if let Some(alias) = alias.filter(|_| !self.aliases_share) {
            self.memory[alias..alias + IMAGE].fill(None);
        }
        for (index, &place) in places.iter().enumerate() {
            self.memory[place] = values[index % values.len()];
            if let Some(alias) = alias.filter(|_| self.aliases_share) {
                self.memory[alias + place % IMAGE] = self.memory[place];
            }
        }
    }

    fn step(&mut self, step: &Step) {
        let own = mix(Some(step.id as u64), Some(self.frame as u64));
        let (places, values) = match &step.action {
            Action::Pass(pass) => return self.render(std::slice::from_ref(pass)),
            Action::Joined(passes) => return self.render(passes),
            Action::Clear(part) => (texels(*part, None), vec![Some(clear_value(step.id))]),
            Action::Copy { from, to, area } | Action::Resolve { from, to, area } => {
                (texels(*to, Some(*area)), self.read(&texels(*from, Some(*area))))
            }
            Action::Blit { from, to } => {
                let (places, source) = (texels(*to, None), self.read(&texels(*from, None)));
                let filtered = source.chunks((source.len() / places.len()).max(1));
                (places, filtered.map(|chunk| chunk.iter().copied().fold(own, mix)).collect())
            }
            Action::Upload { from, to, area } => (texels(*to, Some(*area)), self.read(&words(from))),
            Action::Readback { from, area, to } => {
                let values = self.read(&texels(*from, Some(*area)));
                self.outputs.insert((self.frame, Some(step.id)), values.clone());
                (words(to), values)
            }
            Action::WriteBuffer { from, to } => {
                (words(to), from.as_ref().map_or(vec![own], |it| self.read(&words(it))))
            }
            Action::Dispatch(bindings) => {
                let inputs = self.shade(bindings, own, None);
                let Some(places) = bindings.storage_image.map(|part| texels(part, None)) else { return };
                let values = self.read(&places).into_iter().zip(inputs).map(|(old, input)| mix(old, input)).collect();
                (places, values)
            }
            Action::Barrier { scope: Scope::Image { part, old: vk::ImageLayout::UNDEFINED }, .. } => {
                (texels(*part, None), vec![None])
            }
            Action::Barrier { .. } => return,
        };
        self.write(&places, &values);
    }

    /// What a shader computes at each pixel. Each reads one texel, so that a few undefined ones do not spoil all.
    fn shade(&mut self, bindings: &Bindings, own: Value, tiles: Option<&[Tile]>) -> [Value; PLANE] {
        let buffer = bindings.buffer.as_ref().map(words).unwrap_or_default();
        let uniform = self.read(&buffer).into_iter().fold(own, mix);
        let mut values = [uniform; PLANE];
        if let Some(sampled) = bindings.sampled.map(|part| texels(part, None)) {
            let local = tiles.filter(|_| bindings.at_own_pixel).unwrap_or_default();
            let input = local.iter().find(|tile| tile.plane == sampled[0]);
            for (pixel, value) in values.iter_mut().enumerate() {
                let anywhere = mix(own, Some(pixel as u64)).unwrap_or(0) as usize % sampled.len();
                let place = sampled[if bindings.at_own_pixel && tiles.is_some() { pixel } else { anywhere }];
                *value = mix(*value, input.map_or(self.memory[place], |tile| tile.values[pixel]));
            }
        }
        if bindings.writes_buffer && !buffer.is_empty() {
            self.write(&buffer, &[if bindings.at_own_pixel && tiles.is_some() { uniform } else { values[0] }]);
        }
        values
    }

    /// Runs the draws of all `passes` between one set of loads and one set of stores.
    fn render(&mut self, passes: &[Pass]) {
        let mut tiles = Vec::new();
        for pass in passes {
            pass.targets.iter().for_each(|target| self.load(pass, target, &mut tiles));
            pass.draws.iter().for_each(|draw| self.draw(pass, draw, &mut tiles));
            for (layer, to) in pass.rendered_layers().filter_map(|layer| Some((layer, pass.resolve?))) {
                let [from, to] = [pass.targets[0].part, to].map(|part| plane(part, Aspects::COLOR, layer));
                let values = tiles.iter().find(|tile| tile.plane == from).map_or([None; PLANE], |tile| tile.values);
                tiles.retain(|tile| tile.plane != to);
                tiles.push(Tile { plane: to, values, store: Store::STORE, is_written: true });
            }
        }
        let area = pixels(passes[0].area);
        for tile in tiles.iter().filter(|tile| tile.store != Store::NONE || tile.is_written) {
            let kept = |&pixel: &usize| tile.values[pixel].filter(|_| tile.store == Store::STORE);
            let places: Vec<_> = area.iter().map(|pixel| tile.plane + pixel).collect();
            self.write(&places, &area.iter().map(kept).collect::<Vec<_>>());
        }
    }

    fn load(&mut self, pass: &Pass, target: &Target, tiles: &mut Vec<Tile>) {
        for layer in pass.rendered_layers() {
            for &Operations { aspect, load, store, clear_value } in &target.operations {
                let plane = plane(target.part, aspect, layer);
                if target.starts_undefined {
                    self.write(&(plane..plane + PLANE).collect::<Vec<_>>(), &[None]);
                }
                let is_untouched = |it: &Draw| !(it.tested | it.written).contains(aspect);
                if (load, store) == (Load::NONE_KHR, Store::NONE) && pass.draws.iter().all(is_untouched) {
                    continue;
                }
                let mut values = [Some(clear_value).filter(|_| load == Load::CLEAR); PLANE];
                if load == Load::LOAD {
                    values.copy_from_slice(&self.memory[plane..plane + PLANE]);
                }
                let is_written = matches!(load, Load::CLEAR | Load::DONT_CARE);
                match tiles.iter_mut().find(|tile| tile.plane == plane) {
                    Some(tile) => {
                        tile.store = if store == Store::NONE { tile.store } else { store };
                        if load == Load::CLEAR {
                            (tile.values, tile.is_written) = (values, true);
                        }
                    }
                    None => tiles.push(Tile { plane, values, store, is_written }),
                }
            }
        }
    }

    fn draw(&mut self, pass: &Pass, draw: &Draw, tiles: &mut [Tile]) {
        let shaded = match draw.shape {
            Shape::Clear | Shape::Constant => [Some(draw.value); PLANE],
            _ => self.shade(&draw.bindings, mix(Some(draw.value), Some(self.frame as u64)), Some(tiles)),
        };
        let reaches_layers = pass.view_mask != 0 || matches!(draw.shape, Shape::Partial | Shape::Clear);
        for layer in pass.rendered_layers().filter(|&layer| layer == 0 || reaches_layers) {
            let mut own = Vec::new();
            for target in &pass.targets {
                for aspect in each_aspect(target.part.range.aspects & (draw.tested | draw.written)) {
                    let plane = plane(target.part, aspect, layer);
                    own.extend(tiles.iter().position(|tile| tile.plane == plane).map(|tile| (aspect, tile)));
                }
            }
            let is_covered =
                |&pixel: &usize| draw.shape != Shape::Partial || !(pixel as u64 + draw.value).is_multiple_of(3);
            for pixel in pixels(draw.scissor).into_iter().filter(is_covered) {
                let tested = own.iter().filter(|(aspect, _)| draw.tested.contains(*aspect));
                let may_fail = tested.clone().next().is_some();
                let value = tested.map(|&(_, tile)| tiles[tile].values[pixel]).fold(shaded[pixel], mix);
                for &(aspect, tile) in own.iter().filter(|(aspect, _)| draw.written.contains(*aspect)) {
                    let Tile { values, is_written, .. } = &mut tiles[tile];
                    let keeps_old = may_fail || draw.shape == Shape::Blended && aspect == Aspects::COLOR;
                    (values[pixel], *is_written) = (if keeps_old { mix(values[pixel], value) } else { value }, true);
                }
            }
        }
    }
}
