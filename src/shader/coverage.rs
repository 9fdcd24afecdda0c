//! Whether a vertex shader makes triangles that cover the viewport out of the vertex index alone.

use ash::vk::PrimitiveTopology as Topology;
use spirv::Capability;

use super::evaluate::Interpreter;
use super::module::Module;

type Point = [f64; 2];
type Triangle = [Point; 3];

const CORNERS: [Point; 4] = [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]];

/// With any of these capabilities a shader can clip its triangles, or send them to another viewport or layer.
const CLIPPING_OR_REDIRECTING: [Capability; 5] = [
    Capability::ClipDistance,
    Capability::CullDistance,
    Capability::ShaderLayer,
    Capability::ShaderViewportIndex,
    Capability::ShaderViewportIndexLayerEXT,
];

bitflags::bitflags! {
    /// The draws from vertex 0 that cover the viewport, with triangles that all face one way.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct Coverage: u8 {
        const TRIANGLE = 1;
        const STRIP_OF_4 = 1 << 1;
        const FAN_OF_4 = 1 << 2;
        const LIST_OF_6 = 1 << 3;
    }
}

impl Coverage {
    pub fn includes(self, topology: Topology, vertices: u32) -> bool {
        self.contains(match (topology, vertices) {
            (Topology::TRIANGLE_LIST | Topology::TRIANGLE_STRIP | Topology::TRIANGLE_FAN, 3) => Self::TRIANGLE,
            (Topology::TRIANGLE_STRIP, 4) => Self::STRIP_OF_4,
            (Topology::TRIANGLE_FAN, 4) => Self::FAN_OF_4,
            (Topology::TRIANGLE_LIST, 6) => Self::LIST_OF_6,
            _ => return false,
        })
    }

    pub(super) fn of(module: &Module) -> Self {
        if CLIPPING_OR_REDIRECTING.into_iter().any(|capability| module.has_capability(capability)) {
            return Self::empty();
        }
        let points: Vec<_> =
            (0..6).map_while(|index| project(Interpreter::run(module, Some(index))?.position()?)).collect();
        let triangle = |[a, b, c]: [usize; 3]| Some([*points.get(a)?, *points.get(b)?, *points.get(c)?]);
        let Some(first) = triangle([0, 1, 2]) else { return Self::empty() };
        let mut coverage = Self::empty();
        coverage.set(Self::TRIANGLE, surrounds_viewport(&first));
        for (draw, second) in [(Self::STRIP_OF_4, [1, 3, 2]), (Self::FAN_OF_4, [0, 2, 3]), (Self::LIST_OF_6, [3, 4, 5])]
        {
            coverage.set(
                draw,
                triangle(second).and_then(|second| join(first, second)).is_some_and(|quad| surrounds_viewport(&quad)),
            );
        }
        coverage
    }
}

/// Projects a clip-space position to the viewport. Returns `None` if the near or far plane clips the vertex.
fn project([x, y, z, w]: [f32; 4]) -> Option<Point> {
    (w > 0.0 && (0.0..=w).contains(&z)).then(|| [x, y].map(|value| f64::from(value) / f64::from(w)))
}

/// The outline of two triangles that run along a shared edge in opposite directions.
fn join(first: Triangle, second: Triangle) -> Option<[Point; 4]> {
    let rotations = |[a, b, c]: Triangle| [[a, b, c], [b, c, a], [c, a, b]];
    let faces_alike = side(first[0], first[1], first[2]) * side(second[0], second[1], second[2]) > 0.0;
    rotations(first).into_iter().filter(|_| faces_alike).find_map(|[a, b, c]| {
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
