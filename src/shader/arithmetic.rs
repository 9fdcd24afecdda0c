//! The operations on 32-bit scalars that the evaluator knows. `None` is a value that is unknown or undefined.

use spirv::{GlslStd450Op as Glsl, Op};

pub fn unary(op: Op, a: u32) -> Option<u32> {
    let x = f32::from_bits(a);
    Some(match op {
        Op::Bitcast => a,
        Op::Not => !a,
        Op::LogicalNot => (a == 0).into(),
        Op::SNegate => a.wrapping_neg(),
        Op::FNegate => (-x).to_bits(),
        Op::ConvertSToF => (a as i32 as f32).to_bits(),
        Op::ConvertUToF => (a as f32).to_bits(),
        Op::ConvertFToS if x.abs() < i32::MAX as f32 => x as i32 as u32,
        Op::ConvertFToU if (0.0..u32::MAX as f32).contains(&x) => x as u32,
        _ => return None,
    })
}

pub fn binary(op: Op, a: u32, b: u32) -> Option<u32> {
    let (i, j) = (a as i32, b as i32);
    let (x, y) = (f32::from_bits(a), f32::from_bits(b));
    Some(match op {
        Op::IAdd => a.wrapping_add(b),
        Op::ISub => a.wrapping_sub(b),
        Op::IMul => a.wrapping_mul(b),
        Op::UDiv => a.checked_div(b)?,
        Op::UMod => a.checked_rem(b)?,
        Op::SDiv => i.checked_div(j)? as u32,
        Op::SMod | Op::SRem if i >= 0 && j > 0 => a % b,
        Op::ShiftLeftLogical => a.checked_shl(b)?,
        Op::ShiftRightLogical => a.checked_shr(b)?,
        Op::ShiftRightArithmetic => i.checked_shr(b)? as u32,
        Op::BitwiseAnd | Op::LogicalAnd => a & b,
        Op::BitwiseOr | Op::LogicalOr => a | b,
        Op::BitwiseXor => a ^ b,
        Op::FAdd => (x + y).to_bits(),
        Op::FSub => (x - y).to_bits(),
        Op::FMul | Op::VectorTimesScalar => (x * y).to_bits(),
        Op::FDiv if y != 0.0 => (x / y).to_bits(),
        Op::IEqual | Op::LogicalEqual => (a == b).into(),
        Op::INotEqual | Op::LogicalNotEqual => (a != b).into(),
        Op::ULessThan => (a < b).into(),
        Op::ULessThanEqual => (a <= b).into(),
        Op::UGreaterThan => (a > b).into(),
        Op::UGreaterThanEqual => (a >= b).into(),
        Op::SLessThan => (i < j).into(),
        Op::SLessThanEqual => (i <= j).into(),
        Op::SGreaterThan => (i > j).into(),
        Op::SGreaterThanEqual => (i >= j).into(),
        Op::FOrdEqual => (x == y).into(),
        Op::FOrdLessThan => (x < y).into(),
        Op::FOrdLessThanEqual => (x <= y).into(),
        Op::FOrdGreaterThanEqual => (x >= y).into(),
        Op::FOrdGreaterThan => (x > y).into(),
        _ => return None,
    })
}

pub fn glsl(function: Glsl, arguments: &[u32]) -> Option<u32> {
    let float = |index: usize| arguments.get(index).copied().map(f32::from_bits);
    let result = match function {
        Glsl::FAbs => float(0)?.abs(),
        Glsl::Floor => float(0)?.floor(),
        Glsl::FMin => float(0)?.min(float(1)?),
        Glsl::FMax => float(0)?.max(float(1)?),
        Glsl::Fma => float(0)? * float(1)? + float(2)?,
        Glsl::FMix => float(0)? * (1.0 - float(2)?) + float(1)? * float(2)?,
        _ => return None,
    };
    Some(result.to_bits())
}
