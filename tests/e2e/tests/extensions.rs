//! What the report says of extensions besides findings: traffic, bins and blind spots.

use tilelint_core::report::format::{Pass, Report};
use tilelint_e2e::pair::Side;
use tilelint_e2e::{Layer, scenes};

/// 1920×1080 pixels of 4 bytes.
const FULL_SCREEN: u64 = 8_294_400;
/// 64×64 pixels of 4 bytes.
const IMAGE: u64 = 16_384;

/// Returns the scene's report in each of its APIs.
fn reports(rule: &str, reason: &str, side: Side) -> Vec<Report> {
    let pair = scenes::all().into_iter().find(|pair| (pair.rule, pair.reason) == (rule, reason)).unwrap();
    let run = |&api| pair.run(api, side, &[Layer::Tilelint]).target("adreno-740").env("TILELINT_SOURCE", "off");
    pair.apis.iter().map(|api| run(api).forked().succeed().report()).collect()
}

fn pass<'a>(report: &'a Report, name: &str) -> &'a Pass {
    report.passes.iter().find(|pass| pass.name == name).unwrap()
}

fn bins(pass: &Pass) -> u64 {
    pass.bins["adreno-740"]
}

#[test]
fn samples_that_stay_on_tile_cost_bins_and_no_traffic() {
    for report in reports("msaa-above-4x", "to-single-sampled", Side::Twin) {
        let scene = pass(&report, "scene");
        // The bins are those of real 4× attachments in docs/traffic.md.
        assert_eq!((scene.samples, bins(scene), scene.load_bytes, scene.store_bytes), (4, 24, 0, FULL_SCREEN));
    }
}

#[test]
fn what_a_shader_resolves_to_takes_no_room_in_a_bin() {
    for report in reports("msaa-stored", "custom-resolve", Side::Twin) {
        let scene = pass(&report, "scene");
        // 16 bytes a pixel, as for colour and depth at 2× in docs/traffic.md.
        assert_eq!((scene.samples, bins(scene), scene.store_bytes), (4, 12, FULL_SCREEN));
        assert!(scene.attachments.iter().all(|it| it.is_resolve_target == (it.name == "target")), "{scene:#?}");
        assert_eq!(report.blind_spots, [""; 0]);
    }
}

#[test]
fn a_transformed_pass_has_the_size_of_its_framebuffer() {
    for report in reports("store-never-read", "transformed-pass", Side::Twin) {
        let scene = pass(&report, "scene");
        assert_eq!((scene.width, scene.height, scene.store_bytes), (64, 32, IMAGE / 2));
    }
}

#[test]
fn a_rotated_copy_moves_as_much_as_an_upright_one() {
    for report in reports("store-never-read", "rotated-download", Side::Twin) {
        assert_eq!(report.traffic.copy_bytes_per_frame, IMAGE / 2);
    }
}

#[test]
fn tile_memory_saves_traffic_and_costs_bins() {
    // 2 MiB of 3 are left, which hold 480×544 pixels of 8 bytes.
    for (side, bytes, large_bins) in [(Side::Hit, IMAGE, 6), (Side::Twin, 0, 8)] {
        for report in reports("split-pass", "tile-memory", side) {
            let overlay = pass(&report, "overlay");
            assert_eq!((overlay.load_bytes, overlay.store_bytes), (bytes, bytes));
            assert_eq!(bins(pass(&report, "large")), large_bins);
            assert_eq!(report.traffic.store_bytes_per_frame, 2 * bytes + FULL_SCREEN + IMAGE);
        }
    }
}

#[test]
fn an_external_format_is_an_attachment_of_unknown_size() {
    for report in reports("split-pass", "external-format", Side::Twin) {
        let first = pass(&report, "first");
        let stores: Vec<_> = first.attachments.iter().map(|it| (it.name.as_str(), it.store_bytes)).collect();
        assert_eq!((stores, first.bins.len()), (vec![("first", 0), ("depth", IMAGE)], 0));
    }
}

#[test]
fn extensions_that_are_only_enabled_hide_nothing() {
    for report in reports("store-never-read", "every-extension", Side::Hit) {
        assert_eq!(report.blind_spots, [""; 0]);
    }
}

#[test]
fn a_use_that_is_not_followed_is_one_blind_spot() {
    for (reason, start) in [
        ("video-encode", "Video coding: the images involved"),
        ("view-handle", "Image view handles: the images involved"),
        ("descriptor-heap", "Descriptor heaps: each image in one"),
        ("generated-draws", "Device-generated commands: the work is not judged"),
        ("execution-graph", "Execution graphs: every image that a shader could reach"),
    ] {
        for report in reports("store-never-read", reason, Side::Twin) {
            assert!(matches!(&report.blind_spots[..], [only] if only.starts_with(start)), "{:?}", report.blind_spots);
        }
    }
}
