//! Whether a draw of a few vertices covers its whole viewport, found by running its vertex shader on their inputs.

use std::hash::BuildHasher;

use ash::vk::PrimitiveTopology as Topology;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;
use spirv::{Capability, Op, StorageClass as Class};

use super::Variant;
use super::evaluate::{Inputs, Interpreter, Vertex};
use super::graph::Graph;
use super::module::Module;

type Point = [f64; 2];
type Triangle = [Point; 3];

/// A quad of two triangles has this many.
pub const MAX_COVERING_VERTICES: u32 = 6;
/// The code of a larger module is not kept.
const MAX_KEPT_WORDS: usize = 16 << 10;
const CORNERS: [Point; 4] = [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]];

/// With any of these capabilities a shader can clip its triangles, or send them to another viewport or layer.
const CLIPPING_OR_REDIRECTING: [Capability; 5] = [
    Capability::ClipDistance,
    Capability::CullDistance,
    Capability::ShaderLayer,
    Capability::ShaderViewportIndex,
    Capability::ShaderViewportIndexLayerEXT,
];

/// A short vertex shader whose position comes from nothing but the vertex index, attributes and push constants.
#[derive(Debug, PartialEq)]
pub struct SimpleVertexShader {
    /// A hash of its code and its specialization.
    pub identity: u64,
    words: Box<[u32]>,
    variant: Variant,
}

/// How a draw covers its viewport. The directions are those of a viewport with a positive height.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Coverage {
    pub has_clockwise: bool,
    pub has_counter_clockwise: bool,
    /// One bit for each output location that runs from (0, 0) at the top left to (1, 1) at the bottom right.
    pub upright_coordinates: u32,
    /// The same for those that start at the bottom left.
    pub flipped_coordinates: u32,
}

impl SimpleVertexShader {
    pub(super) fn of(graph: &Graph, words: &[u32], variant: &Variant) -> Option<Self> {
        let can_divert = CLIPPING_OR_REDIRECTING.into_iter().any(|capability| graph.module.has_capability(capability));
        if can_divert || words.len() > MAX_KEPT_WORDS {
            return None;
        }
        let dependencies = graph.position_dependencies();
        let mut loads = graph.live().filter(|&(value, node)| dependencies[value] && node.op == Op::Load);
        let is_simple = loads
            .all(|(_, load)| matches!(graph.class(graph.operand(load, 0)), Some(Class::Input | Class::PushConstant)));
        is_simple.then(|| Self {
            identity: FxBuildHasher.hash_one((words, &variant.entry_point, &variant.specialization)),
            words: words.into(),
            variant: variant.clone(),
        })
    }

    /// Returns `None` unless the draw certainly covers the viewport.
    pub fn coverage(&self, topology: Topology, vertices: &[Vertex], constants: &[Option<u32>]) -> Option<Coverage> {
        let module = Module::read(&self.words, &self.variant).ok()?;
        let mut points: SmallVec<[Point; 6]> = SmallVec::new();
        let (mut upright, mut flipped) = (u32::MAX, u32::MAX);
        for vertex in vertices {
            let interpreter = Interpreter::run(&module, Inputs { vertex: Some(vertex), constants })?;
            let position = interpreter.position()?;
            points.push(project(position)?);
            let [x, y, _, w] = position;
            upright &= if w == 1.0 { outputs_equal_to(&module, &interpreter, [x, y]) } else { 0 };
            flipped &= if w == 1.0 { outputs_equal_to(&module, &interpreter, [x, -y]) } else { 0 };
        }
        let triangle = |indices: [usize; 3]| indices.map(|index| points[index]);
        let second = match (topology, points.len()) {
            (Topology::TRIANGLE_LIST | Topology::TRIANGLE_STRIP | Topology::TRIANGLE_FAN, 3) => None,
            (Topology::TRIANGLE_STRIP, 4) => Some(triangle([1, 3, 2])),
            (Topology::TRIANGLE_FAN, 4) => Some(triangle([0, 2, 3])),
            (Topology::TRIANGLE_LIST, 6) => Some(triangle([3, 4, 5])),
            _ => return None,
        };
        let first = triangle([0, 1, 2]);
        let covers = match second {
            Some(second) => surrounds_viewport(&join(first, second)?),
            None => surrounds_viewport(&first),
        };
        let windings = [first, second.unwrap_or(first)].map(is_clockwise);
        covers.then_some(Coverage {
            has_clockwise: windings.contains(&true),
            has_counter_clockwise: windings.contains(&false),
            upright_coordinates: upright,
            flipped_coordinates: flipped,
        })
    }
}

/// The locations of the outputs that hold the texture coordinates of this point of clip space.
fn outputs_equal_to(module: &Module, interpreter: &Interpreter, point: [f32; 2]) -> u32 {
    let mut locations = 0;
    for (output, _) in module.variables().filter(|&(_, class)| class == Some(Class::Output)) {
        let decorations = module.decorations(output);
        if let (Some(location), Some(&[Some(u), Some(v), ..])) = (decorations.location, interpreter.contents(output))
            && !decorations.has_component
            && [u, v].map(|bits| 2.0 * f32::from_bits(bits) - 1.0) == point
        {
            locations |= 1u32.unbounded_shl(location);
        }
    }
    locations
}

/// Projects a clip-space position to the viewport. Returns `None` if the near or far plane clips the vertex.
fn project([x, y, z, w]: [f32; 4]) -> Option<Point> {
    (w > 0.0 && (0.0..=w).contains(&z)).then(|| [x, y].map(|value| f64::from(value) / f64::from(w)))
}

fn is_clockwise([a, b, c]: Triangle) -> bool {
    side(a, b, c) > 0.0
}

/// The outline of two triangles that lie on opposite sides of a shared edge.
fn join(first: Triangle, mut second: Triangle) -> Option<[Point; 4]> {
    if is_clockwise(first) != is_clockwise(second) {
        second.reverse();
    }
    let rotations = |[a, b, c]: Triangle| [[a, b, c], [b, c, a], [c, a, b]];
    rotations(first).into_iter().find_map(|[a, b, c]| {
        rotations(second).into_iter().find(|&[from, to, _]| (from, to) == (b, a)).map(|[_, _, apex]| [a, apex, b, c])
    })
}

/// Whether the viewport is on the inner side of every edge.
fn surrounds_viewport(outline: &[Point]) -> bool {
    let edges = || outline.iter().zip(outline.iter().cycle().skip(1));
    let area: f64 = edges().map(|(&from, &to)| side(from, to, [0.0; 2])).sum();
    area.is_normal() && edges().all(|(&from, &to)| CORNERS.iter().all(|&corner| side(from, to, corner) * area >= 0.0))
}

fn side(from: Point, to: Point, point: Point) -> f64 {
    (to[0] - from[0]) * (point[1] - from[1]) - (to[1] - from[1]) * (point[0] - from[0])
}
