//! Checks the reports of a hit and its twin against what their `Pair` expects.

use tilelint_core::report::Level;
use tilelint_core::report::format::{Finding, Report};
use tilelint_core::rules;
use tilelint_e2e::pair::{Api, Pair, Side};
use tilelint_e2e::released;

use crate::{findings_of, prices};

pub fn check(pair: &Pair, api: Api, side: Side, report: &Report) {
    assert!(report.finished && report.frames > 0, "the layer did not follow the scene: {report:#?}");
    prices::check_parts_add_up(report);
    if pair.is_alone {
        check_alone(pair, report);
    }
    if let Some(phrase) = pair.blind_spot {
        let is_listed = report.blind_spots.iter().any(|blind_spot| blind_spot.contains(phrase));
        assert_eq!(is_listed, !side.is_hit(), "{phrase:?} among {:#?}", report.blind_spots);
    }
    match (side, findings_of(report, pair.rule).as_slice()) {
        (Side::Twin, []) => {}
        (Side::Twin, found) => panic!("the twin should be quiet: {found:#?}"),
        (Side::Hit, [finding]) => {
            check_finding(pair, api, finding);
            for rule in &pair.silenced {
                assert!(findings_of(report, rule).is_empty(), "{rule} repeats {}", pair.rule);
            }
        }
        (Side::Hit, _) => panic!("expected one finding of {}: {:#?}", pair.rule, report.findings),
    }
}

fn check_alone(pair: &Pair, report: &Report) {
    let family = |name: &str| rules::all().find(|rule| rule.name == name).map(|rule| rule.family());
    // The scenes give their images every usage, so those that stay on tile are rightly not-transient.
    let is_other = |other: &&Finding| ![pair.rule, "not-transient"].contains(&other.rule.as_str());
    for other in report.findings.iter().filter(is_other).filter(|other| other.level >= Level::Warning) {
        assert!(family(&other.rule) != family(pair.rule), "{} warns besides: {}", other.rule, other.message);
    }
}

fn check_finding(pair: &Pair, api: Api, finding: &Finding) {
    let said = format!("{}\nfix: {}", finding.message, finding.fix);
    let name = pair.name(api, Side::Hit);
    if let Some((_, fingerprint)) = released::fingerprints().find(|(scene, _)| *scene == name) {
        assert_eq!(finding.fingerprint, fingerprint, "users' baselines hold the released fingerprint of: {said}");
    }
    assert!(!said.contains('$'), "a placeholder was not filled in: {said}");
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
