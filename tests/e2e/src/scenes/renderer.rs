//! A renderer that follows the guides: a shadow pass, a merged deferred pass with transparency, post-processing and a
//! user interface, with two frames in flight, after a loading screen and through a resize.

use tilelint_kit::{
    Attachment, Buffer, Commands, Dependency, DepthStencil, Gpu, Image, ImageDesc, Job, Layout, Masks, Pass, PassDesc,
    PipelineDesc, RGBA8, Resource, SIZE, Subpass, Usage, WindowDesc, shaders, vk,
};
use vk::BufferUsageFlags as BufferUsage;

use super::passes::stage::{DrawPass, shown};

const LOADING_FRAMES: usize = 24;
const FRAMES_AT_EACH_SIZE: u32 = 24;
const MATERIALS: usize = 4;

const CORNERS: [[f32; 3]; 4] = [[-0.8, -0.8, 0.5], [0.8, -0.8, 0.5], [0.8, 0.8, 0.5], [-0.8, 0.8, 0.5]];
const FACES: [u16; 6] = [0, 2, 1, 0, 3, 2];

const LIT: u32 = 0;
const ALBEDO: u32 = 1;
const DEPTH: u32 = 2;

struct Assets {
    corners: Buffer,
    faces: Buffer,
    placement: Resource,
    materials: Vec<Resource>,
}

/// All that depends on the window's size.
struct Passes {
    shadow: DrawPass,
    deferred: Pass,
    opaque: Vec<Job>,
    lighting: Job,
    glass: Job,
    post: DrawPass,
    interface: Job,
}

pub fn well_written(gpu: &Gpu) {
    let mut window = gpu.window(WindowDesc::default());
    let progress = DrawPass::new(gpu, "loading", &[Attachment::presented(window.images[0])]);
    let mut materials = Vec::new();
    for _ in 0..LOADING_FRAMES {
        materials.push(load_material(gpu));
        window.frame(|commands, screen| progress.record_onto(commands, screen));
    }
    let assets = Assets {
        corners: gpu.buffer("corners", BufferUsage::VERTEX_BUFFER, &CORNERS),
        faces: gpu.buffer("faces", BufferUsage::INDEX_BUFFER, &FACES),
        placement: Resource::Uniform(gpu.buffer("placement", BufferUsage::UNIFORM_BUFFER, &[0f32; 4])),
        materials,
    };
    for width in [SIZE, 2 * SIZE] {
        window.desc.image.extent.width = width;
        window.recreate();
        let passes = Passes::new(gpu, &assets, window.images[0]);
        for _ in 0..FRAMES_AT_EACH_SIZE {
            window.frame(|commands, screen| passes.record(commands, &assets, screen));
        }
    }
}

/// Does what would be a fault in the frame loop: it frees an allocation soon after making it, and waits for the device.
fn load_material(gpu: &Gpu) -> Resource {
    let scratch = unsafe { gpu.device.allocate_memory(&vk::MemoryAllocateInfo::default().allocation_size(4096), None) };
    let image = gpu
        .image(ImageDesc { mip_levels: 3, ..ImageDesc::new("material", RGBA8, Usage::SAMPLED | Usage::TRANSFER_DST) });
    gpu.fill_texture(image);
    gpu.wait_idle();
    unsafe { gpu.device.free_memory(scratch.unwrap(), None) };
    gpu.sampled(image)
}

fn blended(desc: PipelineDesc) -> PipelineDesc {
    let blend = desc.blend.blend_enable(true).src_color_blend_factor(vk::BlendFactor::ONE);
    PipelineDesc { blend: blend.dst_color_blend_factor(vk::BlendFactor::ONE_MINUS_SRC_ALPHA), ..desc }
}

fn solid(name: &'static str, fragment: &'static [u8]) -> PipelineDesc {
    PipelineDesc {
        name,
        cull: vk::CullModeFlags::BACK,
        depth_stencil: DepthStencil::WRITE,
        ..PipelineDesc::mesh(fragment)
    }
}

impl Passes {
    fn new(gpu: &Gpu, assets: &Assets, screen: Image) -> Self {
        let sized = |desc: ImageDesc, usage| gpu.image(desc.size(screen.extent().width, SIZE).usage(usage));
        let shadow_map = gpu.image(ImageDesc::depth("shadow map").format(vk::Format::D16_UNORM).usage(Usage::SAMPLED));
        let lit = sized(ImageDesc::color("lit"), Usage::SAMPLED);
        let albedo = sized(ImageDesc::color("albedo"), Usage::INPUT_ATTACHMENT | Usage::TRANSIENT_ATTACHMENT);
        let depth = sized(ImageDesc::depth("depth"), Usage::TRANSIENT_ATTACHMENT);

        let pass = gpu.pass(PassDesc::single("shadow", &[shown(shadow_map)]));
        let job = gpu.draw_job(&pass, 0, solid("caster", shaders::DEPTH_ONLY_FRAG), &[assets.placement]);
        let shadow = DrawPass { pass, job };

        let deferred = gpu.pass(
            PassDesc::new(
                "deferred",
                &[shown(lit).overwritten(), Attachment::scratch(albedo), Attachment::scratch(depth)],
            )
            .subpass(Subpass::writing(&[ALBEDO]).depth(DEPTH))
            .subpass(
                Subpass::writing(&[LIT]).reading(&[ALBEDO]).depth_in(DEPTH, Layout::DEPTH_STENCIL_READ_ONLY_OPTIMAL),
            )
            .dependency(Dependency::by_region(0, 1, Masks::COLOR_TO_INPUT)),
        );
        let textured = |material| [assets.placement, material];
        let first = gpu.draw_job(&deferred, 0, solid("opaque", shaders::MESH_FRAG), &textured(assets.materials[0]));
        let with =
            |&material| Job { set: Some(gpu.descriptor_sets(&first.pipeline, &textured(material), 1)[0]), ..first };
        let opaque = assets.materials[..MATERIALS].iter().map(with).collect();
        let inputs = [deferred.inputs(1)[0], gpu.sampled(shadow_map)];
        let lighting = gpu.draw_job(&deferred, 1, PipelineDesc::fullscreen(shaders::LIT_FRAG), &inputs);
        let glass = blended(PipelineDesc { depth_stencil: DepthStencil::TEST, ..solid("glass", shaders::MESH_FRAG) });
        let glass = gpu.draw_job(&deferred, 1, glass, &textured(assets.materials[MATERIALS]));

        let post = DrawPass::sampling(gpu, "post-processing", lit, Attachment::presented(screen));
        let interface = blended(PipelineDesc::fullscreen(shaders::SAMPLE_FRAG));
        let interface = gpu.draw_job(&post.pass, 0, interface, &[assets.materials[MATERIALS + 1]]);
        Self { shadow, deferred, opaque, lighting, glass, post, interface }
    }

    fn record(&self, commands: &Commands, assets: &Assets, screen: Image) {
        let draw_mesh = |job: &Job| {
            commands.bind(job);
            commands.draw_mesh(assets.corners, assets.faces);
        };
        commands.pass(&self.shadow.pass, |_| draw_mesh(&self.shadow.job));
        commands.pass(&self.deferred, |subpass| match subpass {
            0 => self.opaque.iter().for_each(draw_mesh),
            _ => {
                commands.draw(&self.lighting);
                draw_mesh(&self.glass);
            }
        });
        commands.pass_onto(&self.post.pass, &[(0, screen)], |_| {
            commands.draw(&self.post.job);
            commands.draw(&self.interface);
        });
    }
}
