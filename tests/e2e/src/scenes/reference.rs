//! Reference scenes, whose traffic is known, for the tests of the report's figures. They are no rule's hit or twin.

use tilelint_kit::{
    Access, Attachment, Config, DEPTH_STENCIL, Dependency, Gpu, ImageDesc, Layout, Masks, PassDesc, SIZE, Spelling,
    Stage, Subpass, Usage, Window, WindowDesc,
};

use super::passes::stage::*;
use crate::pair::{Api, LOCAL_READ};
use crate::{Layer, Run};

/// These scenes render few frames, since their images are as large as a phone's screen. [`ReferenceScene::run`] lowers
/// the threshold to suit.
const FULL_SIZE_FRAMES: u32 = 4;

#[derive(Clone, Copy)]
pub struct ReferenceScene {
    name: &'static str,
    scene: fn(&Gpu),
}

pub const REFERENCE_SCENES: &[ReferenceScene] = &[
    ReferenceScene { name: "needless-load", scene: |gpu| phone_screen(gpu, Load::LOAD, Store::DONT_CARE) },
    ReferenceScene { name: "needless-depth-store", scene: |gpu| phone_screen(gpu, Load::CLEAR, Store::STORE) },
    ReferenceScene { name: "resolve-command-2168", scene: |gpu| multisampled(gpu, 2168, false) },
    ReferenceScene { name: "resolve-in-pass-2168", scene: |gpu| multisampled(gpu, 2168, true) },
    ReferenceScene { name: "resolve-command-1920", scene: |gpu| multisampled(gpu, 1920, false) },
    ReferenceScene { name: "resolve-in-pass-1920", scene: |gpu| multisampled(gpu, 1920, true) },
    ReferenceScene { name: "bins", scene: bins },
    ReferenceScene { name: "mixed-frame", scene: mixed_frame },
    ReferenceScene { name: "unmerged", scene: |gpu| unmerged(gpu, Store::DONT_CARE) },
    ReferenceScene { name: "unmerged-and-stored", scene: |gpu| unmerged(gpu, Store::STORE) },
    ReferenceScene { name: "split-and-unused", scene: split_and_unused },
    ReferenceScene { name: "read-back", scene: |gpu| read_back(gpu, Store::DONT_CARE) },
    ReferenceScene { name: "read-back-with-depth-store", scene: |gpu| read_back(gpu, Store::STORE) },
    ReferenceScene { name: "loading-then-playing", scene: loading_then_playing },
    ReferenceScene { name: "never-presented", scene: never_presented },
    ReferenceScene { name: "well-written", scene: super::renderer::well_written },
];

impl ReferenceScene {
    pub fn named(name: &str) -> Self {
        *REFERENCE_SCENES
            .iter()
            .find(|scene| scene.name == name)
            .unwrap_or_else(|| panic!("there is no reference scene {name}"))
    }

    pub fn name(&self, api: Api) -> String {
        format!("reference/{}/{}", self.name, api.name)
    }

    /// Runs the scene in this process.
    pub fn play(&self, api: Api) {
        let device_extensions = vec![LOCAL_READ; usize::from(api.spelling == Spelling::Dynamic)];
        (self.scene)(&Gpu::new(Config {
            device_extensions,
            spelling: api.spelling,
            sync: api.sync,
            ..Config::default()
        }));
    }

    /// The scene as a child process under `layers`.
    pub fn run(&self, api: Api, layers: &[Layer]) -> Run {
        let run = Run::built("scene").args([self.name(api)]).layers(layers);
        run.phone("MORE_SAMPLES", "1").env("TILELINT_RECURRING_FRAMES", "2")
    }
}

fn screen(gpu: &Gpu, width: u32) -> Window<'_> {
    let image = ImageDesc::color("window").usage(Usage::TRANSFER_DST).size(width, 1080);
    gpu.window(WindowDesc { image, wait_stage: Stage::ALL_COMMANDS, ..Default::default() })
}

fn phone_screen(gpu: &Gpu, color_load: Load, depth_store: Store) {
    let (mut window, layout) = (screen(gpu, 2220), Layout::COLOR_ATTACHMENT_OPTIMAL);
    let color = Attachment::presented(window.images[0]).ops(color_load, Store::STORE).entering_in(layout);
    let depth = Attachment::scratch(gpu.image(depth("depth").size(2220, 1080))).ops(Load::CLEAR, depth_store);
    let scene = DrawPass::new(gpu, "scene", &[color, depth]);
    for _ in 0..FULL_SIZE_FRAMES {
        window.frame(|commands, image| {
            commands.transition(image, Layout::UNDEFINED, layout);
            scene.record_onto(commands, image);
        });
    }
}

fn multisampled(gpu: &Gpu, width: u32, resolves_in_pass: bool) {
    let mut window = screen(gpu, width);
    let samples = gpu.image(color("samples").size(width, 1080).samples(4));
    let resolved = Attachment::presented(window.images[0]).ops(Load::DONT_CARE, Store::STORE);
    let pass = gpu.pass(if resolves_in_pass {
        PassDesc::new("scene", &[Attachment::scratch(samples), resolved])
            .subpass(Subpass::writing(&[0]).resolving_to(&[1]))
    } else {
        PassDesc::single("scene", &[Attachment::stored(samples).resting_in(SOURCE)])
    });
    for _ in 0..FULL_SIZE_FRAMES {
        window.frame(|commands, image| {
            if resolves_in_pass {
                return commands.pass_onto(&pass, &[(1, image)], |_| {});
            }
            commands.pass(&pass, |_| {});
            commands.transition(image, Layout::UNDEFINED, DESTINATION);
            commands.resolve(samples, image);
            commands.transition(image, DESTINATION, Layout::PRESENT_SRC_KHR);
        });
    }
}

/// One frame with a pass for each reference count. One has a resolve target, which takes no bins.
fn bins(gpu: &Gpu) {
    let scratch = |desc: ImageDesc, samples| {
        let attachment = Attachment::scratch(gpu.image(desc.size(1920, 1080).samples(samples)));
        attachment.ops(Load::DONT_CARE, Store::DONT_CARE).stencil_ops(Load::DONT_CARE, Store::DONT_CARE)
    };
    let passes = [("1x", 1, 1), ("2x", 1, 2), ("4x", 1, 4), ("g-buffer", 4, 1)].map(|(name, colors, samples)| {
        let mut attachments: Vec<_> = (0..colors).map(|_| scratch(color("color"), samples)).collect();
        attachments.push(scratch(depth("depth").format(DEPTH_STENCIL), samples));
        let mut desc = PassDesc::single(name, &attachments);
        if samples == 4 {
            desc.attachments.push(scratch(color("resolved"), 1));
            desc.subpasses[0].resolves = vec![2];
        }
        gpu.pass(desc)
    });
    gpu.once(|commands| passes.iter().for_each(|pass| commands.pass(pass, |_| {})));
}

/// A layered shadow pass, a pass over half of its target, a copy and the window. One frame has a pass more.
fn mixed_frame(gpu: &Gpu) {
    let cascades = gpu.image(depth("cascades").size(SIZE / 2, SIZE / 2).layers(3));
    let [target, copy, extra] = ["target", "copy", "extra"].map(|name| gpu.image(color(name)));
    prepare(gpu, target, SOURCE);
    let desc = PassDesc { layers: 3, ..PassDesc::single("shadows", &[shown(cascades)]) };
    let shadows = gpu.pass(desc);
    let depth = Attachment::stored(gpu.image(packed("depth")));
    let desc = PassDesc::single("scene", &[shown(target).loaded().resting_in(SOURCE), depth]);
    let scene = DrawPass::of(gpu, PassDesc { area: LEFT_HALF, ..desc }, with_stencil());
    let one_off = DrawPass::new(gpu, "one-off", &[shown(extra)]);
    show(gpu, &[copy, gpu.slice(cascades, 0, 0)], |commands, frame| {
        commands.pass(&shadows, |_| {});
        commands.label("Frame", || scene.record(commands));
        commands.transition(copy, Layout::UNDEFINED, DESTINATION);
        commands.copy_image(target, copy);
        commands.transition(copy, DESTINATION, SAMPLED);
        if frame == super::frame_count() - 1 {
            one_off.record(commands);
        }
    });
}

/// One dependency has two faults, either of which sends the albedo through memory.
fn unmerged(gpu: &Gpu, albedo_store: Store) {
    let target = gpu.image(color("target"));
    let albedo = Attachment::scratch(gpu.image(color("albedo").usage(Usage::INPUT_ATTACHMENT)));
    let pass = gpu.pass(
        PassDesc::new("deferred", &[shown(target), albedo.ops(Load::CLEAR, albedo_store)])
            .subpass(Subpass::writing(&[1]))
            .subpass(Subpass::writing(&[0]).reading(&[1]))
            .dependency(Dependency::global(0, 1, Masks::COLOR_TO_INPUT.and_dst(Stage::NONE, Access::SHADER_READ))),
    );
    let jobs = gpu.plain_jobs(&pass);
    show(gpu, &[target], |commands, _| commands.pass(&pass, |subpass| commands.draw(&jobs[subpass as usize])));
}

/// The second pass could join the first, and has a depth attachment that it never uses, so two rules blame that load.
fn split_and_unused(gpu: &Gpu) {
    let (target, depth) = (gpu.image(color("target")), gpu.image(depth("depth")));
    let opaque = DrawPass::new(gpu, "opaque", &[shown(target), shown(depth)]);
    let desc = PassDesc::single("overlay", &[shown(target).loaded(), shown(depth).loaded()]);
    show_passes(gpu, &[target, depth], &[&opaque, &DrawPass::of(gpu, desc, NO_DEPTH)]);
}

/// As a test suite renders: uploads first, then no window, and a submit of its own that reads each frame back.
fn read_back(gpu: &Gpu, depth_store: Store) {
    (0..3).for_each(|_| _ = gpu.texture("asset"));
    let target = gpu.image(color("target"));
    let usage = if depth_store == Store::STORE { Usage::empty() } else { Usage::TRANSIENT_ATTACHMENT };
    let depth = Attachment::scratch(gpu.image(ImageDesc::depth("depth").usage(usage))).ops(Load::CLEAR, depth_store);
    let scene = DrawPass::new(gpu, "scene", &[shown(target).resting_in(SOURCE), depth]);
    for _ in 0..super::frame_count() {
        gpu.once(|commands| scene.record(commands));
        gpu.read_pixels(target);
    }
}

/// Most frames are those of a loading screen. It has the same pass as the game, with one draw where that has twenty.
fn loading_then_playing(gpu: &Gpu) {
    let target = gpu.image(color("target"));
    let (scene, mut screen) = (DrawPass::new(gpu, "scene", &[shown(target)]), Screen::new(gpu, &[target]));
    for frame in 0..40 {
        let is_loading = frame < 30;
        if is_loading {
            gpu.texture("asset");
        }
        let draws = if is_loading { 1 } else { 20 };
        screen.frame(|commands| commands.pass(&scene.pass, |_| (0..draws).for_each(|_| commands.draw(&scene.job))));
    }
}

/// The application is closed while it loads, after it has baked an image that its frames would have sampled.
fn never_presented(gpu: &Gpu) {
    let _window = gpu.window(WindowDesc::default());
    let bake = DrawPass::new(gpu, "bake", &[shown(gpu.image(color("baked").size(512, 512)))]);
    gpu.once(|commands| bake.record(commands));
}
