//! Runs each hit once, however many trials read its report.

use std::sync::OnceLock;

use tilelint_core::report::format::Report;
use tilelint_e2e::Layer;
use tilelint_e2e::pair::{Api, Pair, Side};

pub struct Hit {
    pub pair: &'static Pair,
    pub api: Api,
    /// Only the hit's own trial needs validation and call stacks, which take most of a run's time.
    is_own_trial_selected: bool,
    report: OnceLock<Report>,
}

impl Hit {
    pub fn new(pair: &'static Pair, api: Api, is_own_trial_selected: bool) -> Self {
        Self { pair, api, is_own_trial_selected, report: OnceLock::new() }
    }

    pub fn report(&self) -> &Report {
        self.report.get_or_init(|| {
            if self.is_own_trial_selected {
                return validated_report(self.pair, self.api, Side::Hit);
            }
            let run = self.pair.run(self.api, Side::Hit, &[Layer::Tilelint]);
            run.env("TILELINT_SOURCE", "off").forked().succeed().report()
        })
    }
}

/// Runs a scene with the Khronos validation layer below tilelint, so that tilelint's own calls are validated too.
pub fn validated_report(pair: &Pair, api: Api, side: Side) -> Report {
    let layers = if pair.can_be_validated(api) { &[Layer::Tilelint, Layer::Khronos][..] } else { &[Layer::Tilelint] };
    let outcome = pair.run(api, side, layers).forked().succeed();
    outcome.assert_valid();
    outcome.report()
}
