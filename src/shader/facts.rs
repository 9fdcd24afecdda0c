//! What the tracker and the rules need to know about one shader.

use std::sync::Arc;

use ash::vk::ShaderStageFlags as Stage;
use rustc_hash::FxHashMap;
use spirv::{Op, StorageClass};

use super::Variant;
use super::buffers::BufferUses;
use super::coverage::SimpleVertexShader;
use super::evaluate::{Inputs, Interpreter};
use super::flow::{Flow, Marks};
use super::graph::{BuildError, Graph};
use super::interface::Interface;
use super::module::{Id, Module, ParseError};
use super::own_pixel::Prover;
use super::profile::Profile;
use super::sample_coordinates::sampled_at_inputs;
use super::traits::Traits;
use crate::shader::Slots;

/// Longer shaders are not interpreted, since those that fill the screen with one colour are only a few lines long.
const MAX_EVALUATED_INSTRUCTIONS: usize = 400;
/// A shader that the analysis gave up on counts as too long only if this many instructions had been seen.
const MIN_TOO_LONG_INSTRUCTIONS: usize = 10_000;

/// Which texels of an image a shader can access. Later variants allow more than earlier ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reach {
    /// The fragment shader reads only the texel under its own fragment.
    OwnPixel,
    /// The fragment shader samples only at the input with this location, which the draw may make its own position.
    AtInput(u8),
    /// Any texel, but only from the fragment shader.
    AnyPixel,
    Anywhere,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct ImageUse {
    pub set: u32,
    pub binding: u32,
    pub reach: Reach,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Facts {
    pub stage: Stage,
    /// A hash of the module's code, or zero if the code is unknown.
    pub digest: u32,
    /// The bindings whose texels the shader accesses. It is `None` if the shader may access any.
    pub images: Option<Vec<ImageUse>>,
    /// The locations that a fragment shader may write.
    pub color_outputs: Slots,
    pub reads_tile_image: bool,
    /// The shader may write a buffer or an image.
    pub has_side_effects: bool,
    /// The shader gives every fragment the same colours, and does nothing else.
    pub is_constant_color: bool,
    pub simple_vertex_shader: Option<Arc<SimpleVertexShader>>,
    pub buffers: BufferUses,
    pub traits: Traits,
    pub interface: Interface,
    /// The sets and bindings that the shader's layout must have, sorted. It is `None` if they are not known.
    pub bindings: Option<Vec<(u32, u32)>>,
    pub profile: Arc<Profile>,
}

impl Facts {
    /// The facts to assume for a shader that cannot be read, and so may do anything.
    pub fn unknown(stage: Stage) -> Self {
        Self {
            stage,
            digest: 0,
            images: None,
            color_outputs: if stage.contains(Stage::FRAGMENT) { Slots::COLORS } else { Slots::empty() },
            reads_tile_image: stage.contains(Stage::FRAGMENT),
            has_side_effects: true,
            is_constant_color: false,
            simple_vertex_shader: None,
            buffers: BufferUses::ANY,
            traits: Traits::UNKNOWN,
            interface: Interface::default(),
            bindings: None,
            profile: Arc::new(Profile { stage, ..Profile::default() }),
        }
    }

    pub(super) fn of(module: &Module, words: &[u32], variant: &Variant) -> Result<Self, ParseError> {
        let (mut flow, stage) = (Flow::of(module)?, variant.stage);
        let is_fragment = stage == Stage::FRAGMENT;
        mark_fetches(&mut flow, is_fragment);
        let outputs: Vec<_> = (module.variables())
            .filter(|&(id, class)| is_fragment && class == Some(StorageClass::Output) && is_written(&flow, id))
            .map(|(id, _)| id)
            .collect();
        let is_simple = flow.instruction_count <= MAX_EVALUATED_INSTRUCTIONS && !flow.has_side_effects;
        let graph = Graph::of(module);
        let simple_graph = graph.as_ref().ok().filter(|_| is_simple);
        let is_constant_color = simple_graph.is_some_and(|graph| is_fragment && are_constant_colors(graph, &outputs));
        let simple_vertex_shader = match simple_graph {
            Some(graph) if stage == Stage::VERTEX => SimpleVertexShader::of(graph, words, variant).map(Arc::new),
            _ => None,
        };
        let sampled_at = graph.as_ref().ok().filter(|_| is_fragment).map(sampled_at_inputs).unwrap_or_default();
        let (traits, interface, profile) = match graph {
            Ok(graph) => (Traits::of(&graph, stage), Interface::of(&graph, stage), Profile::of(&graph, &flow, stage)),
            Err(stop) => {
                let is_too_long = matches!(stop, BuildError::TooLong(MIN_TOO_LONG_INSTRUCTIONS..));
                (Traits::UNKNOWN, Interface::default(), Profile::unfinished(stage, is_too_long))
            }
        };
        Ok(Self {
            stage,
            digest: module.digest,
            images: images(&flow, is_fragment, &sampled_at),
            color_outputs: outputs.iter().map(|&output| locations(module, output)).collect(),
            reads_tile_image: flow.reads_tile_image,
            has_side_effects: flow.has_side_effects,
            is_constant_color,
            simple_vertex_shader,
            buffers: BufferUses::of(&flow),
            traits,
            interface,
            bindings: Some(bindings(&flow)),
            profile: Arc::new(profile),
        })
    }
}

fn mark_fetches(flow: &mut Flow, is_fragment: bool) {
    let fetches = std::mem::take(&mut flow.fetches);
    let mut prover = Prover::new(flow);
    let verdicts: Vec<_> = fetches.iter().map(|fetch| is_fragment && prover.is_at_own_pixel(fetch)).collect();
    for (fetch, is_at_own_pixel) in fetches.iter().zip(verdicts) {
        flow.mark(fetch.operand(0), if is_at_own_pixel { Marks::OWN_PIXEL } else { Marks::ANYWHERE });
    }
    flow.propagate();
}

fn is_written(flow: &Flow, output: Id) -> bool {
    let has_initializer = flow.module.definition(output).is_some_and(|variable| variable.operands.len() > 1);
    has_initializer || !flow.marks(output).is_empty()
}

fn images(flow: &Flow, is_fragment: bool, sampled_at: &FxHashMap<Id, u32>) -> Option<Vec<ImageUse>> {
    let module = flow.module;
    let mut images = Vec::new();
    for (id, class) in module.variables() {
        let marks = flow.marks(id);
        let is_opaque = matches!(class, None | Some(StorageClass::UniformConstant | StorageClass::TileAttachmentQCOM));
        if is_opaque && marks.intersects(Marks::OWN_PIXEL | Marks::ANYWHERE) {
            // For an array of images, it is not known which elements are read.
            let is_single =
                module.pointee(id).is_some_and(|of| matches!(of.op, Some(Op::TypeImage | Op::TypeSampledImage)));
            let reach = match sampled_at.get(&id) {
                _ if !is_fragment => Reach::Anywhere,
                _ if is_single && !marks.contains(Marks::ANYWHERE) => Reach::OwnPixel,
                Some(&location @ ..32) if is_single => Reach::AtInput(location as u8),
                _ => Reach::AnyPixel,
            };
            let decorations = module.decorations(id);
            images.push(ImageUse { set: decorations.set?, binding: decorations.binding?, reach });
        }
    }
    Some(images)
}

fn bindings(flow: &Flow) -> Vec<(u32, u32)> {
    let used = flow.module.variables().filter(|&(id, _)| !flow.marks(id).is_empty());
    let known = used.map(|(id, _)| flow.module.decorations(id));
    let mut bindings: Vec<_> = known.filter_map(|known| Some((known.set.unwrap_or(0), known.binding?))).collect();
    bindings.sort_unstable();
    bindings
}

fn locations(module: &Module, output: Id) -> Slots {
    let decorations = module.decorations(output);
    let count = module.pointee(output).and_then(|of| match of.op? {
        Op::TypeFloat | Op::TypeInt | Op::TypeVector => Some(1),
        Op::TypeArray if module.op_of(of.operand(0))? != Op::TypeArray => module.constant(of.operand(1)),
        _ => None,
    });
    match (decorations.location, count) {
        _ if decorations.built_in.is_some() => Slots::empty(),
        (Some(first), Some(count)) => (first..first.saturating_add(count.min(32))).map(Slots::color).collect(),
        _ => Slots::COLORS,
    }
}

fn are_constant_colors(graph: &Graph, outputs: &[Id]) -> bool {
    // Interpreting a shader costs half as much as all the rest of the analysis, and few can succeed.
    let dependencies = graph.output_dependencies(|_| true);
    if outputs.is_empty() || graph.live().any(|(value, node)| dependencies[value] && node.op == Op::Load) {
        return false;
    }
    let Some(interpreter) = Interpreter::run(graph.module, Inputs::default()) else { return false };
    outputs.iter().all(|&output| {
        graph.module.decorations(output).location.is_some()
            && interpreter.contents(output).is_some_and(|words| words.iter().all(Option::is_some))
    })
}
