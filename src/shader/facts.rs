//! What the tracker and the rules need to know about one shader.

use std::sync::Arc;

use ash::vk::ShaderStageFlags as Stage;
use spirv::{BuiltIn, Op, StorageClass};

use super::coverage::Coverage;
use super::evaluate::Interpreter;
use super::flow::{Flow, Marks};
use super::graph::{BuildError, Graph};
use super::interface::Interface;
use super::module::{Id, Module, ParseError};
use super::own_pixel::Prover;
use super::profile::Profile;
use super::traits::Traits;
use crate::shader::Slots;

/// Longer shaders are not interpreted, since those that fill the screen with one colour are only a few lines long.
const MAX_EVALUATED_INSTRUCTIONS: usize = 400;
/// A shader that the analysis gave up on counts as too long only if this many instructions had been seen.
const MIN_TOO_LONG_INSTRUCTIONS: usize = 10_000;

/// Which texels of an image a shader can access. Each variant includes the ones before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reach {
    /// The fragment shader reads only the texel under its own fragment.
    OwnPixel,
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
    pub coverage: Coverage,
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
            coverage: Coverage::empty(),
            traits: Traits::UNKNOWN,
            interface: Interface::default(),
            bindings: None,
            profile: Arc::new(Profile { stage, ..Profile::default() }),
        }
    }

    pub(super) fn of(module: &Module, stage: Stage) -> Result<Self, ParseError> {
        let mut flow = Flow::of(module)?;
        let is_fragment = stage == Stage::FRAGMENT;
        mark_fetches(&mut flow, is_fragment);
        let outputs: Vec<_> = (module.variables())
            .filter(|&(id, class)| is_fragment && class == Some(StorageClass::Output) && is_written(&flow, id))
            .map(|(id, _)| id)
            .collect();
        let is_simple = flow.instruction_count <= MAX_EVALUATED_INSTRUCTIONS && !flow.has_side_effects;
        let graph = Graph::of(module);
        let is_evaluated = is_simple && graph.as_ref().is_ok_and(|graph| needs_only_the_vertex_index(graph, stage));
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
            images: images(&flow, is_fragment),
            color_outputs: outputs.iter().map(|&output| locations(module, output)).collect(),
            reads_tile_image: flow.reads_tile_image,
            has_side_effects: flow.has_side_effects,
            is_constant_color: is_evaluated && !outputs.is_empty() && are_constant_colors(module, &outputs),
            coverage: if is_evaluated && stage == Stage::VERTEX { Coverage::of(module) } else { Coverage::empty() },
            traits,
            interface,
            bindings: Some(bindings(&flow)),
            profile: Arc::new(profile),
        })
    }
}

/// Whether interpreting the shader can give its position or its colours. That is true of few shaders, and interpreting
/// one costs half as much as all the rest of the analysis.
fn needs_only_the_vertex_index(graph: &Graph, stage: Stage) -> bool {
    let dependencies = match stage {
        Stage::VERTEX => graph.position_dependencies(),
        Stage::FRAGMENT => graph.output_dependencies(|_| true),
        _ => return false,
    };
    let is_index = |pointer| graph.module.decorations(graph.variable(pointer)).built_in == Some(BuiltIn::VertexIndex);
    graph.live().all(|(value, node)| !dependencies[value] || node.op != Op::Load || is_index(graph.operand(node, 0)))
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

fn images(flow: &Flow, is_fragment: bool) -> Option<Vec<ImageUse>> {
    let module = flow.module;
    let mut images = Vec::new();
    for (id, class) in module.variables() {
        let marks = flow.marks(id);
        let is_opaque = matches!(class, None | Some(StorageClass::UniformConstant | StorageClass::TileAttachmentQCOM));
        if is_opaque && marks.intersects(Marks::OWN_PIXEL | Marks::ANYWHERE) {
            // For an array of images, it is not known which elements are read.
            let is_single =
                module.pointee(id).is_some_and(|of| matches!(of.op, Some(Op::TypeImage | Op::TypeSampledImage)));
            let reach = match is_fragment {
                true if is_single && !marks.contains(Marks::ANYWHERE) => Reach::OwnPixel,
                true => Reach::AnyPixel,
                false => Reach::Anywhere,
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

fn are_constant_colors(module: &Module, outputs: &[Id]) -> bool {
    Interpreter::run(module, None).is_some_and(|interpreter| {
        outputs.iter().all(|&output| {
            module.decorations(output).location.is_some()
                && interpreter.contents(output).is_some_and(|words| words.iter().all(Option::is_some))
        })
    })
}
