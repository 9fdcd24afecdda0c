//! No fix that the graph claims changes what reaches a present or a readback.

use std::collections::BTreeMap;

use ash::vk::{AttachmentLoadOp as Load, AttachmentStoreOp as Store, ImageAspectFlags as Aspects};

use super::claims::{Claims, Fix};
use super::driver::Driver;
use super::program::*;
use super::random::Dice;
use super::{fixes, for_each_seed, texels};

/// The tracker sees more frames than are compared, since it learns of a write's fate only later.
const PLAYED: usize = 9;
const COMPARED: usize = 5;

const KINDS: [&str; 16] = [
    "Untouched",
    "OtherAspectCleared",
    "ClearedByCommand",
    "Undefined",
    "Unmodified",
    "Unread",
    "FilledByDraw",
    "Overwritten",
    "ReadInVain",
    "NoClear",
    "Area",
    "DropTransfer",
    "FoldClear",
    "ResolveInPass",
    "Split",
    "Merge",
];

fn compare(program: &Program, before: &texels::Outputs, fixes: &[&Fix]) -> Result<(), String> {
    let mut frames = program.frames(COMPARED);
    fixes::apply(program, &mut frames, fixes)?;
    let after = texels::run(&frames, program.aliases_share);
    let differs =
        |(key, old): &(_, &Vec<_>)| old.iter().zip(&after[key]).any(|(old, new)| Option::is_some(old) && old != new);
    match before.iter().map(|(key, old)| (*key, old)).find(differs) {
        Some(((frame, None), _)) => Err(format!("frame {frame} ends differently")),
        Some(((frame, Some(step)), _)) => Err(format!("in frame {frame}, step {step} reads back other values")),
        None => Ok(()),
    }
}

/// A fix that drops a clear asks for a change "in each pass that loads a part".
fn goes_with(fix: &Fix, other: &Fix) -> bool {
    match (fix, other) {
        (Fix::FoldClear { sources, must_stay: false, .. }, Fix::FoldClear { sources: others, .. }) => {
            sources.values().any(|source| others.values().any(|other| other == source))
        }
        _ => std::ptr::eq(fix, other),
    }
}

fn check(program: &Program, fixes: &[Fix]) -> Result<(), String> {
    let before = texels::run(&program.frames(COMPARED), program.aliases_share);
    for fix in fixes {
        let alone: Vec<_> = fixes.iter().filter(|other| goes_with(fix, other)).collect();
        compare(program, &before, &alone).map_err(|fault| format!("alone: {alone:?}\n{fault}"))?;
    }
    let mut together: Vec<_> = fixes.iter().collect();
    let Err(fault) = compare(program, &before, &together) else { return Ok(()) };
    for index in (0..together.len()).rev() {
        let fix = together.remove(index);
        if together.iter().any(|other| goes_with(other, fix)) || compare(program, &before, &together).is_ok() {
            together.insert(index, fix);
        }
    }
    Err(format!("together: {together:?}\n{fault}"))
}

#[test]
fn no_fix_changes_the_picture() {
    let mut counts = BTreeMap::<String, u64>::new();
    let seeds = for_each_seed(400, |seed| {
        let judge = |program: &Program| {
            let mut claims = Claims::default();
            Driver::new(program).play(PLAYED, &mut claims);
            claims.into_fixes().into_iter().unzip::<_, _, Vec<_>, Vec<_>>()
        };
        let program = Dice::new(seed).program(true);
        let (kinds, fixes) = judge(&program);
        let has_partners = |fix: &&Fix| matches!(fix, Fix::Operations { causes, .. } if causes.len() > 1);
        let moves_work = |fix: &&Fix| matches!(fix, Fix::Join { frames, .. } if frames.values().any(|it| it.in_front.len() + it.behind.len() > 0));
        let more = fixes
            .iter()
            .filter(has_partners)
            .map(|_| "partners")
            .chain(fixes.iter().filter(moves_work).map(|_| "moves"));
        kinds.into_iter().chain(more.map(String::from)).for_each(|kind| *counts.entry(kind).or_default() += 1);
        check(&program, &fixes).map_err(|_| program.shrunk(|smaller| check(smaller, &judge(smaller).1)))
    });
    // A tracker that never spoke would never be wrong.
    for kind in KINDS.into_iter().chain(["partners", "moves"]) {
        assert!(counts.get(kind).is_some_and(|&count| count >= seeds / 100), "too few of {kind}: {counts:?}");
    }
    println!("{counts:?}");
}

/// Random programs seldom have this.
#[test]
fn a_chain_of_splits_ends_at_a_second_depth_attachment() {
    let target = |&image: &usize| {
        let part = Part::top_of(image);
        let operations = |aspect| Operations { aspect, load: Load::LOAD, store: Store::STORE, clear_value: 0 };
        Target { part, operations: each_aspect(part.range.aspects).map(operations).collect(), starts_undefined: false }
    };
    for (last_depth, splits) in [(PACKED, 2), (PLANAR, 1)] {
        let (mut program, mut claims) = (Program::default(), Claims::default());
        for images in [&[PRESENTED, PACKED][..], &[PRESENTED], &[PRESENTED, last_depth]] {
            let (area, tested, written) = (whole(0), Aspects::DEPTH, Aspects::COLOR | Aspects::DEPTH);
            let draws = vec![Draw {
                value: 0,
                shape: Shape::Partial,
                scissor: area,
                tested,
                written,
                bindings: Bindings::default(),
            }];
            let targets = images.iter().map(target).collect();
            let pass = Pass { targets, resolve: None, area, layers: 1, view_mask: 0, draws, is_dynamic: true };
            program.push(When::Always, Action::Pass(pass));
        }
        Driver::new(&program).play(PLAYED, &mut claims);
        assert_eq!(claims.into_fixes().iter().filter(|(kind, _)| kind == "Split").count(), splits);
    }
}
