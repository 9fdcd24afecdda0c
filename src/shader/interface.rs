//! What a vertex shader takes in and passes on, and which of a fragment shader's colours are opaque.

use ash::vk::ShaderStageFlags as Stage;
use rustc_hash::FxHashMap;
use spirv::{BuiltIn, Op, StorageClass as Class};

use super::live::{Live, is_access, values};
use super::module::{Id, Instruction, Module};
use super::slice;

/// The masks have one bit for each of the first 32 locations.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Interface {
    pub inputs: u32,
    /// Those that the position may depend on.
    pub position_inputs: u32,
    pub relaxed_inputs: u32,
    /// At least this much a vertex, the position aside.
    pub varying_bytes: u32,
    /// The colours whose alpha is always 1.
    pub opaque_outputs: u32,
}

impl Interface {
    pub(super) fn of(live: &Live, stage: Stage) -> Self {
        match stage {
            Stage::VERTEX => Self::of_vertex(live),
            Stage::FRAGMENT => Self { opaque_outputs: opaque_outputs(live), ..Self::default() },
            _ => Self::default(),
        }
    }

    fn of_vertex(live: &Live) -> Self {
        let module = live.module;
        let is_position = |id: &Id| {
            module.decorations(*id).built_in == Some(BuiltIn::Position)
                || module.pointee(*id).is_some_and(|of| module.decorations(of.result).position_member.is_some())
        };
        let needed = slice::behind(live, live.variables(Class::Output).filter(is_position));
        let inputs = |keep: &dyn Fn(Id) -> bool| {
            live.variables(Class::Input).filter(|&id| keep(id)).fold(0, |mask, id| mask | locations(module, id))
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
            varying_bytes: live.variables(Class::Output).filter_map(bytes).fold(0, u32::saturating_add),
            opaque_outputs: 0,
        }
    }
}

/// The locations and the scalars of a type that is made of 32-bit numbers.
fn size<'a>(module: &'a Module, mut of: &'a Instruction<'a>) -> Option<(u32, u32)> {
    let (mut locations, mut scalars) = (1u32, 1u32);
    // An array of matrices is as deep as it goes.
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

/// A variable of unknown size may take every location from its own on.
fn locations(module: &Module, variable: Id) -> u32 {
    let decorations = module.decorations(variable);
    let count = module.pointee(variable).and_then(|of| size(module, of)).map_or(32, |(locations, _)| locations);
    match decorations.location {
        _ if decorations.built_in.is_some() => 0,
        Some(first) => (!u32::MAX.unbounded_shl(count)).unbounded_shl(first),
        None => !0,
    }
}

fn opaque_outputs(live: &Live) -> u32 {
    let module = live.module;
    // `None` until its alpha is written.
    let mut verdicts: FxHashMap<Id, Option<bool>> = live.variables(Class::Output).map(|id| (id, None)).collect();
    for instruction in live.each().filter(|it| it.op != Some(Op::Load) && !is_access(it)) {
        for &pointer in values(instruction) {
            let Some(verdict) = verdicts.get_mut(&live.root(pointer)) else { continue };
            let stored = if instruction.op == Some(Op::Store) { stores_one(live, instruction) } else { Some(false) };
            *verdict = if *verdict == Some(false) { *verdict } else { stored.or(*verdict) };
        }
    }
    let is_vec4 = |id| module.pointee(id).and_then(|of| size(module, of)) == Some((1, 4));
    let mask = |wanted: bool| {
        let chosen = verdicts.iter().filter(|&(&id, &verdict)| (verdict == Some(true) && is_vec4(id)) == wanted);
        chosen.fold(0, |mask, (&id, _)| mask | locations(module, id))
    };
    mask(true) & !mask(false)
}

/// Whether a store to a colour sets its alpha to 1. `None` if it leaves alpha alone.
fn stores_one(live: &Live, store: &Instruction) -> Option<bool> {
    let (pointer, value) = (store.operand(0), store.operand(1));
    let alpha = match live.module.definition(pointer).filter(|it| is_access(it)) {
        Some(chain) => match live.value(chain.operand(1)) {
            Some(0..3) => return None,
            Some(3) => Some(value),
            _ => None,
        },
        None => live.module.definition(value).and_then(|made| match made.op? {
            Op::CompositeConstruct | Op::ConstantComposite | Op::SpecConstantComposite => made.operands.last().copied(),
            Op::CompositeInsert if made.operands_from(2) == [3] => Some(made.operand(0)),
            _ => None,
        }),
    };
    Some(alpha.and_then(|alpha| live.value(alpha)) == Some(1f32.to_bits()))
}
