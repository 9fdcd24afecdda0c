//! Barriers and events between the passes of a frame.

use tilelint_kit::{
    Access, Attachment, Commands, Dependency, Gpu, Image, Layout, Masks, PassDesc, PipelineDesc, Stage, SyncApi, ash,
    shaders, vk,
};

use crate::pair::{DYNAMIC2, EVERY_TARGET, IMAGELESS, MALI, OLDEST_AND_NEWEST, PASS1, Pair, Side};
use crate::scenes::passes::stage::*;

const DRAWN: Layout = Layout::COLOR_ATTACHMENT_OPTIMAL;
const NARROW: (Stage, Stage) = (Stage::COLOR_ATTACHMENT_OUTPUT, Stage::FRAGMENT_SHADER);
const ALL: (Stage, Stage) = (Stage::ALL_COMMANDS, Stage::ALL_COMMANDS);
const NEEDS: &str = "at most COLOR_ATTACHMENT_OUTPUT in";

pub fn pairs() -> Vec<Pair> {
    let drain = |reason, hit: (Stage, Stage), twin| {
        Pair::new("pipeline-drain", reason, move |gpu, side| masked(gpu, side.pick(hit, twin), false))
            .apis(OLDEST_AND_NEWEST)
    };
    let (top, bottom) = (Stage::TOP_OF_PIPE, Stage::BOTTOM_OF_PIPE);
    vec![
        drain("all-commands", ALL, NARROW).saying(NEEDS).saying("FRAGMENT_SHADER in").silencing("broad-barrier"),
        drain("all-graphics", (Stage::ALL_GRAPHICS, Stage::ALL_GRAPHICS), (Stage::ALL_GRAPHICS, NARROW.1))
            .apis(&[PASS1]),
        drain("bottom-to-top", (bottom, top), (top, bottom)).saying(NEEDS),
        Pair::new("pipeline-drain", "vertex-reader", |gpu, side| masked(gpu, ALL, !side.is_hit())).apis(&[DYNAMIC2]),
        Pair::new("pipeline-drain", "memory-barrier", memory_barrier).apis(OLDEST_AND_NEWEST).saying("remove it"),
        Pair::new("pipeline-drain", "dependency", dependency).apis(&[PASS1, IMAGELESS]).saying("pDependencies["),
        Pair::new("pipeline-drain", "first-in-frame", first_in_frame).apis(&[PASS1]),
        Pair::new("broad-barrier", "fragment-reader", |gpu, side| {
            masked(gpu, (NARROW.0, Stage::VERTEX_SHADER | NARROW.1), !side.is_hit())
        })
        .apis(OLDEST_AND_NEWEST)
        .advises(EVERY_TARGET)
        .saying(NEEDS),
        Pair::new("barrier-batching", "same-masks", batching)
            .apis(OLDEST_AND_NEWEST)
            .advises(EVERY_TARGET)
            .saying("4 barrier"),
        Pair::new("event-as-barrier", "no-work", event).apis(OLDEST_AND_NEWEST).warns(MALI),
    ]
}

/// A pass that stores an image, and one that samples it.
struct Chain {
    image: Image,
    result: Image,
    first: DrawPass,
    second: DrawPass,
}

impl Chain {
    fn new(gpu: &Gpu, resting: Layout, in_vertices: bool, dependency: Option<Dependency>) -> Self {
        let [image, result] = ["image", "result"].map(|name| gpu.image(color(name)));
        let first = DrawPass::new(gpu, "first", &[Attachment::stored(image).resting_in(resting)]);
        let pass =
            gpu.pass(dependency.into_iter().fold(PassDesc::single("second", &[shown(result)]), PassDesc::dependency));
        let desc = match in_vertices {
            true => PipelineDesc { vertex: shaders::DISPLACE_VERT, ..PipelineDesc::fullscreen(shaders::SHADE_FRAG) },
            false => PipelineDesc::fullscreen(shaders::SAMPLE_FRAG),
        };
        let job = gpu.draw_job(&pass, 0, desc, &[gpu.sampled(image)]);
        Self { image, result, first, second: DrawPass { pass, job } }
    }

    fn show(&self, gpu: &Gpu, between: impl Fn(&Commands)) {
        show(gpu, &[self.result], |commands, _| {
            self.first.record(commands);
            between(commands);
            self.second.record(commands);
        });
    }
}

fn masks((source, destination): (Stage, Stage)) -> Masks {
    let is_end = source.intersects(Stage::TOP_OF_PIPE | Stage::BOTTOM_OF_PIPE);
    let access = |access| if is_end { Access::NONE } else { access };
    Masks::new((source, access(Access::COLOR_ATTACHMENT_WRITE)), (destination, access(Access::SHADER_READ)))
}

fn masked(gpu: &Gpu, stages: (Stage, Stage), in_vertices: bool) {
    let chain = Chain::new(gpu, DRAWN, in_vertices, None);
    chain.show(gpu, |commands| commands.image_barrier(chain.image, DRAWN, SAMPLED, masks(stages), Default::default()));
}

/// The first pass leaves its image ready to be sampled, so the barrier has nothing to do.
fn memory_barrier(gpu: &Gpu, side: Side) {
    Chain::new(gpu, SAMPLED, false, None).show(gpu, |commands| {
        if side.is_hit() {
            commands.barrier(masks(ALL), Default::default());
        }
    });
}

fn dependency(gpu: &Gpu, side: Side) {
    let dependency =
        Dependency::global(vk::SUBPASS_EXTERNAL, 0, masks(side.pick((ALL.0, Stage::ALL_GRAPHICS), NARROW)));
    Chain::new(gpu, SAMPLED, false, Some(dependency)).show(gpu, |_| {});
}

/// The twin's barrier has no pass before it in the frame.
fn first_in_frame(gpu: &Gpu, side: Side) {
    let chain = Chain::new(gpu, SAMPLED, false, None);
    show(gpu, &[chain.result], |commands, _| {
        for (draw_pass, has_barrier) in [(&chain.first, !side.is_hit()), (&chain.second, side.is_hit())] {
            if has_barrier {
                commands.barrier(masks(ALL), Default::default());
            }
            draw_pass.record(commands);
        }
    });
}

/// The twin's barriers are on one image, and so must stay in order.
fn batching(gpu: &Gpu, side: Side) {
    let images = ["a", "b", "c", "d"].map(|name| gpu.image(color(name)));
    gpu.frames(crate::scenes::frame_count(), |commands, _| {
        (0..4).for_each(|index| commands.transition(images[side.pick(index, 0)], Layout::UNDEFINED, DESTINATION));
    });
}

/// The twin clears an image between the set and the wait.
fn event(gpu: &Gpu, side: Side) {
    let (device, image) = (&gpu.device, gpu.image(color("image")));
    let event = gpu.own(unsafe { device.create_event(&Default::default(), None) }, ash::Device::destroy_event);
    let barriers = [vk::MemoryBarrier2::default().src_stage_mask(Stage::TRANSFER).dst_stage_mask(Stage::TRANSFER)];
    let (info, stage) = (vk::DependencyInfo::default().memory_barriers(&barriers), vk::PipelineStageFlags::TRANSFER);
    gpu.frames(crate::scenes::frame_count(), |commands, _| unsafe {
        device.reset_event(event).unwrap();
        match gpu.config.sync {
            SyncApi::Original => device.cmd_set_event(commands.raw, event, stage),
            SyncApi::Sync2 => device.cmd_set_event2(commands.raw, event, &info),
        }
        if !side.is_hit() {
            clear(commands, image);
        }
        match gpu.config.sync {
            SyncApi::Original => device.cmd_wait_events(commands.raw, &[event], stage, stage, &[], &[], &[]),
            SyncApi::Sync2 => device.cmd_wait_events2(commands.raw, &[event], &[info]),
        }
    });
}
