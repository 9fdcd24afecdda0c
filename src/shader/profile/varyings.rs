//! The values that are interpolated for a fragment shader.

use std::ops::Range;

use ash::vk::ShaderStageFlags as Stage;
use rustc_hash::FxHashMap;
use spirv::{Decoration, ExecutionMode, Op, StorageClass as Class};

use super::ProfileContext;
use crate::shader::graph::Node;
use crate::shader::module::Id;
use crate::shader::symbols::{SourceRef, WHOLE};

/// No device supports more varyings than this.
const MAX_VARYINGS: usize = 256;

const INTERPOLATIONS: [Decoration; 4] =
    [Decoration::Flat, Decoration::NoPerspective, Decoration::Centroid, Decoration::Sample];

/// A variable, or a member of a block.
#[derive(Clone, Debug, PartialEq)]
pub struct Varying {
    pub source_ref: SourceRef,
    pub locations: Range<u32>,
    /// The components that it takes in each location.
    pub components: Range<u32>,
    /// The bytes of one component. Relaxed precision counts as two.
    pub bytes: u32,
    pub is_float: bool,
    /// One bit for each of [`INTERPOLATIONS`]. Only varyings with the same bits can share a location.
    pub interpolation: u8,
    /// One bit for each component that is read from an input, or written to an output.
    pub used: u8,
}

impl Varying {
    pub fn overlaps(&self, other: &Self) -> bool {
        let meet = |a: &Range<u32>, b: &Range<u32>| a.start < b.end && b.start < a.end;
        meet(&self.locations, &other.locations) && meet(&self.components, &other.components)
    }
}

pub(super) fn of(context: &ProfileContext) -> Option<Vec<Varying>> {
    let (graph, symbols, module) = (context.graph, &context.symbols, context.graph.module);
    let class = match context.stage {
        Stage::FRAGMENT => Class::Input,
        // Transform feedback reads outputs too.
        Stage::VERTEX | Stage::TESSELLATION_EVALUATION | Stage::GEOMETRY if !module.has_mode(ExecutionMode::Xfb) => {
            Class::Output
        }
        _ => return None,
    };
    let (mut varyings, mut places) = (Vec::new(), FxHashMap::default());
    for (id, _) in module.variables().filter(|&(id, of)| of == Some(class) && module.is_in_interface(id)) {
        let (variable, known) = (&graph.nodes[graph.value(id)], module.decorations(id));
        if known.built_in.is_some() || symbols.decoration(variable.of, 0, Decoration::BuiltIn).is_some() {
            continue;
        }
        let (first, name) = (varyings.len(), symbols.variable(variable, variable).name);
        if module.op_of(variable.of) == Some(Op::TypeStruct) {
            let mut next = known.location;
            for member in (0..graph.length(variable.of)?).take(MAX_VARYINGS + 1) {
                let given = |kind| symbols.decoration(variable.of, member, kind);
                let name = symbols.text(variable.of, member).map_or(name.clone(), |name| format!("\"{name}\""));
                let (start, of) = (given(Decoration::Location).or(next)?, graph.part(variable.of, Some(member)));
                let is_relaxed = given(Decoration::RelaxedPrecision).is_some();
                let varying = describe(context, name, of, (start, given(Decoration::Component)), is_relaxed)?;
                next = Some(varying.locations.end);
                let interpolation = interpolation(|kind| given(kind).is_some() || symbols.has(id, kind));
                varyings.push(Varying { interpolation, ..varying });
            }
        } else {
            let start = (known.location?, symbols.decoration(id, WHOLE, Decoration::Component));
            let varying = describe(context, name, variable.of, start, known.is_relaxed)?;
            varyings.push(Varying { interpolation: interpolation(|kind| symbols.has(id, kind)), ..varying });
        }
        places.insert(id, first..varyings.len());
        if varyings.len() > MAX_VARYINGS {
            return None;
        }
    }
    for &(user, pointer) in &context.accesses {
        if let Some(own) = places.get(&graph.variable(pointer)) {
            mark(context, user, pointer, &mut varyings[own.clone()]);
        }
    }
    Some(varyings)
}

fn interpolation(has: impl Fn(Decoration) -> bool) -> u8 {
    INTERPOLATIONS.into_iter().fold(0, |bits, kind| bits << 1 | u8::from(has(kind)))
}

fn describe(
    context: &ProfileContext,
    name: String,
    of: Id,
    (location, component): (u32, Option<u32>),
    is_relaxed: bool,
) -> Option<Varying> {
    let (graph, mut of, mut count) = (context.graph, of, 1u32);
    for outer in [Op::TypeArray, Op::TypeArray, Op::TypeMatrix] {
        if graph.module.op_of(of) == Some(outer) {
            (count, of) = (count.checked_mul(graph.length(of)?)?, graph.part(of, None));
        }
    }
    let (scalar, lanes) = graph.scalars(of).filter(|&(scalar, lanes)| scalar.operand(0) <= 32 && lanes <= 4)?;
    let component = component.unwrap_or(0).min(3);
    Some(Varying {
        source_ref: SourceRef { name, line: None },
        locations: location..location.checked_add(count).filter(|_| count as usize <= MAX_VARYINGS)?,
        components: component..component + lanes,
        bytes: if is_relaxed { 2 } else { scalar.operand(0) / 8 },
        is_float: scalar.op == Some(Op::TypeFloat),
        interpolation: 0,
        used: 0,
    })
}

fn mark(context: &ProfileContext, user: &Node, pointer: &Node, of_variable: &mut [Varying]) {
    let (graph, steps) = (context.graph, context.graph.steps(pointer));
    let index_into = |step: Option<&&Node>, of| {
        graph.constant(step.filter(|step| graph.module.op_of(graph.operand(step, 0).of) == Some(of))?.operand(1))
    };
    let (member, lane) = (index_into(steps.first(), Op::TypeStruct), index_into(steps.last(), Op::TypeVector));
    for (_, varying) in (0..).zip(of_variable).filter(|(index, _)| member.is_none_or(|member| member == *index)) {
        if varying.used == 0 {
            varying.source_ref.line = context.symbols.line_only(user).line;
        }
        varying.used |= lane.map_or(!0, |lane| 1u8.unbounded_shl(lane)) & ((1 << varying.components.len()) - 1);
    }
}
