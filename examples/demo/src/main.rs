//! A small deferred renderer on a headless surface. `choices.rs` holds its mistakes; `--fixed` leaves them out.

mod choices;

mod shaders {
    include!(concat!(env!("OUT_DIR"), "/shaders.rs"));
}

use std::collections::HashSet;
use std::process::ExitCode;

use choices::{Choices, FIXED, TYPICAL};
use tilelint_kit::{
    Access, Attachment, Buffer, Commands, Config, Dependency, DepthStencil, Gpu, Image, ImageDesc, Job, Layout, Masks,
    Pass, PassDesc, PipelineDesc, Stage, Subpass, Usage, WindowDesc, vk,
};

const WIDTH: u32 = 1920;
const HEIGHT: u32 = 1080;
const FRAMES: u32 = 30;

const SCREEN: u32 = 0;
const ALBEDO: u32 = 1;
const NORMAL: u32 = 2;
const DEPTH: u32 = 3;

const GEOMETRY: u32 = 0;
const LIGHTING: u32 = 1;

const CORNERS: [[f32; 3]; 5] =
    [[0.0, 0.0, 0.2], [-0.8, -0.8, 0.8], [0.8, -0.8, 0.8], [0.8, 0.8, 0.8], [-0.8, 0.8, 0.8]];
const FACES: [u16; 12] = [0, 2, 1, 0, 3, 2, 0, 4, 3, 0, 1, 4];

fn main() -> ExitCode {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    match arguments.as_slice() {
        [] => render(&TYPICAL),
        [flag] if flag == "--fixed" => render(&FIXED),
        _ => {
            eprintln!("usage: tilelint-demo [--fixed]");
            return ExitCode::from(2);
        }
    }
    println!("tilelint-demo: rendered {FRAMES} frames at {WIDTH}×{HEIGHT}");
    ExitCode::SUCCESS
}

fn render(choices: &Choices) {
    let gpu = Gpu::new(Config { application: c"tilelint-demo", ..Config::default() });
    let mut window = gpu.window(WindowDesc {
        image: ImageDesc::color("screen").size(WIDTH, HEIGHT),
        present_mode: choices.present_mode,
        wait_stage: choices.acquire_wait,
        ..WindowDesc::default()
    });
    let pass = deferred_pass(&gpu, choices, window.images[0]);

    let corners = gpu.buffer("pyramid corners", vk::BufferUsageFlags::VERTEX_BUFFER, &CORNERS);
    let faces = gpu.buffer("pyramid faces", vk::BufferUsageFlags::INDEX_BUFFER, &FACES);
    let geometry = PipelineDesc {
        name: "geometry",
        vertex: shaders::PYRAMID_VERT,
        cull: vk::CullModeFlags::BACK,
        depth_stencil: DepthStencil::WRITE,
        ..PipelineDesc::mesh(shaders::G_BUFFER_FRAG)
    };
    let geometry = gpu.draw_job(&pass, GEOMETRY, geometry, &[]);
    let lighting = PipelineDesc { name: "lighting", ..PipelineDesc::fullscreen(shaders::LIGHTING_FRAG) };
    let lighting = gpu.draw_job(&pass, LIGHTING, lighting, &pass.inputs(LIGHTING));
    let hud_pass = gpu.pass(PassDesc::single("hud", &[Attachment::presented(window.images[0]).loaded()]));
    let hud = PipelineDesc { name: "hud", vertex: shaders::HUD_VERT, ..PipelineDesc::fullscreen(shaders::HUD_FRAG) };
    let (hud_home, hud_subpass) = if choices.hud_has_own_pass { (&hud_pass, 0) } else { (&pass, LIGHTING) };
    let hud = gpu.draw_job(hud_home, hud_subpass, hud, &[]);

    let renderer = Renderer { choices, pass, hud_pass, geometry, lighting, hud, corners, faces };

    let mut known_screens = HashSet::new();
    for _ in 0..FRAMES {
        window.frame(|commands, screen| {
            if known_screens.insert(screen.raw) {
                give_first_layout(commands, screen);
            }
            commands.label("Frame", || renderer.record_frame(commands, screen));
        });
    }
}

struct Renderer<'a> {
    choices: &'a Choices,
    pass: Pass,
    hud_pass: Pass,
    geometry: Job,
    lighting: Job,
    hud: Job,
    corners: Buffer,
    faces: Buffer,
}

impl Renderer<'_> {
    fn record_frame(&self, commands: &Commands, screen: Image) {
        if self.choices.clears_depth_by_command {
            let depth = self.pass.desc.image(DEPTH);
            commands.transition(depth, Layout::UNDEFINED, Layout::TRANSFER_DST_OPTIMAL);
            commands.clear_image(depth);
        }
        commands.pass_onto(&self.pass, &[(SCREEN, screen)], |subpass| self.record_subpass(commands, subpass));
        if self.choices.hud_has_own_pass {
            commands.pass_onto(&self.hud_pass, &[(SCREEN, screen)], |_| commands.draw(&self.hud));
        }
    }

    fn record_subpass(&self, commands: &Commands, subpass: u32) {
        if subpass == GEOMETRY {
            commands.label("Geometry", || {
                commands.bind(&self.geometry);
                commands.draw_mesh(self.corners, self.faces);
            });
        } else {
            commands.label("Lighting", || commands.draw(&self.lighting));
            if !self.choices.hud_has_own_pass {
                commands.draw(&self.hud);
            }
        }
    }
}

/// Transitions a new swapchain image, so that it is always acquired in the layout in which it was presented.
fn give_first_layout(commands: &Commands, screen: Image) {
    let output = (Stage::COLOR_ATTACHMENT_OUTPUT, Access::NONE);
    let (masks, flags) = (Masks::new(output, output), vk::DependencyFlags::empty());
    commands.image_barrier(screen, Layout::UNDEFINED, Layout::PRESENT_SRC_KHR, masks, flags);
}

fn g_buffer_attachment(gpu: &Gpu, choices: &Choices, desc: ImageDesc) -> Attachment {
    let image = gpu.image(desc.size(WIDTH, HEIGHT).usage(choices.g_buffer_usage));
    Attachment { store: choices.g_buffer_store, ..Attachment::scratch(image) }
}

fn deferred_pass(gpu: &Gpu, choices: &Choices, screen: Image) -> Pass {
    let albedo = ImageDesc::color("albedo").usage(Usage::INPUT_ATTACHMENT).flags(choices.albedo_flags);
    let albedo = g_buffer_attachment(gpu, choices, albedo);
    let normal = ImageDesc::color("normal").usage(Usage::INPUT_ATTACHMENT | choices.normal_usage);
    let normal = g_buffer_attachment(gpu, choices, normal);
    let depth = if choices.clears_depth_by_command {
        g_buffer_attachment(gpu, choices, ImageDesc::depth("depth").usage(Usage::TRANSFER_DST))
            .loaded()
            .entering_in(Layout::TRANSFER_DST_OPTIMAL)
    } else {
        g_buffer_attachment(gpu, choices, ImageDesc::depth("depth"))
    };
    let screen = Attachment::presented(screen).overwritten().entering_in(choices.screen_layout);

    let masks = Masks { dst_access: choices.lighting_access, ..Masks::COLOR_TO_INPUT };
    gpu.pass(
        PassDesc::new("deferred", &[screen, albedo, normal, depth])
            .subpass(Subpass::writing(&[ALBEDO, NORMAL]).depth(DEPTH))
            .subpass(Subpass::writing(&[SCREEN]).reading(&[ALBEDO, NORMAL]))
            .dependency(Dependency { from: GEOMETRY, to: LIGHTING, masks, flags: choices.lighting_dependency }),
    )
}
