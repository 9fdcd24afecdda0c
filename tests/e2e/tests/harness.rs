//! Checks that the assertions on which other tests rely can fail.

use tilelint_e2e::{Layer, Run};

/// Without the fake phone, lavapipe's surface is not rotated and cannot be.
const ROTATED: &str = "pre-rotation/identity/pass1/twin";

#[test]
#[should_panic(expected = "VUID-VkSwapchainCreateInfoKHR-preTransform")]
fn validation_catches_an_invalid_scene() {
    Run::built("scene").args([ROTATED]).layers(&[Layer::Khronos]).succeed().assert_valid();
}

#[test]
#[should_panic(expected = "no report")]
fn a_run_without_the_layer_is_not_taken_for_a_quiet_one() {
    Run::built("scene").args([ROTATED]).layers(&[]).phone("ROTATION", "90").succeed().report();
}

#[test]
#[should_panic(expected = "scripts/setup")]
fn a_missing_driver_fails() {
    Run::built("scene").args([ROTATED]).layers(&[]).env("VK_ICD_FILENAMES", "missing.json").succeed();
}
