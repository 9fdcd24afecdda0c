//! Modules that are built to exhaust the analysis, and seeded mutations of real ones.

use spirv::Op;

use super::verdicts::{paired, settings};
use crate::engine::judge_shader_file;

const MAIN: u32 = 1;
const VOID: u32 = 2;
const SIGNATURE: u32 = 3;
const BOOL: u32 = 4;
const POINTER: u32 = 5;
const INPUT: u32 = 6;
const FIRST_FREE: u32 = 7;

/// A vertex shader. `write` adds the rest of its globals and its functions.
fn module(write: impl FnOnce(&mut dyn FnMut(Op, &[u32]))) -> Vec<u8> {
    let mut words = vec![spirv::MAGIC_NUMBER, 0x1_0000, 0, 0, 0];
    let mut add = |op: Op, operands: &[u32]| {
        words.push((operands.len() as u32 + 1) << 16 | op as u32);
        words.extend(operands);
    };
    add(Op::EntryPoint, &[0, MAIN, u32::from_le_bytes(*b"main"), 0]);
    add(Op::TypeVoid, &[VOID]);
    add(Op::TypeFunction, &[SIGNATURE, VOID]);
    add(Op::TypeBool, &[BOOL]);
    add(Op::TypePointer, &[POINTER, 1, BOOL]);
    add(Op::Variable, &[POINTER, INPUT, 1]);
    write(&mut add);
    words[3] = words.len() as u32;
    words.into_iter().flat_map(u32::to_le_bytes).collect()
}

/// Each function calls the next `calls` times. The last calls the first if it is `cyclic`.
fn chain_of_calls(depth: u32, calls: u32, is_cyclic: bool) -> Vec<u8> {
    let function = |level| if level % depth == 0 { MAIN } else { FIRST_FREE + 4 * level };
    module(|add| {
        for level in 0..depth {
            add(Op::Function, &[VOID, function(level), 0, SIGNATURE]);
            add(Op::Label, &[FIRST_FREE + 4 * level + 1]);
            for call in (0..calls).filter(|_| is_cyclic || level + 1 < depth) {
                add(Op::FunctionCall, &[VOID, FIRST_FREE + 4 * level + 2 + call, function(level + 1)]);
            }
            add(Op::Return, &[]);
            add(Op::FunctionEnd, &[]);
        }
    })
}

fn error(module: &[u8]) -> String {
    judge_shader_file(&settings(), "a.spv", module).unwrap_err()
}

#[test]
fn calls_that_double_at_each_level_are_cut_short() {
    let report = judge_shader_file(&settings(), "a.spv", &chain_of_calls(60, 2, false)).unwrap();
    assert!(report.0.findings[0].message.contains("too long to follow"), "{report:?}");
}

#[test]
fn recursion_and_deep_nesting_are_refused() {
    const DEPTH: u32 = 20_000;
    let nested = module(|add| {
        add(Op::Function, &[VOID, MAIN, 0, SIGNATURE]);
        for first in (0..DEPTH).map(|level| FIRST_FREE + 3 * level) {
            add(Op::Label, &[first]);
            add(Op::Load, &[BOOL, first + 1, INPUT]);
            add(Op::SelectionMerge, &[first + 2, 0]);
            add(Op::BranchConditional, &[first + 1, first + 3, first + 2]);
        }
        add(Op::FunctionEnd, &[]);
    });
    for module in [nested, chain_of_calls(3, 1, true), chain_of_calls(DEPTH, 1, false)] {
        assert!(error(&module).contains("cannot be followed"));
    }
}

#[test]
fn decoration_groups_are_refused_with_their_remedy() {
    let grouped = module(|add| {
        add(Op::DecorationGroup, &[FIRST_FREE]);
        add(Op::Function, &[VOID, MAIN, 0, SIGNATURE]);
        add(Op::FunctionEnd, &[]);
    });
    assert!(error(&grouped).contains("--flatten-decorations"));
}

#[test]
fn unknown_opcodes_are_skipped() {
    let mut module = paired("texture-grad.frag", &["-DHIT=1"]);
    let before_return = module.len() - 8;
    module.splice(before_return..before_return, [3 << 16 | 0xfff0, u32::MAX, 7].map(u32::to_le_bytes).concat());
    assert_eq!(judge_shader_file(&settings(), "a.spv", &module).unwrap().0.findings[0].rule, "texture-grad");
}

#[test]
fn a_module_that_is_cut_off_anywhere_is_refused() {
    let module = paired("contended-atomic.comp", &["-DHIT=1"]);
    for length in 4..module.len() {
        assert!(error(&module[..length]).contains("cut off"), "{length}: {}", error(&module[..length]));
    }
}

#[test]
fn no_mutation_makes_a_rule_panic() {
    let (settings, mut below) = (settings(), super::seeded());
    for name in ["dynamic-uniform-index.frag", "shared-memory-copy.comp", "ray-query-loop.comp", "wide-varyings.frag"] {
        let original =
            paired(name, &["-DHIT=1", "-g"]).as_chunks().0.iter().copied().map(u32::from_le_bytes).collect::<Vec<_>>();
        let judged = (0..1000).filter(|_| {
            let bytes: Vec<_> = super::mutated(&original, &mut below).into_iter().flat_map(u32::to_le_bytes).collect();
            judge_shader_file(&settings, name, &bytes).is_ok()
        });
        assert!((100..1000).contains(&judged.count()), "one path went untested");
    }
}
