//! Work whose order of recording is not the order in which it runs.

use tilelint_kit::vk::{CommandBuffer, RenderingFlags};
use tilelint_kit::{Attachment, Batch, Commands, Dependency, DepthStencil, Gpu, Masks, PassDesc, Subpass, Usage};

use super::super::stage::*;
use super::unread;
use crate::pair::{DYNAMIC, EVERY_API, LOCAL_READ, Pair, Side};
use crate::scenes::frame_count;

pub fn pairs() -> Vec<Pair> {
    vec![
        unread("read-in-secondary", read_in_secondary).apis(EVERY_API),
        unread("recorded-once", recorded_once),
        unread("wait-before-signal", wait_before_signal),
        unread("suspended", suspended_store).apis(DYNAMIC),
        pair("split-pass", "suspended", suspended_or_split).apis(DYNAMIC).wastes(2 * IMAGE),
        pair("unused-attachment", "used-after-resuming", used_after_resuming).apis(DYNAMIC).wastes(2 * IMAGE),
        pair("unused-attachment", "used-in-secondary", used_in_secondary).wastes(2 * IMAGE),
        unread("local-read-of-last-frame", local_read_of_last_frame).apis(EVERY_API).extension(LOCAL_READ),
    ]
}

fn read_in_secondary(gpu: &Gpu, side: Side) {
    let [target, decoy, copy] = ["target", "decoy", "copy"].map(|name| gpu.image(color(name)));
    prepare(gpu, decoy, SAMPLED);
    let scene = DrawPass::new(gpu, "scene", &[shown(target)]);
    let pass = gpu.pass(PassDesc { secondaries: true, ..PassDesc::single("reader", &[shown(copy)]) });
    let job = sampling(gpu, &pass, side.pick(decoy, target));
    let secondary = gpu.secondary(Some((&pass, 0)), |commands| commands.draw(&job));
    show(gpu, &[copy], |commands, _| {
        scene.record(commands);
        commands.pass(&pass, |_| commands.execute(secondary));
    });
}

/// Two passes write the target in turn, and a third samples it into "copy". Each is recorded once, the reader first.
fn prerecorded(gpu: &Gpu) -> (Screen<'_>, [CommandBuffer; 3]) {
    let [target, copy] = ["target", "copy"].map(|name| gpu.image(color(name)));
    let reader = DrawPass::sampling(gpu, "reader", target, shown(copy));
    let [early, late] = ["early", "late"].map(|name| DrawPass::new(gpu, name, &[shown(target)]));
    let buffers = [reader, early, late].map(|draw_pass| gpu.primary(|commands| draw_pass.record(commands)));
    (Screen::new(gpu, &[target, copy]), buffers)
}

fn recorded_once(gpu: &Gpu, side: Side) {
    let (mut screen, [reader, early, late]) = prerecorded(gpu);
    for _ in 0..frame_count() {
        gpu.submit(Batch::of(&side.pick([early, late, reader], [early, reader, late])));
        screen.frame(|_| {});
        gpu.wait_idle();
    }
}

/// The test driver has one queue, so the host signals. What follows the held batch has to stay behind it.
fn wait_before_signal(gpu: &Gpu, side: Side) {
    let ((mut screen, [reader, early, late]), timeline) = (prerecorded(gpu), gpu.timeline());
    let [held, last] = side.pick([late, reader], [reader, late]);
    for value in 1..=u64::from(frame_count()) {
        gpu.submit(Batch::of(&[early]));
        gpu.submit(Batch { buffers: &[held], wait: Some((timeline, value)) });
        gpu.submit(Batch::of(&[last]));
        gpu.signal(timeline, value);
        screen.frame(|_| {});
        gpu.wait_idle();
    }
}

/// Each frame submits one command buffer for each of `parts`, in one batch.
fn show_parts(gpu: &Gpu, mut screen: Screen, parts: &[&dyn Fn(&Commands)]) {
    let buffers: Vec<_> = parts.iter().map(|part| gpu.primary(part)).collect();
    for _ in 0..frame_count() {
        gpu.submit(Batch::of(&buffers));
        screen.frame(|_| {});
        gpu.wait_idle();
    }
}

fn part(draw_pass: &DrawPass, flags: RenderingFlags) -> impl Fn(&Commands) {
    move |commands| commands.pass_part(&draw_pass.pass, flags, |_| commands.draw(&draw_pass.job))
}

/// Three parts name the same operations, but there is one clear and one store.
fn suspended_store(gpu: &Gpu, side: Side) {
    let target = gpu.image(color("target"));
    let scene = DrawPass::new(gpu, "scene", &[shown(target)]);
    let (suspending, resuming) = (RenderingFlags::SUSPENDING, RenderingFlags::RESUMING);
    let [first, middle, last] = [suspending, resuming | suspending, resuming].map(|flags| part(&scene, flags));
    // Validation 1.3.239 wrongly objects to a buffer that both resumes and suspends.
    let first_two = |commands: &Commands| [&first, &middle].iter().for_each(|part| part(commands));
    show_parts(gpu, Screen::new(gpu, &[target][..side.pick(0, 1)]), &[&first_two, &last]);
}

fn suspended_or_split(gpu: &Gpu, side: Side) {
    let target = gpu.image(color("target"));
    prepare(gpu, target, SAMPLED);
    let scene = DrawPass::new(gpu, "scene", &[shown(target).loaded()]);
    let flags = side.pick([RenderingFlags::empty(); 2], [RenderingFlags::SUSPENDING, RenderingFlags::RESUMING]);
    let [first, last] = flags.map(|flags| part(&scene, flags));
    show_parts(gpu, Screen::new(gpu, &[target]), &[&first, &last]);
}

fn used_after_resuming(gpu: &Gpu, side: Side) {
    let (target, depth) = (gpu.image(color("target")), gpu.image(depth("depth")));
    prepare(gpu, depth, SAMPLED);
    let attachments = [shown(target), shown(depth).loaded()];
    let flat = DrawPass::of(gpu, PassDesc::single("scene", &attachments), NO_DEPTH);
    let deep = DrawPass::new(gpu, "scene", &attachments);
    let (first, last) =
        (part(&flat, RenderingFlags::SUSPENDING), part(side.pick(&flat, &deep), RenderingFlags::RESUMING));
    show_parts(gpu, Screen::new(gpu, &[target, depth]), &[&first, &last]);
}

fn used_in_secondary(gpu: &Gpu, side: Side) {
    let (target, depth) = (gpu.image(color("target")), gpu.image(depth("depth")));
    prepare(gpu, depth, SAMPLED);
    let desc = PassDesc { secondaries: true, ..PassDesc::single("scene", &[shown(target), shown(depth).loaded()]) };
    let DrawPass { pass, job } = DrawPass::of(gpu, desc, side.pick(NO_DEPTH, DepthStencil::WRITE));
    let secondary = gpu.secondary(Some((&pass, 0)), |commands| commands.draw(&job));
    show(gpu, &[target, depth], |commands, _| commands.pass(&pass, |_| commands.execute(secondary)));
}

/// Only an input attachment reads the target. The twin loads it, so that the read sees the last frame's store.
fn local_read_of_last_frame(gpu: &Gpu, side: Side) {
    let lit = gpu.image(color("lit"));
    let trail = Attachment::stored(gpu.image(color("target").usage(Usage::INPUT_ATTACHMENT)));
    prepare(gpu, trail.image, trail.resting_layout);
    let pass = gpu.pass(
        PassDesc::new("trails", &[shown(lit), side.pick(trail, trail.loaded())])
            .subpass(Subpass::writing(&[1]))
            .subpass(Subpass::writing(&[0]).reading(&[1]))
            .dependency(Dependency::by_region(0, 1, Masks::COLOR_TO_INPUT)),
    );
    let mut jobs = gpu.plain_jobs(&pass);
    jobs[0] = shading(gpu, &pass, NO_DEPTH);
    show(gpu, &[lit], |commands, _| commands.pass(&pass, |subpass| commands.draw(&jobs[subpass as usize])));
}
