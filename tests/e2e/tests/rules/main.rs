//! The trials of every rule, made from its scenes. `docs/testing.md` lists the kinds of trial.

mod alone;
mod coverage;
mod expectations;
mod folding;
mod hit;
mod prices;
mod short_runs;
mod snapshots;
mod thresholds;

use libtest_mimic::{Arguments, Trial};
use tilelint_core::report::format::{Finding, Report};
use tilelint_core::rules;
use tilelint_e2e::pair::{Pair, Side};
use tilelint_e2e::scenes;

use crate::hit::Hit;

fn main() {
    let arguments = Arguments::from_args();
    let is_selected = |name| !arguments.is_filtered_out(&trial(name, || {}));
    let pairs: &[Pair] = scenes::all().leak();
    let mut hits = Vec::new();
    for pair in pairs {
        hits.extend(pair.apis.iter().map(|&api| Hit::new(pair, api, is_selected(pair.name(api, Side::Hit)))));
    }
    let hits: &[Hit] = hits.leak();

    let mut trials = vec![
        trial("every-rule-has-a-pair".into(), coverage::every_rule_has_a_pair),
        trial("every-released-fingerprint-has-its-scene".into(), coverage::every_released_fingerprint_has_its_scene),
        trial("every-priced-rule-has-a-fixed-twin".into(), prices::every_priced_rule_has_a_fixed_twin),
        trial("different-fixes-stay-apart".into(), folding::different_fixes_stay_apart),
    ];
    trials.extend(hits.iter().flat_map(trials_of));
    trials.push(trial("every-threshold-is-in-the-table".into(), thresholds::table_is_complete));
    for row in thresholds::TABLE {
        let name = format!("{}/threshold/{}", row.scene, row.threshold);
        trials.push(trial(name, move || thresholds::changes_the_outcome(row, hits)));
    }
    for rule in rules::all() {
        let hits: Vec<_> = hits.iter().filter(|hit| hit.pair.rule == rule.name).collect();
        trials.push(trial(format!("{}/snapshot", rule.name), move || snapshots::check(rule.name, &hits)));
    }
    libtest_mimic::run(&arguments, trials).exit();
}

/// Every API has a trial for the hit and one for the twin, and one for the price if the twin is the fix.
/// The other trials use only a pair's first API.
fn trials_of(hit: &'static Hit) -> Vec<Trial> {
    let (pair, api) = (hit.pair, hit.api);
    let mut trials = vec![
        trial(pair.name(api, Side::Hit), move || expectations::check(pair, api, Side::Hit, hit.report())),
        trial(pair.name(api, Side::Twin), move || {
            expectations::check(pair, api, Side::Twin, &hit::validated_report(pair, api, Side::Twin));
        }),
    ];
    if let Some(fix) = &pair.fix {
        let name = format!("{}/{}/{}/price", pair.rule, pair.reason, api.name);
        trials.push(trial(name, move || prices::matches_the_saving(hit, fix)));
    }
    if api == pair.apis[0] {
        let prefix = format!("{}/{}", pair.rule, pair.reason);
        for frames in short_runs::FRAME_COUNTS.into_iter().filter(|&frames| short_runs::applies_to(pair, frames)) {
            trials
                .push(trial(format!("{prefix}/short-{frames}"), move || short_runs::tells_hit_from_twin(pair, frames)));
        }
        trials.push(trial(format!("{prefix}/alone"), move || alone::finds_the_same(hit)));
    }
    trials
}

fn trial(name: String, test: impl FnOnce() + Send + 'static) -> Trial {
    Trial::test(name, || {
        test();
        Ok(())
    })
}

fn findings_of<'a>(report: &'a Report, rule: &str) -> Vec<&'a Finding> {
    report.findings.iter().filter(|finding| finding.rule == rule).collect()
}
