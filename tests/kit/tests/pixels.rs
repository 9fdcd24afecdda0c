//! Checks that the kit renders the same pixels in every API, since scenes rely on that.
//!
//! This also covers local read, which Debian 12's validation layer cannot check.

use tilelint_kit::ash::khr;
use tilelint_kit::{
    Attachment, Config, Dependency, Gpu, Image, ImageDesc, Layout, Masks, PassDesc, RGBA8, Spelling, Subpass, SyncApi,
    Usage,
};

/// What `fill.frag` writes.
const FILL: [u8; 4] = [64, 128, 191, 255];

fn in_every_spelling(scene: impl Fn(&Gpu) -> Image) {
    for spelling in [Spelling::RenderPass, Spelling::RenderPass2, Spelling::Imageless, Spelling::Dynamic] {
        for sync in [SyncApi::Original, SyncApi::Sync2] {
            let device_extensions = vec![khr::dynamic_rendering_local_read::NAME];
            let gpu = Gpu::new(Config { spelling, sync, device_extensions, ..Config::default() });
            let pixels = gpu.read_pixels(scene(&gpu));
            let filled = pixels.iter().zip(FILL.iter().cycle()).all(|(&found, &wanted)| found.abs_diff(wanted) <= 1);
            assert!(filled, "{spelling:?} with {sync:?} drew {:?}", &pixels[..4]);
        }
    }
}

fn readable(gpu: &Gpu, desc: ImageDesc) -> Attachment {
    Attachment::stored(gpu.image(desc.usage(Usage::TRANSFER_SRC))).resting_in(Layout::TRANSFER_SRC_OPTIMAL)
}

fn render(gpu: &Gpu, desc: PassDesc) -> Image {
    let pass = gpu.pass(desc);
    let jobs = gpu.plain_jobs(&pass);
    gpu.once(|commands| commands.pass(&pass, |subpass| commands.draw(&jobs[subpass as usize])));
    pass.desc.image(0)
}

#[test]
fn a_subpass_reads_what_the_last_one_wrote() {
    in_every_spelling(|gpu| {
        let albedo = Attachment::scratch(gpu.image(ImageDesc::color("albedo").usage(Usage::INPUT_ATTACHMENT)));
        let desc = PassDesc::new("deferred", &[readable(gpu, ImageDesc::color("output")), albedo])
            .subpass(Subpass::writing(&[1]))
            .subpass(Subpass::writing(&[0]).reading(&[1]))
            .dependency(Dependency::by_region(0, 1, Masks::COLOR_TO_INPUT));
        render(gpu, desc)
    });
}

#[test]
fn a_pass_resolves() {
    in_every_spelling(|gpu| {
        let samples = Attachment::scratch(gpu.image(ImageDesc::color("samples").samples(4)));
        let desc = PassDesc::new("resolve", &[readable(gpu, ImageDesc::color("output")), samples]);
        render(gpu, desc.subpass(Subpass::writing(&[1]).resolving_to(&[0])))
    });
}

#[test]
fn a_secondary_draws() {
    in_every_spelling(|gpu| {
        let desc = PassDesc::single("secondary", &[readable(gpu, ImageDesc::color("output"))]);
        let pass = gpu.pass(PassDesc { secondaries: true, ..desc });
        let job = gpu.plain_jobs(&pass)[0];
        let secondary = gpu.secondary(Some((&pass, 0)), |commands| commands.draw(&job));
        gpu.once(|commands| commands.pass(&pass, |_| commands.execute(secondary)));
        pass.desc.image(0)
    });
}

#[test]
fn transfers_carry_the_picture() {
    in_every_spelling(|gpu| {
        let samples = render(gpu, PassDesc::single("paint", &[readable(gpu, ImageDesc::color("samples").samples(4))]));
        let step = ImageDesc::new("step", RGBA8, Usage::TRANSFER_SRC | Usage::TRANSFER_DST);
        let [resolved, copied, shrunk] = [step, step, step.size(16, 16)].map(|desc| gpu.image(desc));
        gpu.once(|commands| {
            let write = |image, transfer: &dyn Fn()| {
                commands.transition(image, Layout::UNDEFINED, Layout::TRANSFER_DST_OPTIMAL);
                transfer();
                commands.transition(image, Layout::TRANSFER_DST_OPTIMAL, Layout::TRANSFER_SRC_OPTIMAL);
            };
            write(resolved, &|| commands.resolve(samples, resolved));
            write(copied, &|| commands.copy_image(resolved, copied));
            write(shrunk, &|| commands.blit(copied, shrunk));
        });
        shrunk
    });
}
