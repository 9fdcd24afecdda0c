//! Every scene, under tilelint and Khronos validation.

use std::collections::HashSet;

use libtest_mimic::{Arguments, Trial};
use tilelint_core::report::Level;
use tilelint_core::report::format::{Finding, Report};
use tilelint_core::rules;
use tilelint_e2e::pair::{Api, Pair, Side};
use tilelint_e2e::{Layer, released, scenes};

/// As many frames as test suites render.
const SHORT_RUNS: [u32; 2] = [1, 3];

fn main() {
    let mut trials = vec![trial("every-rule-has-a-pair".into(), every_rule_has_a_pair)];
    trials.push(trial("every-released-fingerprint-has-its-scene".into(), every_released_fingerprint_has_its_scene));
    for pair in scenes::all() {
        for (api, side) in pair.variants() {
            let pair = pair.clone();
            trials.push(trial(pair.name(api, side), move || judge(&pair, api, side)));
        }
        for frames in SHORT_RUNS.into_iter().filter(|&frames| can_hold_in(&pair, frames)) {
            let (name, pair) = (format!("{}/{}/short-{frames}", pair.rule, pair.reason), pair.clone());
            trials.push(trial(name, move || holds_in_a_short_run(&pair, frames)));
        }
        let name = format!("{}/{}/alone", pair.rule, pair.reason);
        trials.push(trial(name, move || finds_the_same_alone(&pair)));
    }
    libtest_mimic::run(&Arguments::from_args(), trials).exit();
}

fn trial(name: String, test: impl FnOnce() + Send + 'static) -> Trial {
    Trial::test(name, || {
        test();
        Ok(())
    })
}

fn every_rule_has_a_pair() {
    let pairs = scenes::all();
    for rule in rules::all() {
        assert!(pairs.iter().any(|pair| pair.rule == rule.name), "{} has no hit and twin", rule.name);
    }
    // A misspelt name would let a check for silence pass unearned.
    for name in pairs.iter().flat_map(|pair| pair.silenced.iter().chain([&pair.rule])) {
        assert!(rules::all().any(|rule| rule.name == *name), "a scene names {name}, which is no rule");
    }
}

fn every_released_fingerprint_has_its_scene() {
    let pairs = scenes::all();
    let names: HashSet<_> =
        pairs.iter().flat_map(|pair| pair.variants().map(|(api, side)| pair.name(api, side))).collect();
    for (scene, _) in released::fingerprints() {
        assert!(names.contains(&scene), "{scene} has gone, so nothing holds its rule to its fingerprint");
    }
}

/// With every other rule switched off, the hit gives the same finding and the twin none.
fn finds_the_same_alone(pair: &Pair) {
    let api = pair.apis[0];
    let run = |side| pair.run(api, side, &[Layer::Tilelint]).env("TILELINT_SOURCE", "off").forked();
    let alone = |side| run(side).env("TILELINT_DISABLE", "all").env("TILELINT_ENABLE", pair.rule).succeed().report();
    // Handles differ from run to run, and so do the times that some messages give.
    let essence = |finding: &Finding| {
        let Finding { fingerprint, level, targets, fix, count, object_count, wasted_bytes_per_frame, .. } = finding;
        format!("{fingerprint} {level} {targets:?} {fix} {count} {object_count} {wasted_bytes_per_frame:?}")
    };
    let among_all = run(Side::Hit).succeed().report();
    let expected: Vec<_> = findings_of(&among_all, pair.rule).into_iter().map(essence).collect();
    assert_eq!(expected.len(), 1);
    assert_eq!(alone(Side::Hit).findings.iter().map(essence).collect::<Vec<_>>(), expected);
    assert_eq!(alone(Side::Twin).findings, []);
}

/// `transaction-elimination-lost` is about the way from one frame to the next.
fn can_hold_in(pair: &Pair, frames: u32) -> bool {
    let least_frames = pair.least_frames.max(if pair.rule == "transaction-elimination-lost" { 2 } else { 1 });
    frames >= least_frames && rules::all().any(|rule| rule.name == pair.rule && rule.has_threshold(&rules::RECURRENCE))
}

fn holds_in_a_short_run(pair: &Pair, frames: u32) {
    for side in [Side::Hit, Side::Twin] {
        let run = pair.run(pair.apis[0], side, &[Layer::Tilelint]).env("TILELINT_SOURCE", "off");
        let report = run.env(scenes::FRAMES_VARIABLE, frames.to_string()).forked().succeed().report();
        let levels: Vec<_> = findings_of(&report, pair.rule).iter().map(|finding| finding.level).collect();
        // One frame cannot show what the next would do. Where that matters, the report has to say so.
        let is_open =
            |blind_spot: &String| blind_spot.contains(pair.rule) || blind_spot.contains("the next frame reads");
        if frames == 1 && side.is_hit() && levels.is_empty() && report.blind_spots.iter().any(is_open) {
            continue;
        }
        assert_eq!(levels, side.pick(&[pair.level][..], &[]), "{side:?}, with {:?}", report.blind_spots);
    }
}

fn judge(pair: &Pair, api: Api, side: Side) {
    // Below tilelint, so that the calls which that makes on its own account are validated too.
    let layers = if pair.can_be_validated(api) { &[Layer::Tilelint, Layer::Khronos][..] } else { &[Layer::Tilelint] };
    let outcome = pair.run(api, side, layers).forked().succeed();
    outcome.assert_valid();
    let report = outcome.report();
    assert!(report.finished && report.frames > 0, "the layer did not follow the scene: {report:#?}");
    if pair.is_alone {
        check_alone(pair, &report);
    }
    if let Some(phrase) = pair.blind_spot {
        let is_listed = report.blind_spots.iter().any(|blind_spot| blind_spot.contains(phrase));
        assert_eq!(is_listed, !side.is_hit(), "{phrase:?} among {:#?}", report.blind_spots);
    }
    match (side, findings_of(&report, pair.rule).as_slice()) {
        (Side::Twin, []) => {}
        (Side::Twin, found) => panic!("the twin should be quiet: {found:#?}"),
        (Side::Hit, [finding]) => {
            check_finding(pair, api, finding);
            for rule in &pair.silenced {
                assert!(findings_of(&report, rule).is_empty(), "{rule} repeats {}", pair.rule);
            }
        }
        (Side::Hit, _) => panic!("expected one finding of {}: {:#?}", pair.rule, report.findings),
    }
}

fn check_alone(pair: &Pair, report: &Report) {
    let family = |name: &str| rules::all().find(|rule| rule.name == name).map(|rule| rule.family());
    for other in report.findings.iter().filter(|other| other.rule != pair.rule && other.level >= Level::Warning) {
        assert!(family(&other.rule) != family(pair.rule), "{} warns besides: {}", other.rule, other.message);
    }
}

fn findings_of<'a>(report: &'a Report, rule: &str) -> Vec<&'a Finding> {
    report.findings.iter().filter(|finding| finding.rule == rule).collect()
}

fn check_finding(pair: &Pair, api: Api, finding: &Finding) {
    let said = format!("{}\nfix: {}", finding.message, finding.fix);
    let name = pair.name(api, Side::Hit);
    if let Some((_, fingerprint)) = released::fingerprints().find(|(scene, _)| *scene == name) {
        assert_eq!(finding.fingerprint, fingerprint, "users' baselines hold the released fingerprint of: {said}");
    }
    assert_eq!(finding.level, pair.level, "{said}");
    assert_eq!(finding.targets, pair.targets, "{said}");
    for (_, phrase) in pair.phrases.iter().filter(|phrase| phrase.0.contains(&api)) {
        assert!(said.contains(phrase), "{phrase:?} is missing from: {said}");
    }
    let top = finding.source.first().and_then(|frame| frame.file.as_deref());
    assert_eq!(top.is_some_and(|file| file.contains("/tests/")), pair.has_source(api, Side::Hit), "{finding:#?}");
    if let Some(waste) = pair.waste {
        assert_eq!(finding.wasted_bytes_per_frame.unwrap_or(0), waste, "the cost of: {said}");
    }
    if let Some(subject) = pair.subject {
        let mut names = finding.objects.iter().map(|object| &object.name).chain(&finding.labels);
        assert!(names.any(|name| name == subject), "{subject:?} is no object or label of {finding:#?}");
    }
}
