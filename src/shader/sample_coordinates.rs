//! Finds the textures that a fragment shader samples only at an interpolated input, unchanged.
//!
//! If the draw then gives that input the fragment's own position, the shader reads nothing but its own pixel.

use rustc_hash::FxHashMap;
use spirv::{Dim, Op, StorageClass as Class};

use super::graph::{Graph, Node};
use super::module::Id;

/// For each such texture's variable, the location of the input.
pub fn sampled_at_inputs(graph: &Graph) -> FxHashMap<Id, u32> {
    let carries_image = |node: &Node| matches!(node.op, Op::Load | Op::SampledImage | Op::Image);
    let is_texture = |id: Id| graph.module.storage_class(id) == Some(Class::UniformConstant);
    let mut locations: FxHashMap<Id, Option<u32>> = FxHashMap::default();
    for (_, user) in graph.live().filter(|(_, node)| !carries_image(node) && !reads_no_texel(node)) {
        for index in 0..user.operands.len() {
            let chain = std::iter::successors(Some(graph.operand(user, index)), |node| Some(graph.operand(node, 0)));
            let pointer = chain.take(6).find(|node| !carries_image(node)).filter(|node| node.is_pointer());
            let Some(texture) = pointer.map(|it| graph.variable(it)).filter(|&id| is_texture(id)) else { continue };
            let location = if index == 0 { input_location(graph, user) } else { None };
            let known = locations.entry(texture).or_insert(location);
            *known = known.filter(|_| *known == location);
        }
    }
    locations.into_iter().filter_map(|(texture, location)| Some((texture, location?))).collect()
}

fn reads_no_texel(node: &Node) -> bool {
    matches!(node.op, Op::ImageQuerySize | Op::ImageQuerySizeLod | Op::ImageQueryLevels)
}

/// The input that a plain sample of a 2D texture takes as its coordinates.
fn input_location(graph: &Graph, sample: &Node) -> Option<u32> {
    let is_plain = match sample.op {
        Op::ImageSampleImplicitLod => sample.operands.len() == 2,
        Op::ImageSampleExplicitLod => sample.operands.len() == 3 && graph.constant(sample.operand(2)) == Some(0),
        _ => false,
    };
    let coordinates = graph.operand(sample, 1);
    let input = graph.operand(coordinates, 0);
    let decorations = graph.module.decorations(graph.variable(input));
    let is_flat_image = graph.dimensions(graph.operand(sample, 0).of) == Some(Dim::Dim2D);
    let is_input = coordinates.op == Op::Load && input.op == Op::Variable && graph.class(input) == Some(Class::Input);
    let is_interpolated = !decorations.is_flat && !decorations.has_component && graph.lanes(coordinates.of) == 2;
    decorations.location.filter(|_| is_plain && is_flat_image && is_input && is_interpolated)
}
