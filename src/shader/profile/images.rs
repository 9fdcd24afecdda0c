//! The slow ways in which a shader reads images.

use ash::vk::ShaderStageFlags as Stage;
use rustc_hash::FxHashSet;
use spirv::{Decoration, Dim, ImageOperands, Op};

use super::ProfileContext;
use crate::shader::graph::Node;
use crate::shader::symbols::SourceRef;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Images {
    /// A texture that a vertex shader samples, and whether the position depends on it.
    pub in_vertex: Option<(SourceRef, bool)>,
    pub with_gradients: Option<SourceRef>,
    /// A storage image that is loaded from, and neither written nor coherent.
    pub only_loaded: Option<SourceRef>,
}

impl Images {
    pub(super) fn of(context: &ProfileContext) -> Self {
        let ProfileContext { graph, symbols, .. } = context;
        let source_ref = |user: &Node| match graph.image(user) {
            Some(pointer) => symbols.variable(pointer, user),
            None => SourceRef { name: "an image".into(), ..symbols.line_only(user) },
        };
        let is_picture =
            |user| !matches!(graph.dimensions(graph.operand(user, 0).of), Some(Dim::DimBuffer | Dim::DimSubpassData));
        let samples: Vec<_> = graph.live().filter(|(_, node)| node.samples() && is_picture(node)).collect();
        let in_vertex = samples.first().filter(|_| context.stage == Stage::VERTEX).map(|first| {
            let needed = graph.position_dependencies();
            let &(value, user) = samples.iter().find(|(value, _)| needed[*value]).unwrap_or(first);
            (source_ref(user), needed[value])
        });
        let has_gradients = |node: &Node| ImageOperands::from_bits_retain(node.literal).contains(ImageOperands::GRAD);

        let binding = |user| {
            graph.image(user).map(|it| graph.module.decorations(graph.variable(it))).map(|it| (it.set, it.binding))
        };
        let writes = graph.live().filter(|(_, node)| matches!(node.op, Op::ImageWrite | Op::ImageTexelPointer));
        let written: FxHashSet<_> = writes.map(|(_, node)| binding(node)).collect();
        let is_only_loaded = |user| {
            let is_coherent = |it| {
                [Decoration::Coherent, Decoration::Volatile].iter().any(|&kind| symbols.has(graph.variable(it), kind))
            };
            graph.image(user).is_some_and(|it| !is_coherent(it))
                && !written.contains(&binding(user))
                && !written.contains(&None)
        };
        let is_plain_load = |node: &Node| {
            node.op == Op::ImageRead
                && !ImageOperands::from_bits_retain(node.literal).contains(ImageOperands::MAKE_TEXEL_VISIBLE)
        };
        let mut loads = graph.live().map(|(_, node)| node).filter(|node| is_plain_load(node) && is_picture(node));
        Self {
            in_vertex,
            with_gradients: samples.iter().find(|(_, node)| has_gradients(node)).map(|(_, node)| source_ref(node)),
            only_loaded: loads.find(|node| is_only_loaded(node)).map(source_ref),
        }
    }
}
