//! A renderer that follows the vendors' guides gets no warning and next to no advice.

use tilelint_core::report::Level;
use tilelint_e2e::Layer;
use tilelint_e2e::pair::{DYNAMIC, EVERY_API};
use tilelint_e2e::scenes::reference::ReferenceScene;

#[test]
fn a_well_written_renderer_gets_no_warning_and_little_advice() {
    for &api in EVERY_API {
        let run = ReferenceScene::named("well-written").run(api, &[Layer::Tilelint]);
        let report = run.env_remove("TILELINT_RECURRING_FRAMES").target("all").succeed().report();
        assert_eq!((report.frames, report.passes.len()), (72, 3), "{}", api.name);
        let mut found: Vec<_> = report.findings.iter().map(|finding| (finding.level, finding.rule.as_str())).collect();
        found.dedup();
        // For dynamic rendering the kit records a barrier for each attachment.
        found.retain(|&found| !DYNAMIC.contains(&api) || found != (Level::Advice, "barrier-batching"));
        // The renderer discards each target as its pass begins, which Arm's guide both recommends and warns of.
        assert_eq!(found, [(Level::Advice, "transaction-elimination-lost")], "{}: {:#?}", api.name, report.findings);
        assert_eq!(report.blind_spots, [""; 0]);
    }
}
