//! A stored image is bound by each route. The twin's shader reads its binding; the hit's reads another.

use std::ffi::CStr;

use tilelint_kit::ash::{ext, khr};
use tilelint_kit::{DescriptorRoute as By, Gpu, Image, Pass, PassDesc, ShaderRoute as Built, shaders};

use crate::pair::{DYNAMIC2, OLDEST_AND_NEWEST, PASS1, Pair, Side};
use crate::scenes::passes::stage::*;

pub const LIBRARIES: &[&CStr] = &[khr::pipeline_library::NAME, ext::graphics_pipeline_library::NAME];
const PUSH: &[&CStr] = &[khr::push_descriptor::NAME];
const DESCRIPTOR_BUFFERS: &[&CStr] = &[
    ext::descriptor_buffer::NAME,
    ext::descriptor_indexing::NAME,
    khr::buffer_device_address::NAME,
    khr::synchronization2::NAME,
];

pub fn with(pair: Pair, extensions: &[&'static CStr]) -> Pair {
    extensions.iter().fold(pair, |pair, name| pair.extension(name))
}

pub fn pairs() -> Vec<Pair> {
    let unread = |pair: Pair| pair.apis(&[PASS1]).about("source").wastes(IMAGE);
    let route = |reason, by, built, extensions| {
        with(unread(pair("store-never-read", reason, move |gpu, side| read(gpu, (by, built), side))), extensions)
    };
    let buffers = |gpu: &Gpu, side: Side| read(gpu, (side.pick(By::Write, By::Buffer), Built::Modules), side);
    vec![
        route("bound-by-write", By::Write, Built::Modules, &[]),
        route("bound-by-long-write", By::WriteRunningOn, Built::Modules, &[]),
        route("bound-by-copy", By::Copy, Built::Modules, &[]),
        route("bound-by-template", By::Template, Built::Modules, &[]),
        route("bound-by-push", By::Push, Built::Modules, PUSH),
        route("bound-by-push-template", By::PushTemplate, Built::Modules, PUSH),
        route("bound-before-update", By::UpdateAfterBind, Built::Modules, &[]),
        route("bound-in-array", By::Array, Built::Modules, &[]),
        route("bound-as-mutable", By::Mutable, Built::Modules, &[ext::mutable_descriptor_type::NAME]),
        route("bound-for-inline-module", By::Write, Built::InlineModules, LIBRARIES),
        route("bound-for-libraries", By::Write, Built::Libraries, LIBRARIES),
        route("bound-for-shader-objects", By::Write, Built::Objects, &[ext::shader_object::NAME]).apis(&[DYNAMIC2]),
        route("bound-for-compute", By::Write, Built::Compute, &[]),
        route("pushed-for-compute", By::PushTemplate, Built::Compute, PUSH),
        route("dangling-pointers", By::Write, Built::DanglingPointers, LIBRARIES)
            .extension(ext::extended_dynamic_state3::NAME)
            .unvalidated()
            .phone("EXTENSIONS", "1")
            .apis(OLDEST_AND_NEWEST),
        with(unread(pair("store-never-read", "bound-by-long-push", long_push)), PUSH),
        unread(pair("store-never-read", "descriptor-buffer", buffers))
            .twin_is_blind_to("Descriptor buffers")
            .unvalidated(),
        unread(pair("store-never-read", "bound-in-secondary", secondary)).apis(OLDEST_AND_NEWEST),
        unread(pair("store-never-read", "bound-for-next-pipeline", next_pipeline)),
    ]
}

struct Stage {
    /// A texture and the stored image.
    images: [Image; 2],
    draw_pass: DrawPass,
    target: Image,
    pass: Pass,
}

impl Stage {
    fn new(gpu: &Gpu, secondaries: bool) -> Self {
        let [decoy, source, target] = ["decoy", "source", "target"].map(|name| gpu.image(color(name)));
        prepare(gpu, decoy, SAMPLED);
        let pass = gpu.pass(PassDesc { secondaries, ..PassDesc::single("reader", &[shown(target)]) });
        Self { images: [decoy, source], draw_pass: DrawPass::new(gpu, "scene", &[shown(source)]), target, pass }
    }

    fn play(&self, gpu: &Gpu, in_pass: impl Fn(&tilelint_kit::Commands)) {
        show(gpu, &[self.target], |commands, _| {
            self.draw_pass.record(commands);
            commands.pass(&self.pass, |_| in_pass(commands));
        });
    }
}

fn fragment(side: Side) -> &'static [u8] {
    side.pick(shaders::READ_FIRST_FRAG, shaders::READ_SECOND_FRAG)
}

fn read(gpu: &Gpu, routes: (By, Built), side: Side) {
    let gpu = &gpu.with_routes(match routes.0 {
        By::UpdateAfterBind => &[ext::descriptor_indexing::NAME],
        By::Buffer => DESCRIPTOR_BUFFERS,
        _ => &[],
    });
    let stage = Stage::new(gpu, false);
    let shader = match routes {
        (_, Built::Compute) => side.pick(shaders::READ_FIRST_COMP, shaders::READ_SECOND_COMP),
        (By::Array, _) => side.pick(shaders::READ_FIRST_FRAG, shaders::READ_ARRAY_FRAG),
        _ => fragment(side),
    };
    let reader = gpu.reader(routes, &stage.pass, shader, stage.images);
    if routes.1 == Built::Compute {
        show(gpu, &[], |commands, _| {
            stage.draw_pass.record(commands);
            reader.read(commands);
        });
    } else {
        stage.play(gpu, |commands| reader.read(commands));
    }
}

/// Where a long push ends is not known, so the hit's shader reads neither binding.
fn long_push(gpu: &Gpu, side: Side) {
    let stage = Stage::new(gpu, false);
    let shader = side.pick(shaders::SHADE_FRAG, shaders::READ_SECOND_FRAG);
    let reader = gpu.reader((By::PushRunningOn, Built::Modules), &stage.pass, shader, stage.images);
    stage.play(gpu, |commands| reader.read(commands));
}

fn secondary(gpu: &Gpu, side: Side) {
    let stage = Stage::new(gpu, true);
    let reader = gpu.reader((By::Write, Built::Modules), &stage.pass, fragment(side), stage.images);
    let secondary = gpu.secondary(Some((&stage.pass, 0)), |commands| reader.read(commands));
    stage.play(gpu, |commands| commands.execute(secondary));
}

/// The set stays bound while the pipeline changes.
fn next_pipeline(gpu: &Gpu, side: Side) {
    let stage = Stage::new(gpu, false);
    let [first, next] = [shaders::READ_FIRST_FRAG, fragment(side)]
        .map(|shader| gpu.reader((By::Write, Built::Modules), &stage.pass, shader, stage.images));
    stage.play(gpu, |commands| {
        first.read(commands);
        next.read_again(commands);
    });
}
