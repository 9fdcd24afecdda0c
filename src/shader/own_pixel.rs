//! Proves that a fragment shader fetches a texel at `ivec2(gl_FragCoord.xy)` of level 0.
//!
//! A claim about a value is reduced to claims about all that the value can come from, whatever path is taken.

use rustc_hash::FxHashSet;
use spirv::{BuiltIn, Dim, GlslStd450Op as Glsl, ImageOperands as Operands, Op, StorageClass};

use super::flow::{Flow, Marks};
use super::module::{Id, Instruction};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Meaning {
    /// The integer coordinate on an axis.
    Pixel(u32),
    /// A float that truncates to the integer coordinate on an axis.
    Coordinate(u32),
    Zero,
}

/// The claim that one component of a value, or of what a pointer points to, has a certain [`Meaning`].
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Claim {
    id: Id,
    lane: u32,
    meaning: Meaning,
}

pub struct Prover<'a> {
    flow: &'a Flow<'a>,
    proven: FxHashSet<Claim>,
    /// A budget that all proofs share, since failed proofs are not remembered and may be repeated.
    steps_left: usize,
}

impl<'a> Prover<'a> {
    pub fn new(flow: &'a Flow<'a>) -> Self {
        Self { flow, proven: FxHashSet::default(), steps_left: 1024 + 4 * flow.instruction_count }
    }

    pub fn is_at_own_pixel(&mut self, fetch: &Instruction) -> bool {
        let image = self.flow.module.type_of(fetch.operand(0)).filter(|image| image.op == Some(Op::TypeImage));
        let Some(&[_, dimensions, _, arrayed, ..]) = image.map(|image| image.operands) else { return false };
        if dimensions == Dim::DimSubpassData as u32 {
            return true;
        }
        let operands = Operands::from_bits_retain(fetch.operand(2));
        let harmless = Operands::LOD | Operands::SAMPLE | Operands::SIGN_EXTEND | Operands::ZERO_EXTEND;
        let axis = |lane| Claim { id: fetch.operand(1), lane, meaning: Meaning::Pixel(lane) };
        let level = Claim { id: fetch.operand(3), lane: 0, meaning: Meaning::Zero };
        let claims = [axis(0), axis(1)].into_iter().chain(operands.contains(Operands::LOD).then_some(level));
        (dimensions, arrayed) == (Dim::Dim2D as u32, 0) && harmless.contains(operands) && self.prove(claims.collect())
    }

    fn prove(&mut self, mut open: Vec<Claim>) -> bool {
        let mut assumed = FxHashSet::default();
        while let Some(claim) = open.pop() {
            if self.proven.contains(&claim) || !assumed.insert(claim) {
                continue;
            }
            let before = open.len();
            let holds = self.steps_left > 0 && self.reduce(claim, &mut open) == Some(true);
            let width = self.flow.module.definition(claim.id).map_or(0, |definition| definition.operands.len());
            self.steps_left = self.steps_left.saturating_sub(1 + width / 8 + open.len() - before);
            if !holds {
                return false;
            }
        }
        self.proven.extend(assumed);
        true
    }

    /// Whether `claim` holds, provided that the claims which this adds to `open` hold too.
    fn reduce(&self, claim: Claim, open: &mut Vec<Claim>) -> Option<bool> {
        let Claim { id, lane, meaning } = claim;
        let module = self.flow.module;
        let definition = module.definition(id)?;
        let (first, second) = (definition.operand(0), definition.operand(1));
        let before = open.len();
        let lanes = |id| module.type_of(id).map(|of| if of.op == Some(Op::TypeVector) { of.operand(1) } else { 1 });
        match (definition.op?, meaning) {
            (Op::Constant | Op::SpecConstant | Op::ConstantNull, Meaning::Zero) => {
                return Some(module.constant(id)? == 0);
            }
            (Op::Variable, _) if first == StorageClass::Input as u32 => {
                return Some(
                    module.decorations(id).built_in? == BuiltIn::FragCoord && meaning == Meaning::Coordinate(lane),
                );
            }
            (Op::Variable | Op::FunctionParameter, _) => {
                let class = module.storage_class(id);
                let is_local = matches!(class, None | Some(StorageClass::Function | StorageClass::Private));
                if !is_local || (class.is_some() && self.flow.marks(id).contains(Marks::CLOBBERED)) {
                    return None;
                }
                let initializer = definition.operands_from(1).iter().copied();
                let values = self.flow.stored.of(id).chain(self.flow.sources.of(id)).chain(initializer);
                open.extend(values.map(|id| Claim { id, ..claim }));
            }
            (Op::Load | Op::CopyObject | Op::Phi | Op::Select | Op::FunctionCall | Op::Function, _) => {
                open.extend(self.flow.sources.of(id).map(|id| Claim { id, ..claim }));
            }
            (Op::AccessChain | Op::InBoundsAccessChain, _) if lane == 0 && definition.operands.len() == 2 => {
                open.push(Claim { id: first, lane: module.constant(second)?, meaning });
            }
            (Op::CompositeExtract, _) if lane == 0 && definition.operands.len() == 2 => {
                open.push(Claim { id: first, lane: second, meaning });
            }
            (Op::VectorShuffle, _) => {
                let picked = *definition.operands_from(2).get(lane as usize)?;
                let (id, lane) = picked.checked_sub(lanes(first)?).map_or((first, picked), |lane| (second, lane));
                open.push(Claim { id, lane, meaning });
            }
            (Op::CompositeConstruct | Op::ConstantComposite, _) if lanes(id)? > 1 => {
                let mut lane = lane;
                for &id in definition.operands {
                    let Some(later) = lane.checked_sub(lanes(id)?) else {
                        open.push(Claim { id, lane, meaning });
                        break;
                    };
                    lane = later;
                }
            }
            (Op::ConvertFToS | Op::ConvertFToU, Meaning::Pixel(axis)) => {
                open.push(Claim { id: first, lane, meaning: Meaning::Coordinate(axis) });
            }
            (Op::Bitcast, Meaning::Pixel(_) | Meaning::Zero) if lanes(id) == lanes(first) => {
                open.push(Claim { id: first, ..claim });
            }
            (Op::ExtInst, Meaning::Coordinate(_))
                if matches!(module.glsl_function(definition)?, Glsl::Floor | Glsl::Trunc) =>
            {
                open.push(Claim { id: definition.operand(2), ..claim });
            }
            _ => {}
        }
        Some(open.len() > before)
    }
}
