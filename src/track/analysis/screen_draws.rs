//! Remembers which draws cover their viewport, since finding out means running a vertex shader.

use std::hash::BuildHasher;

use ash::vk;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::shader::{Coverage, SimpleVertexShader, Vertex};

const MAX_KNOWN: usize = 4096;
/// The draws that may be run in a frame, and how many such runs may be saved up, as for the first frame.
const BUDGET: (u32, u32) = (16, 256);

#[derive(Default)]
pub(crate) struct ScreenDraws {
    /// An extension is enabled that can cut a draw down in ways that are not followed.
    pub is_disabled: bool,
    known: FxHashMap<u64, Option<Coverage>>,
    debt: u32,
    was_over_budget: bool,
}

impl ScreenDraws {
    pub const DISABLING_EXTENSIONS: [&str; 5] = [
        "VK_EXT_discard_rectangles",
        "VK_NV_clip_space_w_scaling",
        "VK_NV_scissor_exclusive",
        "VK_NV_shading_rate_image",
        "VK_NV_viewport_swizzle",
    ];

    pub fn coverage(
        &mut self,
        shader: &SimpleVertexShader,
        topology: vk::PrimitiveTopology,
        vertices: &[Vertex],
        constants: &[Option<u32>],
    ) -> Option<Coverage> {
        // Push constants often change in every frame, and seldom move the vertices.
        let without_constants = self.run(shader, topology, vertices, &[]);
        if without_constants.is_some() || constants.is_empty() {
            return without_constants;
        }
        self.run(shader, topology, vertices, constants)
    }

    fn run(
        &mut self,
        shader: &SimpleVertexShader,
        topology: vk::PrimitiveTopology,
        vertices: &[Vertex],
        constants: &[Option<u32>],
    ) -> Option<Coverage> {
        let key = FxBuildHasher.hash_one((shader.identity, topology, vertices, constants));
        if let Some(&known) = self.known.get(&key) {
            return known;
        }
        if self.debt == BUDGET.1 {
            self.was_over_budget = true;
            return None;
        }
        if self.known.len() == MAX_KNOWN {
            self.known.clear();
        }
        self.debt += 1;
        *self.known.entry(key).or_insert(shader.coverage(topology, vertices, constants))
    }

    /// Returns the frame's blind spot.
    pub fn end_frame(&mut self) -> Option<&'static str> {
        self.debt = self.debt.saturating_sub(BUDGET.0);
        std::mem::take(&mut self.was_over_budget).then_some(
            "More small opaque draws changed in every frame than tilelint evaluates, so some that cover the screen may \
             have been missed.",
        )
    }
}
