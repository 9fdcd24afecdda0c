//! Stress tests with several threads.

use std::ffi::c_void;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::thread;
use std::time::Duration;

use tilelint_kit::{Attachment, Config, Gpu, Instance, PassDesc, Spelling, ash, vk};

use crate::{faulty, faulty_pass, gpu, render};

/// On each of two devices, three threads make an image, render to it and destroy it, 100 times.
pub fn churn_on_two_devices() {
    let config = Config { spelling: Spelling::Dynamic, ..Config::default() };
    let instance = Instance::new(&config, &mut []);
    let gpus = [(); 2].map(|()| Gpu::on(instance.clone(), config.clone(), &mut []));
    let churn = |gpu: &Gpu| {
        for _ in 0..100 {
            let image = gpu.disposable_image(faulty("target"));
            render(gpu, &gpu.pass(PassDesc::single("pass", &[Attachment::stored(image)])), 1);
            gpu.destroy_image(image);
        }
    };
    thread::scope(|scope| gpus.iter().cycle().take(6).for_each(|gpu| _ = scope.spawn(|| churn(gpu))));
}

static IS_CALLED: AtomicBool = AtomicBool::new(false);
static MAY_RETURN: AtomicBool = AtomicBool::new(false);

fn wait_for(flag: &AtomicBool) {
    while !flag.load(SeqCst) {
        thread::sleep(Duration::from_millis(1));
    }
}

unsafe extern "system" fn stall(
    _: vk::DebugUtilsMessageSeverityFlagsEXT,
    _: vk::DebugUtilsMessageTypeFlagsEXT,
    _: *const vk::DebugUtilsMessengerCallbackDataEXT,
    _: *mut c_void,
) -> vk::Bool32 {
    if !IS_CALLED.swap(true, SeqCst) {
        wait_for(&MAY_RETURN);
    }
    vk::FALSE
}

/// The callback returns only once another thread has rendered on the same device, which a held lock would prevent.
pub fn slow_callback() {
    let gpu = gpu();
    let utils = ash::ext::debug_utils::Instance::new(&gpu.instance.entry, &gpu.instance.raw);
    let info = vk::DebugUtilsMessengerCreateInfoEXT::default()
        .message_severity(vk::DebugUtilsMessageSeverityFlagsEXT::WARNING)
        .message_type(vk::DebugUtilsMessageTypeFlagsEXT::PERFORMANCE)
        .pfn_user_callback(Some(stall));
    let messenger = unsafe { utils.create_debug_utils_messenger(&info, None) }.unwrap();
    thread::scope(|scope| {
        scope.spawn(|| {
            // The callback has to run in `vkDestroyImage`, which does not lock the queue. So the image lives too long
            // to count as temporary, and not long enough for its finding to be printed during a submit.
            let image = gpu.disposable_image(faulty("first"));
            render(&gpu, &gpu.pass(PassDesc::single("pass", &[Attachment::stored(image)])), 9);
            gpu.destroy_image(image);
        });
        wait_for(&IS_CALLED);
        render(&gpu, &faulty_pass(&gpu, "second"), 30);
        MAY_RETURN.store(true, SeqCst);
    });
    unsafe { utils.destroy_debug_utils_messenger(messenger, None) };
}

/// The other threads only record and name objects, since lavapipe's exit handlers crash if it is still rendering.
pub fn exit_in_mid_frame() {
    let gpu = gpu();
    let pass = faulty_pass(&gpu, "target");
    render(&gpu, &pass, 3);
    thread::scope(|scope| {
        scope.spawn(|| {
            wait_for(&IS_CALLED);
            std::process::exit(7);
        });
        gpu.recorder().record(|commands| {
            commands.pass(&pass, |_| {
                loop {
                    gpu.name(pass.raw, "pass");
                    IS_CALLED.store(true, SeqCst);
                }
            });
        });
    });
}
