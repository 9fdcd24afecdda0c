//! What a vertex shader takes in and passes on, and which of a fragment shader's colours are opaque.

use ash::vk::ShaderStageFlags as Stage;
use rustc_hash::{FxHashMap, FxHashSet};
use spirv::{Op, StorageClass as Class};

use super::graph::{Graph, Node};
use super::module::{Id, Instruction, Module};

/// The masks have one bit for each of the first 32 locations.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Interface {
    pub inputs: u32,
    /// The inputs that the position may depend on.
    pub position_inputs: u32,
    pub relaxed_inputs: u32,
    /// A lower bound on the bytes of output for each vertex, not counting the position.
    pub varying_bytes: u32,
    /// The colours whose alpha is always 1.
    pub opaque_outputs: u32,
}

impl Interface {
    pub(super) fn of(graph: &Graph, stage: Stage) -> Self {
        match stage {
            Stage::VERTEX => Self::of_vertex(graph),
            Stage::FRAGMENT => Self { opaque_outputs: opaque_outputs(graph), ..Self::default() },
            _ => Self::default(),
        }
    }

    fn of_vertex(graph: &Graph) -> Self {
        let module = graph.module;
        let dependencies = graph.position_dependencies();
        let pointers = graph.live().filter(|&(value, node)| dependencies[value] && node.op == Op::Variable);
        let needed: FxHashSet<_> = pointers.map(|(_, variable)| variable.literal).collect();
        let inputs = |keep: &dyn Fn(Id) -> bool| {
            graph
                .variables(Class::Input)
                .into_iter()
                .filter(|&id| keep(id))
                .fold(0, |mask, id| mask | locations(module, id))
        };
        let bytes = |id: Id| {
            let decorations = module.decorations(id);
            let scalars = decorations.location.and(module.pointee(id)).and_then(|of| size(module, of))?.1;
            Some(scalars.saturating_mul(if decorations.is_relaxed { 2 } else { 4 }))
        };
        Self {
            inputs: inputs(&|_| true),
            position_inputs: inputs(&|id| needed.contains(&id)),
            relaxed_inputs: inputs(&|id| module.decorations(id).is_relaxed),
            varying_bytes: graph.variables(Class::Output).into_iter().filter_map(bytes).fold(0, u32::saturating_add),
            opaque_outputs: 0,
        }
    }
}

/// The locations and the scalars of a type that is made of 32-bit numbers.
fn size<'a>(module: &'a Module, mut of: &'a Instruction<'a>) -> Option<(u32, u32)> {
    let (mut locations, mut scalars) = (1u32, 1u32);
    // No valid type nests deeper than an array of matrices.
    for _ in 0..4 {
        let count = match of.op? {
            Op::TypeFloat | Op::TypeInt => return (of.operand(0) == 32).then_some((locations, scalars)),
            Op::TypeVector | Op::TypeMatrix => of.operand(1),
            Op::TypeArray => module.constant(of.operand(1))?,
            _ => return None,
        };
        scalars = scalars.checked_mul(count)?;
        locations = locations.checked_mul(if of.op == Some(Op::TypeVector) { 1 } else { count })?;
        of = module.definition(of.operand(0))?;
    }
    None
}

/// The mask of the locations that a variable takes. One of unknown size may take every location from its first on.
fn locations(module: &Module, variable: Id) -> u32 {
    let decorations = module.decorations(variable);
    let count = module.pointee(variable).and_then(|of| size(module, of)).map_or(32, |(locations, _)| locations);
    match decorations.location {
        _ if decorations.built_in.is_some() => 0,
        Some(first) => (!u32::MAX.unbounded_shl(count)).unbounded_shl(first),
        None => !0,
    }
}

fn opaque_outputs(graph: &Graph) -> u32 {
    let module = graph.module;
    // The entry for an output is `None` until its alpha is written.
    let mut verdicts: FxHashMap<Id, Option<bool>> =
        graph.variables(Class::Output).into_iter().map(|id| (id, None)).collect();
    for (user, pointer) in graph.accesses() {
        let Some(verdict) = verdicts.get_mut(&graph.variable(pointer)) else { continue };
        let stored = if user.op == Op::Store { stores_one(graph, user) } else { Some(false) };
        *verdict = if *verdict == Some(false) { *verdict } else { stored.or(*verdict) };
    }
    let is_vec4 = |id| module.pointee(id).and_then(|of| size(module, of)) == Some((1, 4));
    let mask = |wanted: bool| {
        let chosen = verdicts.iter().filter(|&(&id, &verdict)| (verdict == Some(true) && is_vec4(id)) == wanted);
        chosen.fold(0, |mask, (&id, _)| mask | locations(module, id))
    };
    mask(true) & !mask(false)
}

/// Whether a store to a colour sets its alpha to 1. `None` if it leaves alpha alone.
fn stores_one(graph: &Graph, store: &Node) -> Option<bool> {
    let (pointer, value) = (graph.operand(store, 0), graph.operand(store, 1));
    let alpha = match (pointer.op, graph.constant(pointer.operand(1))) {
        (Op::AccessChain, Some(0..3)) => return None,
        (Op::AccessChain, Some(3)) => Some(store.operand(1)),
        (Op::Variable, _) if value.op == Op::CompositeConstruct => Some(value.operand(3)),
        _ => None,
    };
    Some(alpha.and_then(|alpha| graph.constant(alpha)) == Some(1f32.to_bits()))
}
