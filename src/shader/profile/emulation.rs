//! Work that a shader does in place of a command or of fixed-function hardware.

use std::cell::LazyCell;

use ash::vk::ShaderStageFlags as Stage;
use spirv::{BuiltIn, Dim, Op, StorageClass as Class};

use super::ProfileContext;
use crate::shader::evaluate::{Inputs, Interpreter, Vertex};
use crate::shader::flow::Flow;
use crate::shader::graph::{Graph, Node, RegionKind, UNDEFINED, is_comparison};
use crate::shader::symbols::SourceRef;

/// How many operations may lie between a built-in and the index that is made from it.
const MAX_INDEX_STEPS: usize = 16;
/// Longer shaders are not interpreted, since one that covers the screen is only a few lines long.
const MAX_EVALUATED_INSTRUCTIONS: usize = 400;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Emulation {
    /// The buffer of a compute shader that only stores one word to each element in turn.
    pub filled: Option<SourceRef>,
    /// A buffer that a vertex shader with no attributes steps through by the vertex index.
    pub pulled: Option<SourceRef>,
    /// The shader is one half of a blit: a vertex shader that maps a whole texture onto the viewport without rotating
    /// it, or a fragment shader that only outputs what it samples.
    pub blits: bool,
}

impl Emulation {
    pub(super) fn of(context: &ProfileContext, flow: &Flow) -> Self {
        let graph = context.graph;
        let is_attribute = |&(_, pointer): &(&Node, &Node)| is_located(graph, pointer, Class::Input);
        match context.stage {
            Stage::COMPUTE => Self { filled: filled(context), ..Self::default() },
            Stage::FRAGMENT => Self { blits: passes_on_sample(graph), ..Self::default() },
            Stage::VERTEX if !context.accesses.iter().any(is_attribute) => Self {
                filled: None,
                pulled: pulled(context),
                blits: flow.instruction_count <= MAX_EVALUATED_INSTRUCTIONS && spans_texture(context).is_some(),
            },
            _ => Self::default(),
        }
    }
}

fn is_located(graph: &Graph, pointer: &Node, class: Class) -> bool {
    graph.module.decorations(graph.variable(pointer)).location.is_some() && graph.class(pointer) == Some(class)
}

fn filled(context: &ProfileContext) -> Option<SourceRef> {
    let graph = context.graph;
    // A loop may leave gaps between its iterations, or wait for another invocation.
    graph.regions.iter().all(|region| region.kind != RegionKind::Loop).then_some(())?;
    let is_plain = |node: &Node| match node.op {
        Op::Load => {
            let pointer = graph.operand(node, 0);
            graph.is_uniform(pointer) || graph.class(pointer) == Some(Class::Input)
        }
        Op::Store => fills(context, node),
        // Tests for equality pick single elements.
        Op::IEqual | Op::INotEqual => false,
        Op::Bitcast | Op::IAdd | Op::ArrayLength | Op::LogicalNot | Op::Branch | Op::CompositeConstruct => true,
        op => node.is_pointer() || is_comparison(op) || !node.has_effect && !node.is_varying(),
    };
    let (_, store) =
        graph.live().all(|(_, node)| is_plain(node)).then(|| graph.live().find(|it| it.1.has_effect))??;
    (store.op == Op::Store).then(|| context.symbols.member(graph.operand(store, 0), store))
}

/// Whether neighbouring invocations store the same word, with no gaps between them.
fn fills(context: &ProfileContext, store: &Node) -> bool {
    let (graph, sizes) = (context.graph, &context.sizes);
    let (pointer, value) = (graph.operand(store, 0), graph.operand(store, 1));
    let (array, mut index) = (graph.operand(pointer, 0), graph.operand(pointer, 1));
    let is_splat = value.op == Op::CompositeConstruct && value.operands.windows(2).all(|it| it[0] == it[1]);
    let word = if is_splat { graph.operand(value, 0) } else { value };
    // The host knows a push constant, but perhaps not what a buffer holds.
    let is_pushed = word.op == Op::Load && graph.class(graph.operand(word, 0)) == Some(Class::PushConstant);
    for _ in 0..MAX_INDEX_STEPS {
        index = match (index.op, [0, 1].map(|place| graph.operand(index, place))) {
            (Op::Bitcast, [inner, _]) => inner,
            (Op::IAdd, [inner, offset] | [offset, inner]) if !offset.is_varying() => inner,
            _ => break,
        };
    }
    let id = graph.operand(index, 0);
    matches!(graph.class(pointer), Some(Class::Uniform | Class::StorageBuffer))
        && (word.op == Op::Constant || is_pushed && !word.is_varying() && sizes.get(word.of) == Some(4))
        && (graph.is_array(array.of) && !array.is_varying())
        && sizes.get(pointer.of).is_some_and(|size| Some(size) == sizes.stride(graph, &context.symbols, array.of))
        && (context.loads(index, BuiltIn::GlobalInvocationId) && graph.constant(id.operand(1)) == Some(0))
}

fn pulled(context: &ProfileContext) -> Option<SourceRef> {
    let graph = context.graph;
    let by_instance = LazyCell::new(|| context.derived_from(|node| context.loads(node, BuiltIn::InstanceIndex)));
    graph.live().find_map(|(value, node)| {
        let source = graph.operand(node, 0);
        let pointer = match node.op {
            Op::Load if !graph.is_uniform(source) && graph.class(source) != Some(Class::UniformConstant) => {
                graph.steps(source).iter().any(|step| follows_vertex(context, graph.operand(step, 1))).then_some(source)
            }
            Op::ImageFetch if graph.dimensions(source.of) == Some(Dim::DimBuffer) => {
                graph.image(node).filter(|_| follows_vertex(context, graph.operand(node, 1)))
            }
            _ => None,
        }?;
        // An attribute steps by the vertex or by the instance, and never by both.
        (!by_instance[value]).then_some(())?;
        Some(match pointer.root {
            UNDEFINED => SourceRef { name: "a device address".into(), ..context.symbols.line_only(node) },
            _ => context.symbols.variable(pointer, node),
        })
    })
}

/// Whether an index is the vertex index with a stride and an offset. One that is divided, as for sprites, is not.
fn follows_vertex(context: &ProfileContext, index: &Node) -> bool {
    let (graph, mut waiting) = (context.graph, smallvec::SmallVec::<[_; 4]>::from_elem(index, 1));
    for _ in 0..MAX_INDEX_STEPS {
        let Some(node) = waiting.pop() else { break };
        match (node.op, [0, 1].map(|place| graph.operand(node, place))) {
            _ if context.loads(node, BuiltIn::VertexIndex) => return true,
            (Op::Bitcast | Op::ISub, [inner, _]) => waiting.push(inner),
            (Op::IAdd, both) => waiting.extend(both),
            (Op::IMul, [inner, stride] | [stride, inner]) if !stride.is_varying() => waiting.push(inner),
            _ => {}
        }
    }
    false
}

fn passes_on_sample(graph: &Graph) -> bool {
    let mut effects = graph.live().map(|(_, node)| node).filter(|node| node.has_effect);
    let (Some(store), None) = (effects.next(), effects.next()) else { return false };
    let (output, sample) = (graph.operand(store, 0), graph.operand(store, 1));
    let place = graph.operand(sample, 1);
    let has_plain_level = match sample.op {
        Op::ImageSampleImplicitLod => sample.operands.len() == 2,
        Op::ImageSampleExplicitLod => sample.operands.len() == 3 && !graph.operand(sample, 2).is_dynamic(),
        _ => false,
    };
    (has_plain_level && store.op == Op::Store && graph.regions[store.region].control == UNDEFINED)
        && (output.op == Op::Variable && is_located(graph, output, Class::Output))
        && (graph.dimensions(graph.operand(sample, 0).of) == Some(Dim::Dim2D) && graph.lanes(place.of) == 2)
        && (place.op == Op::Load && is_located(graph, graph.operand(place, 0), Class::Input))
}

/// Succeeds if a vertex shader maps a whole texture onto the viewport as a blit could. A blit can mirror either axis,
/// but cannot rotate the image.
fn spans_texture(context: &ProfileContext) -> Option<()> {
    let (graph, module) = (context.graph, context.graph.module);
    // Interpreting the shader is slow, and can succeed only if it reads nothing else.
    context
        .accesses
        .iter()
        .all(|(user, _)| user.op == Op::Store || context.loads(user, BuiltIn::VertexIndex))
        .then_some(())?;
    let mut outputs = graph.variables(Class::Output);
    outputs.retain(|&id| module.decorations(id).location.is_some());
    let &[output] = &outputs[..] else { return None };
    let mut directions = [[true; 2]; 2];
    for index in 0..3 {
        let interpreter =
            Interpreter::run(module, Inputs { vertex: Some(&Vertex { index, ..Vertex::default() }), constants: &[] })?;
        let (&[Some(u), Some(v)], [x, y, _, 1.0]) = (interpreter.contents(output)?, interpreter.position()?) else {
            return None;
        };
        for ([forward, mirrored], (texture, screen)) in directions.iter_mut().zip([(u, x), (v, y)]) {
            let centred = 2.0 * f32::from_bits(texture) - 1.0;
            (*forward, *mirrored) = (*forward && centred == screen, *mirrored && centred == -screen);
        }
    }
    directions.iter().all(|axis| axis.contains(&true)).then_some(())
}
