//! Real applications run under the layer, with the same output wherever that can be compared.

use std::sync::{Mutex, PoisonError};

use tilelint_core::report::Level;
use tilelint_e2e::artifacts::built;

use crate::*;

fn windowed(command: &str) -> Run {
    Run::program("xvfb-run").args(["-a"]).args(command.split_whitespace())
}

/// Two `xvfb-run -a` at once may pick the same display.
fn in_turn(run: Run) -> Outcome {
    static DISPLAY: Mutex<()> = Mutex::new(());
    let _turn = DISPLAY.lock().unwrap_or_else(PoisonError::into_inner);
    run.env_remove("WAYLAND_DISPLAY").succeed()
}

/// vkcube's depth buffer is cleared and discarded, but is not transient.
#[test]
fn vkcube_runs_under_the_command_with_its_one_true_warning() {
    let run = windowed("").args([built("tilelint")]).args("run -- vkcube --c 60".split(' '));
    let report = in_turn(run.layers(&[])).report();
    assert_eq!((report.application.name.as_str(), report.frames), ("vkcube", 60));
    let warnings = report.findings.iter().filter(|finding| finding.level >= Level::Warning);
    assert_eq!(sorted(warnings.map(|finding| finding.rule.as_str())), ["not-transient"]);
}

#[test]
fn glmark2_through_zink_validates_its_pixels_as_it_does_without_the_layer() {
    let glmark2 = || {
        windowed("glmark2-es2 --validate")
            .env("MESA_LOADER_DRIVER_OVERRIDE", "zink")
            .env("GALLIUM_DRIVER", "zink")
            .env("LIBGL_ALWAYS_SOFTWARE", "1")
    };
    let [with, without] = [glmark2(), glmark2().layers(&[])].map(in_turn);
    assert!(with.stdout.contains("zink") && with.stdout.contains("Validation: Success"), "{}", with.stdout);
    assert_eq!(with.stdout, without.stdout);
    assert!(with.report().frames > 0);
}

#[test]
fn mpv_plays_to_the_end() {
    // mpv takes a software device only when it is named.
    let device = app(&[]).succeed().report().application.device;
    let mpv = "mpv --no-config --vo=gpu-next --gpu-api=vulkan --gpu-context=x11vk --ao=null --untimed --frames=30 \
               av://lavfi:testsrc=size=320x240:rate=30";
    let outcome = in_turn(windowed(mpv).args([format!("--vulkan-device={device}")]));
    assert!(outcome.stdout.contains("VO: [gpu-next]"), "{}", outcome.stdout);
    assert!(outcome.report().frames >= 25);
}

#[test]
fn ffmpeg_computes_the_same_frames() {
    let arguments = "-nostdin -init_hw_device vulkan=vk:0 -filter_hw_device vk -f lavfi -i testsrc=size=320x240:rate=30 \
                     -frames:v 10 -vf format=yuv420p,hwupload,gblur_vulkan=sigma=2,hwdownload,format=yuv420p \
                     -f framemd5 -";
    let ffmpeg = || Run::program("ffmpeg").args(arguments.split_whitespace());
    let [with, without] = [ffmpeg(), ffmpeg().layers(&[])].map(Run::succeed);
    assert_eq!(with.stdout.lines().filter(|line| !line.starts_with('#')).count(), 10);
    assert_eq!(with.stdout, without.stdout);
    assert!(with.report().frames > 0);
}
