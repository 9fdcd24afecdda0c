//! Occlusion queries and timestamps.

use tilelint_kit::{Commands, Gpu, Stage, SyncApi, ash, vk};

use crate::pair::{ADRENO, EVERY_TARGET, MALI, OLDEST_AND_NEWEST, Pair, Side};
use crate::scenes::frame_loop::{LOOP_FRAMES, after_each_frame, each_frame, pair};
use crate::scenes::passes::stage::{DrawPass, color, shown};

const QUERIES: u32 = 100;

pub fn pairs() -> Vec<Pair> {
    vec![
        pair("precise-occlusion", "flag", |gpu, side| occlusion(gpu, 1, side.is_hit(), false)).advises(MALI),
        pair("occlusion-queries-binned", "mixed", |gpu, side| occlusion(gpu, 4, false, side.is_hit()))
            .threshold("OCCLUSION_QUERIES_BINNED_QUERIES", 4)
            .advises(ADRENO)
            .saying("4 occlusion queries"),
        pair("timestamps", "outside", |gpu, side| timestamps(gpu, 1, !side.is_hit()))
            .apis(OLDEST_AND_NEWEST)
            .advises(ADRENO),
        pair("timestamps", "many", |gpu, side| timestamps(gpu, side.pick(QUERIES, QUERIES - 1), true)).advises(MALI),
        pair("cpu-waits-for-gpu", "query", wait_for_query).advises(EVERY_TARGET).saying("vkGetQueryPoolResults"),
    ]
}

fn pool(gpu: &Gpu, kind: vk::QueryType) -> vk::QueryPool {
    let info = vk::QueryPoolCreateInfo::default().query_type(kind).query_count(QUERIES);
    gpu.own(unsafe { gpu.device.create_query_pool(&info, None) }, ash::Device::destroy_query_pool)
}

/// Each frame resets a pool, and gives it to `outside` and then, in a pass, to `inside`.
fn with_queries(
    gpu: &Gpu,
    kind: vk::QueryType,
    outside: impl Fn(&Commands, vk::QueryPool),
    inside: impl Fn(&Commands, vk::QueryPool, &DrawPass),
) {
    let (pool, draw_pass) = (pool(gpu, kind), DrawPass::new(gpu, "scene", &[shown(gpu.image(color("scene")))]));
    each_frame(gpu, |commands, _| {
        unsafe { gpu.device.cmd_reset_query_pool(commands.raw, pool, 0, QUERIES) };
        outside(commands, pool);
        commands.pass(&draw_pass.pass, |_| inside(commands, pool, &draw_pass));
    });
}

fn occlusion(gpu: &Gpu, queries: u32, is_precise: bool, has_other_draw: bool) {
    let flags = if is_precise { vk::QueryControlFlags::PRECISE } else { vk::QueryControlFlags::empty() };
    with_queries(
        gpu,
        vk::QueryType::OCCLUSION,
        |_, _| {},
        |commands, pool, draw_pass| {
            if has_other_draw {
                commands.draw(&draw_pass.job);
            }
            for query in 0..queries {
                unsafe { gpu.device.cmd_begin_query(commands.raw, pool, query, flags) };
                commands.draw(&draw_pass.job);
                unsafe { gpu.device.cmd_end_query(commands.raw, pool, query) };
            }
        },
    );
}

fn stamp(commands: &Commands, pool: vk::QueryPool, query: u32) {
    let (device, raw) = (&commands.gpu.device, commands.raw);
    match commands.gpu.config.sync {
        SyncApi::Original => unsafe {
            device.cmd_write_timestamp(raw, vk::PipelineStageFlags::TOP_OF_PIPE, pool, query)
        },
        SyncApi::Sync2 => unsafe { device.cmd_write_timestamp2(raw, Stage::TOP_OF_PIPE, pool, query) },
    }
}

fn timestamps(gpu: &Gpu, count: u32, are_inside: bool) {
    let write = |commands: &Commands, pool, count| (0..count).for_each(|query| stamp(commands, pool, query));
    with_queries(
        gpu,
        vk::QueryType::TIMESTAMP,
        |commands, pool| write(commands, pool, if are_inside { 0 } else { count }),
        |commands, pool, _| write(commands, pool, if are_inside { count } else { 0 }),
    );
}

/// The twin waits for the query of the frame before.
fn wait_for_query(gpu: &Gpu, side: Side) {
    let (pool, mut recorder) = (pool(gpu, vk::QueryType::TIMESTAMP), gpu.recorder());
    after_each_frame(gpu, LOOP_FRAMES, |_, frame| {
        recorder.record(|commands| {
            unsafe { gpu.device.cmd_reset_query_pool(commands.raw, pool, frame, 1) };
            stamp(commands, pool, frame);
        });
        recorder.submit();
        let query = frame.saturating_sub(side.pick(0, 1));
        unsafe { gpu.device.get_query_pool_results(pool, query, &mut [0u32], vk::QueryResultFlags::WAIT) }.unwrap();
    });
}
