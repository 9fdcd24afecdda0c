//! Switching the layer on with the shipped manifests, and its place among versions, instances and other layers.

use std::fs;
use std::path::PathBuf;

use tilelint_core::LAYER_NAME;
use tilelint_e2e::artifacts::{built, workspace};
use tilelint_e2e::{Layer, Run};

use crate::*;

/// Puts shipped manifests where the loader looks for the user's own.
pub fn installed(options: &[&str], kinds: &[&str]) -> Run {
    let run = app(options).layers(&[]).env("LD_LIBRARY_PATH", built(LIBRARY).parent().unwrap());
    for kind in kinds {
        let manifest = PathBuf::from(format!("{kind}_layer.d/VkLayer_tilelint.json"));
        let copy = run.folder().join("vulkan").join(&manifest);
        fs::create_dir_all(copy.parent().unwrap()).unwrap();
        fs::copy(workspace().join("manifests").join(manifest), copy).unwrap();
    }
    run
}

#[track_caller]
fn assert_watched_once(run: Run) {
    let outcome = run.succeed();
    let report = outcome.report();
    assert_eq!(rules(&report), FINDINGS);
    assert_eq!(finding(&report, SUBPASS).count, PASSES);
    assert_eq!(printed(&outcome.stderr), WARNINGS);
}

#[test]
fn the_environment_or_the_application_names_the_explicit_layer() {
    assert_watched_once(installed(&[], &["explicit"]).env("VK_INSTANCE_LAYERS", LAYER_NAME));
    assert_watched_once(installed(&["name-layer"], &["explicit"]));
}

#[test]
fn a_variable_switches_on_the_implicit_layer() {
    assert_watched_once(installed(&[], &["implicit"]).env("TILELINT", "1"));
}

#[test]
fn with_both_manifests_each_way_works_and_all_together_load_it_once() {
    let both = |options| installed(options, &["explicit", "implicit"]);
    assert_watched_once(both(&[]).env("VK_INSTANCE_LAYERS", LAYER_NAME));
    assert_watched_once(both(&["name-layer"]));
    assert_watched_once(both(&[]).env("TILELINT", "1"));
    assert_watched_once(both(&["name-layer"]).env("TILELINT", "1").env("VK_INSTANCE_LAYERS", LAYER_NAME));
}

#[test]
fn an_installed_layer_is_otherwise_inert() {
    let both = || installed(&["owner=vkQueueSubmit"], &["explicit", "implicit"]);
    for run in [both(), both().env("TILELINT", "0"), both().env("TILELINT", "1").env("TILELINT_OFF", "1")] {
        let report = run.report_path();
        let outcome = run.succeed();
        assert_ne!(seen(&outcome, "owner")[0]["owner"], LIBRARY);
        assert!(!report.exists() && !outcome.stderr.contains("tilelint"), "{}", outcome.stderr);
    }
}

#[test]
fn every_vulkan_version_is_watched() {
    for minor in 0..=4 {
        assert_watched_once(app(&[&format!("vulkan=1.{minor}")]));
    }
}

#[test]
fn instances_devices_and_threads_at_once_lose_nothing() {
    let outcome = app(&["instances=2", "devices=2", "threads=3"]).succeed();
    let report = outcome.report();
    let passes = report.findings.iter().filter(|finding| finding.rule == SUBPASS);
    assert_eq!(passes.map(|finding| finding.count).collect::<Vec<_>>(), [PASSES; 12]);
    assert_eq!(printed(&outcome.stderr).iter().filter(|&&rule| rule == SUBPASS).count(), 12);
    let pictures = seen(&outcome, "pixels");
    assert_eq!(pictures, vec![pictures[0].clone(); 12]);
}

#[test]
fn an_instance_created_again_adds_to_one_report_and_repeats_nothing() {
    let outcome = app(&["rounds=3"]).env("TILELINT_REPORT", "reports/").succeed();
    let files: Vec<_> = fs::read_dir(outcome.folder().join("reports")).unwrap().collect();
    let [Ok(file)] = &files[..] else { panic!("{files:?}") };
    let report = tilelint_core::report::file::read(&file.path()).unwrap();
    assert_eq!(rules(&report), FINDINGS);
    assert_eq!(finding(&report, SUBPASS).count, 3 * PASSES);
    assert_eq!(printed(&outcome.stderr), WARNINGS);
}

#[test]
fn the_khronos_layer_may_be_above_or_below() {
    let fingerprints = |outcome: &Outcome| sorted(outcome.report().findings.into_iter().map(|found| found.fingerprint));
    let alone = fingerprints(&app(&[]).succeed());
    for (layers, top) in [
        ([Layer::Khronos, Layer::Tilelint], "libVkLayer_khronos_validation.so"),
        ([Layer::Tilelint, Layer::Khronos], LIBRARY),
    ] {
        let outcome =
            app(&["owner=vkQueueSubmit", "listen=utils", "listen=utils-validation"]).layers(&layers).succeed();
        outcome.assert_valid();
        assert_eq!(seen(&outcome, "owner")[0]["owner"], top);
        assert_eq!(fingerprints(&outcome), alone, "{layers:?}");
        let report = outcome.report();
        assert!(finding(&report, SUBPASS).message.contains("\"deferred\""), "{layers:?}: {report:#?}");
        let heard = seen(&outcome, "listener");
        assert_eq!(heard.iter().filter(|message| message["id"] == "VKDBGUTILWARN003").count(), 1, "{layers:?}");
    }
}

#[test]
fn a_real_phone_gpu_is_the_default_target() {
    let on = |device| app(&[]).phone("DEVICE_NAME", device);
    let adreno = on("Adreno (TM) 740").phone("VENDOR_ID", "0x5143").succeed().report();
    assert_eq!((&adreno.targets, rules(&adreno)), (&vec!["adreno-740".into()], WARNINGS.to_vec()));
    assert_eq!(adreno.application.device, "Adreno (TM) 740");

    let mali = on("Mali-G615 MC6").phone("VENDOR_ID", "0x13b5").succeed().report();
    assert_eq!((&mali.targets, rules(&mali)), (&vec!["mali-g715".into()], vec![ORDER]));
    assert!(mali.notes.contains(&"Mali-G615 MC6 is not listed and is judged as mali-g715".into()), "{:?}", mali.notes);

    assert_eq!(on("Adreno (TM) 740").target("mali-g52").succeed().report().targets, ["mali-g52"]);
    let desktop = on("AMD Radeon RX 6600").succeed().report();
    assert_eq!(desktop.targets, ["adreno-650", "adreno-750", "mali-g52", "mali-g710", "mali-g925"]);
}
