//! Checks the report's `traffic` and `passes` against explicit sums and against the figures in `docs/traffic.md`.

use serde_json::{Value, json};
use tilelint_core::report::Level;
use tilelint_core::report::format::{Blamed, Finding, ImageUse, Report, Traffic};
use tilelint_e2e::pair::{Api, DYNAMIC2, EVERY_API, PASS1};
use tilelint_e2e::scenes::reference::{REFERENCE_SCENES, ReferenceScene};
use tilelint_e2e::{Layer, Run};

/// 64×64 pixels of 4 bytes.
const IMAGE: u64 = 16_384;
const MIB: f64 = 1024.0 * 1024.0;

fn report(name: &str, api: Api) -> Report {
    ReferenceScene::named(name).run(api, &[Layer::Tilelint]).succeed().report()
}

#[track_caller]
fn cost(report: &Report, rule: &str) -> u64 {
    let found: Vec<_> = report.findings.iter().filter(|finding| finding.rule == rule).collect();
    assert_eq!(found.len(), 1, "findings of {rule}: {:#?}", report.findings);
    found[0].wasted_bytes_per_frame.expect("the finding has no cost")
}

/// The bytes per second at 60 frames a second, to the nearest `unit`.
fn a_second(bytes_a_frame: u64, unit: f64) -> f64 {
    (60.0 * bytes_a_frame as f64 / unit).round()
}

#[track_caller]
fn assert_near(model: f64, measured: f64) {
    assert!((model / measured - 1.0).abs() < 0.1, "the model gives {model}, and {measured} was measured");
}

/// The loads, stores, copies and waste.
fn figures(traffic: Traffic) -> [u64; 4] {
    [
        traffic.load_bytes_per_frame,
        traffic.store_bytes_per_frame,
        traffic.copy_bytes_per_frame,
        traffic.wasted_bytes_per_frame,
    ]
}

#[test]
fn a_needless_load_and_a_needless_store_match_the_mali_g71() {
    for (scene, rule, measured) in
        [("needless-load", "load-of-undefined", 600.0), ("needless-depth-store", "store-never-read", 531.0)]
    {
        let report = report(scene, PASS1);
        assert_eq!(report.traffic.wasted_bytes_per_frame, cost(&report, rule));
        let model = a_second(cost(&report, rule), MIB);
        assert_eq!(model, 549.0);
        let finding = report.findings.iter().find(|finding| finding.rule == rule).unwrap();
        assert_eq!((finding.output_pixels, finding.first_frame), (Some(2220 * 1080), 1));
        assert_near(model, measured);
    }
}

#[test]
fn a_separate_resolve_matches_the_mali_g76() {
    let [separate, in_pass] = ["resolve-command-2168", "resolve-in-pass-2168"].map(|name| report(name, PASS1).traffic);
    let extra_reads = a_second(separate.load_bytes_per_frame - in_pass.load_bytes_per_frame, MIB);
    let extra_writes = a_second(separate.store_bytes_per_frame - in_pass.store_bytes_per_frame, MIB);
    assert_eq!([extra_reads, extra_writes], [2144.0; 2]);
    assert_near(extra_reads, 2170.0);
    assert_near(extra_writes, 2282.0);
}

#[test]
fn multisampling_at_1080p_matches_arms_guide() {
    let [separate, in_pass] = ["resolve-command-1920", "resolve-in-pass-1920"].map(|name| report(name, DYNAMIC2));
    let [round_trip, resolved] = [cost(&separate, "resolve-command"), in_pass.traffic.total()];
    assert_eq!([a_second(round_trip, 1e6), a_second(resolved, 1e6)], [3981.0, 498.0]);
    assert_near(a_second(round_trip, 1e6), 3900.0);
    assert_near(a_second(resolved, 1e6), 500.0);
    // The fix saves exactly what the finding promises.
    assert_eq!(separate.traffic.total() - separate.traffic.wasted_bytes_per_frame, resolved);
    assert_eq!(in_pass.traffic.wasted_bytes_per_frame, 0);
}

#[test]
fn bins_match_the_reference_counts() {
    for api in [PASS1, DYNAMIC2] {
        let run = ReferenceScene::named("bins").run(api, &[Layer::Tilelint]).target("adreno-618,adreno-740,mali-g710");
        let passes = run.succeed().report().passes;
        let found: Vec<_> = passes.iter().map(|pass| json!([pass.name, pass.samples, pass.bins])).collect();
        let expected = [("1x", 1, 34, 6), ("2x", 2, 68, 12), ("4x", 4, 135, 24), ("g-buffer", 1, 85, 14)]
            .map(|(name, samples, small, large)| json!([name, samples, {"adreno-618": small, "adreno-740": large}]));
        assert_eq!(found, expected);
    }
}

#[test]
fn the_steady_frame_is_the_same_in_every_spelling() {
    let (cascades, half) = (3 * IMAGE / 4, IMAGE / 2);
    for &api in EVERY_API {
        let report = report("mixed-frame", api);
        assert_eq!(figures(report.traffic), [half, cascades + 2 * half + IMAGE, 2 * IMAGE, half], "{}", api.name);
        let outline = Vec::from_iter(report.passes.iter().map(|pass| {
            (pass.name.as_str(), [pass.width, pass.height, pass.layers], pass.draws, pass.load_bytes, pass.store_bytes)
        }));
        let expected = [
            ("shadows", [32, 32, 3], 0, 0, cascades),
            ("scene", [32, 64, 1], 1, half, 2 * half),
            ("compose", [64, 64, 1], 3, 0, IMAGE),
        ];
        assert_eq!(outline, expected, "{}", api.name);

        let scene = &report.passes[1];
        assert_eq!(scene.labels, ["Frame", "scene"]);
        let fields = [
            "name",
            "format",
            "load_op",
            "store_op",
            "stencil_load_op",
            "stencil_store_op",
            "load_bytes",
            "store_bytes",
        ];
        let attachments = scene.attachments.iter().map(|attachment| json!(attachment));
        let attachments: Value = attachments.map(|it| json!(fields.map(|field| it[field].clone()))).collect();
        let expected = json!([
            ["target", "R8G8B8A8_UNORM", "LOAD", "STORE", null, null, half, half],
            ["depth", "D24_UNORM_S8_UINT", "CLEAR", "STORE", "CLEAR", "DONT_CARE", 0, half],
        ]);
        assert_eq!(attachments, expected, "{}", api.name);
    }
}

#[test]
fn two_reasons_not_to_merge_waste_the_bytes_once() {
    let report = report("unmerged", PASS1);
    assert_eq!(["multipass-subpass", "dependency-not-by-region"].map(|rule| cost(&report, rule)), [2 * IMAGE; 2]);
    // The albedo's round trip, the target and the window.
    assert_eq!(figures(report.traffic), [IMAGE, 3 * IMAGE, 0, 2 * IMAGE]);
}

#[test]
fn a_store_that_is_asked_for_is_not_counted_again_as_a_spill() {
    let report = report("unmerged-and-stored", PASS1);
    assert_eq!(cost(&report, "store-never-read"), IMAGE);
    assert_eq!(figures(report.traffic), [IMAGE, 3 * IMAGE, 0, 2 * IMAGE]);
}

#[test]
fn a_load_that_two_rules_could_blame_belongs_to_one() {
    let report = report("split-and-unused", DYNAMIC2);
    assert_eq!(["split-pass", "unused-attachment"].map(|rule| cost(&report, rule)), [2 * IMAGE, 2 * IMAGE]);
    assert_eq!(figures(report.traffic), [2 * IMAGE, 5 * IMAGE, 0, 4 * IMAGE]);
}

#[test]
fn a_rule_that_is_off_blames_nothing() {
    let run =
        ReferenceScene::named("mixed-frame").run(PASS1, &[Layer::Tilelint]).env("TILELINT_DISABLE", "store-never-read");
    let traffic = run.succeed().report().traffic;
    assert_eq!((traffic.total(), traffic.wasted_bytes_per_frame), (report("mixed-frame", PASS1).traffic.total(), 0));
}

#[test]
fn the_reference_scenes_are_valid_vulkan() {
    for scene in REFERENCE_SCENES {
        scene.run(PASS1, &[Layer::Khronos]).succeed().assert_valid();
    }
}

#[test]
fn the_frame_says_which_images_flow_where() {
    for api in [PASS1, DYNAMIC2] {
        let report = report("mixed-frame", api);
        let names = |images: &[ImageUse]| images.iter().map(|it| (it.name.clone(), it.is_written, it.bytes)).collect();
        let [copy, present] = &report.commands[..] else { panic!("{:#?}", report.commands) };
        let copied: Vec<_> = names(&copy.images);
        assert_eq!((&*copy.kind, copy.after_passes), ("copy", 2));
        assert_eq!(copied, [("target".into(), false, IMAGE), ("copy".into(), true, IMAGE)]);
        let last = report.passes.last().unwrap();
        assert_eq!(names(&last.sampled), [("cascades".into(), false, 0), ("copy".into(), false, 0)]);
        assert_eq!(last.sampled[0].handle, report.passes[0].attachments[0].handle);
        assert_eq!((&*present.kind, present.after_passes), ("present", report.passes.len()));
        assert_eq!(present.images[0].handle, last.attachments[0].handle);
    }
}

#[test]
fn each_wasted_byte_is_in_the_frame_once_with_the_findings_that_blame_it() {
    for name in ["unmerged", "unmerged-and-stored", "split-and-unused", "resolve-command-1920"] {
        let report = report(name, PASS1);
        let of_passes = report.passes.iter().flat_map(|pass| &pass.attachments).flat_map(|it| &it.blamed);
        let of_commands = report.commands.iter().flat_map(|command| &command.images).flat_map(|it| &it.blamed);
        let blamed: Vec<_> = of_passes.chain(of_commands).collect();
        let bytes_of = |findings: &[&Finding]| -> u64 {
            let is_theirs = |it: &&&Blamed| findings.iter().any(|finding| it.findings.contains(&finding.fingerprint));
            blamed.iter().filter(is_theirs).map(|it| it.bytes).sum()
        };
        let warnings: Vec<_> = report.findings.iter().filter(|finding| finding.level >= Level::Warning).collect();
        assert!(bytes_of(&warnings) > 0 && bytes_of(&warnings) == report.traffic.wasted_bytes_per_frame, "{name}");
        for finding in &report.findings {
            assert_eq!(bytes_of(&[finding]), finding.wasted_bytes_per_frame.unwrap_or(0), "{name}: {}", finding.rule);
        }
    }
}

#[test]
fn a_dispatch_that_writes_an_image_is_in_the_frame() {
    let report = Run::built("scene").args(["swapchain-uncompressed/storage-used/pass1/hit"]).succeed().report();
    let dispatch = report.commands.iter().find(|command| command.kind == "dispatch").expect("no dispatch");
    assert!(matches!(&dispatch.images[..], [ImageUse { is_written: true, bytes: 0, .. }]), "{dispatch:#?}");
}
