//! Stress tests for the layer: `stress NAME...`. Each prints its figures as one JSON object.

mod allocators;
mod every_command;
mod growth;
mod ignored;
mod lifetimes;
mod mappings;
mod process;
mod random_calls;
mod raw;
mod scenes;
mod threads;

use tilelint_kit::{Attachment, Config, Gpu, ImageDesc, Pass, PassDesc, vk};

fn main() {
    let mut arguments = std::env::args().skip(1);
    while let Some(name) = arguments.next() {
        run(&name, &mut arguments);
    }
}

fn run(name: &str, arguments: &mut impl Iterator<Item = String>) {
    match name {
        "churn-on-two-devices" => threads::churn_on_two_devices(),
        "slow-callback" => threads::slow_callback(),
        "exit-in-mid-frame" => threads::exit_in_mid_frame(),
        "fork" => process::fork(),
        "full-disk" => process::with_full_disk(),
        "closed-stderr" => process::with_closed_stderr(),
        "unread-stderr" => process::with_unread_stderr(),
        "instances" => growth::instances(),
        "endless-names" => growth::endless_names(),
        "endless-labels" => growth::endless_labels(),
        "many-textures" => growth::many_textures(),
        "random-calls" => random_calls::run(),
        "ignored-pointers" => ignored::run(),
        "mappings" => mappings::run(),
        "allocators" => allocators::run(),
        "dependencies-destroyed-early" => lifetimes::dependencies(true),
        "dependencies-kept" => lifetimes::dependencies(false),
        "device-loss" => lifetimes::device_loss(),
        "newer-commands" => lifetimes::newer_commands(&arguments.next().unwrap()),
        "every-command" => every_command::run(&arguments.next().unwrap(), &arguments.next().unwrap()),
        "scenes" => scenes::play(arguments),
        other => panic!("there is no stress test {other:?}"),
    }
}

fn gpu() -> Gpu {
    Gpu::new(Config::default())
}

/// A target that gets `mutable-format`.
fn faulty(name: &'static str) -> ImageDesc {
    ImageDesc::color(name).size(16, 16).flags(vk::ImageCreateFlags::MUTABLE_FORMAT)
}

fn faulty_pass(gpu: &Gpu, name: &'static str) -> Pass {
    gpu.pass(PassDesc::single("pass", &[Attachment::stored(gpu.image(faulty(name)))]))
}

fn render(gpu: &Gpu, pass: &Pass, frames: u32) {
    gpu.frames(frames, |commands, _| commands.pass(pass, |_| {}));
}
