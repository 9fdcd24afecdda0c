//! What the rules about shaders read: plain measures of the code that matters to a shader's results.
//!
//! Counts of operations are estimates of scalar machine instructions, with calls inlined and each loop counted once.

mod arithmetic;
mod choices;
mod compute;
mod emulation;
mod images;
mod precision;
mod rays;
mod resources;
mod sizes;
mod varyings;

use ash::vk::ShaderStageFlags as Stage;
use spirv::{BuiltIn, Op};

use super::flow::Flow;
use super::graph::{Graph, Node};
use super::symbols::{SourceRef, Symbols};
pub use arithmetic::Arithmetic;
pub use compute::{Compute, Workgroup};
use emulation::Emulation;
pub use images::Images;
use precision::Precision;
pub use rays::Rays;
pub use resources::{Buffer, Resources};
use sizes::Sizes;
pub use varyings::Varying;

/// An amount, and the place in the shader that has the largest share of it.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Measure {
    pub amount: u64,
    pub source_ref: SourceRef,
}

/// The default has nothing that a rule would report.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Profile {
    pub stage: Stage,
    pub arithmetic: Arithmetic,
    pub precision: Precision,
    /// A lower bound on the operations that are thrown away where one of two results is selected.
    pub discarded_side: Measure,
    pub emulation: Emulation,
    pub resources: Resources,
    pub images: Images,
    pub compute: Compute,
    pub rays: Rays,
    /// A fragment shader's inputs, or the outputs of a stage that can come before it. `None` if they are not known.
    pub varyings: Option<Vec<Varying>>,
    /// A read of the base vertex or the base instance.
    pub draw_parameter: Option<SourceRef>,
}

/// The inputs from which each part of a profile is computed.
struct ProfileContext<'a> {
    graph: &'a Graph<'a>,
    symbols: Symbols<'a>,
    sizes: Sizes,
    stage: Stage,
    /// Each live node that goes through a pointer into a variable, with that pointer.
    accesses: Vec<(&'a Node, &'a Node)>,
}

impl Profile {
    pub(super) fn of(graph: &Graph, flow: &Flow, stage: Stage) -> Self {
        let symbols = Symbols::of(graph);
        let context = ProfileContext {
            graph,
            sizes: Sizes::of(graph, &symbols),
            symbols,
            stage,
            accesses: graph.accesses().collect(),
        };
        let parameters = [(BuiltIn::BaseVertex, "gl_BaseVertex"), (BuiltIn::BaseInstance, "gl_BaseInstance")];
        Self {
            stage,
            arithmetic: Arithmetic::of(&context),
            precision: Precision::of(&context),
            discarded_side: choices::costliest(&context),
            emulation: Emulation::of(&context, flow),
            resources: Resources::of(&context, flow),
            images: Images::of(&context),
            compute: Compute::of(&context),
            rays: Rays::of(&context),
            varyings: varyings::of(&context),
            draw_parameter: parameters.into_iter().filter(|_| stage == Stage::VERTEX).find_map(|(built_in, name)| {
                let (user, _) = context.reads_of(built_in).next()?;
                Some(SourceRef { name: name.into(), ..context.symbols.line_only(user) })
            }),
        }
    }

    /// The profile of a shader that could not be analysed to its end.
    pub(super) fn unfinished(stage: Stage, is_too_long: bool) -> Self {
        Self { stage, arithmetic: Arithmetic { is_too_long, ..Arithmetic::default() }, ..Self::default() }
    }
}

impl<'a> ProfileContext<'a> {
    /// Whether a node loads a built-in, or a part of it.
    fn loads(&self, node: &Node, built_in: BuiltIn) -> bool {
        let variable = || self.graph.variable(self.graph.operand(node, 0));
        node.op == Op::Load && self.graph.module.decorations(variable()).built_in == Some(built_in)
    }

    /// For each node, whether its value is made from a source. Unlike [`Graph::dependencies`], it leaves out the
    /// conditions that a node runs under.
    fn derived_from(&self, is_source: impl Fn(&Node) -> bool) -> Vec<bool> {
        let mut fed = vec![false; self.graph.nodes.len()];
        // The second round picks up loop-carried values.
        for (value, node) in self.graph.live().chain(self.graph.live()) {
            fed[value] = is_source(node) || node.operands.iter().any(|&operand| fed[operand]);
        }
        fed
    }

    fn reads_of(&self, built_in: BuiltIn) -> impl Iterator<Item = (&'a Node, &'a Node)> {
        let is_it =
            move |pointer| self.graph.module.decorations(self.graph.variable(pointer)).built_in == Some(built_in);
        self.accesses.iter().copied().filter(move |(_, pointer)| is_it(pointer))
    }
}
