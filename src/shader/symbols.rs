//! Names, source lines and the layout of blocks: what a message needs to point at a place.

use std::fmt;

use rustc_hash::FxHashMap;
use spirv::{Decoration, Op};

use super::graph::{Graph, Node};
use super::module::{Id, Instruction, Module, text};

const MAX_TEXT_BYTES: usize = 1024;
/// How far back from an instruction its line is looked for.
const MAX_LINE_DISTANCE: usize = 512;
/// In `NonSemantic.Shader.DebugInfo.100`.
const DEBUG_LINE: u32 = 103;
/// Stands for a whole id where a member's index could be.
pub const WHOLE: u32 = u32::MAX;

/// A variable of a shader and the source line where it is used, for a message to refer to.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct SourceRef {
    /// The variable's name in quotes, or else its binding or location. It is empty if there is no variable.
    pub name: String,
    pub line: Option<Line>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Line {
    pub file: String,
    pub number: u32,
}

/// Formats it for a finding's message, in which `$` has to be escaped.
impl fmt::Display for SourceRef {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let text = match (self.name.as_str(), &self.line) {
            (name, None) => name.to_owned(),
            ("", Some(Line { file, number })) => format!(" ({file}:{number})"),
            (name, Some(Line { file, number })) => format!("{name} ({file}:{number})"),
        };
        f.write_str(&text.replace('$', "$$"))
    }
}

pub struct Symbols<'a> {
    graph: &'a Graph<'a>,
    /// Names and strings, by id and member.
    texts: FxHashMap<(Id, u32), &'a [u32]>,
    /// The first operand of each decoration, or zero if it has none.
    decorations: FxHashMap<(Id, u32, u32), u32>,
    has_lines: bool,
}

impl<'a> Symbols<'a> {
    pub fn of(graph: &'a Graph<'a>) -> Self {
        let (mut texts, mut decorations, mut has_lines) = (FxHashMap::default(), FxHashMap::default(), false);
        // Growing them step by step would cost more than filling them.
        texts.reserve(graph.module.globals.len() / 4);
        decorations.reserve(graph.module.globals.len() / 4);
        for instruction in &graph.module.instructions[graph.module.globals.clone()] {
            has_lines |= instruction.op == Some(Op::String);
            match (instruction.op, instruction.operands) {
                (Some(Op::Name | Op::String), &[id, ref text @ ..]) => _ = texts.insert((id, WHOLE), text),
                (Some(Op::MemberName), &[id, member, ref text @ ..]) => _ = texts.insert((id, member), text),
                // This is by far the commonest decoration, and the module has recorded it already.
                (Some(Op::Decorate), &[_, kind]) if kind == Decoration::RelaxedPrecision as u32 => {}
                (Some(Op::Decorate), &[id, kind, ..]) => {
                    _ = decorations.insert((id, WHOLE, kind), instruction.operand(2))
                }
                (Some(Op::MemberDecorate), &[id, member, kind, ..]) => {
                    decorations.insert((id, member, kind), instruction.operand(3));
                }
                _ => {}
            }
        }
        Self { graph, texts, decorations, has_lines }
    }

    pub fn decoration(&self, id: Id, member: u32, kind: Decoration) -> Option<u32> {
        self.decorations.get(&(id, member, kind as u32)).copied()
    }

    pub fn has(&self, id: Id, kind: Decoration) -> bool {
        self.decoration(id, WHOLE, kind).is_some()
    }

    pub fn text(&self, id: Id, member: u32) -> Option<String> {
        let bytes: Vec<_> = text(self.texts.get(&(id, member))?).take(MAX_TEXT_BYTES).collect();
        (!bytes.is_empty()).then(|| String::from_utf8_lossy(&bytes).into())
    }

    /// Refers to the variable of `pointer`, at the line of `user`.
    pub fn variable(&self, pointer: &Node, user: &Node) -> SourceRef {
        self.source_ref(pointer, &[], user)
    }

    /// Like [`Self::variable`], and the name includes the struct members that `pointer` leads through.
    pub fn member(&self, pointer: &Node, user: &Node) -> SourceRef {
        self.source_ref(pointer, &self.graph.steps(pointer), user)
    }

    fn source_ref(&self, pointer: &Node, steps: &[&Node], user: &Node) -> SourceRef {
        let (graph, id) = (self.graph, self.graph.variable(pointer));
        let member = |step: &&Node| self.text(graph.operand(step, 0).of, graph.constant(step.operand(1))?);
        // Compilers make up a member for the elements of a structured buffer.
        let members = steps.iter().filter_map(member).filter(|name| name != "@data" && name != "__member0");
        let mut parts: Vec<_> = self.text(id, WHOLE).into_iter().chain(members).collect();
        if parts.is_empty() {
            parts.extend(self.text(graph.innermost(graph.nodes[pointer.root].of), WHOLE));
        }
        let known = graph.module.decorations(id);
        let name = match (known.set.zip(known.binding), known.location) {
            _ if !parts.is_empty() => format!("\"{}\"", parts.join(".")),
            (Some((set, binding)), _) => format!("binding {binding} of set {set}"),
            (_, Some(location)) => format!("location {location}"),
            _ => "a variable with no name".into(),
        };
        SourceRef { name, ..self.line_only(user) }
    }

    /// Refers to a node's source line without a variable. As text it is empty or starts with a space.
    pub fn line_only(&self, node: &Node) -> SourceRef {
        let module = self.graph.module;
        let distance = if self.has_lines { MAX_LINE_DISTANCE } else { 0 };
        let before = module.instructions[..node.source].iter().rev().take(distance);
        let line = before.take_while(|it| it.op != Some(Op::Function)).find_map(|it| line_of(module, it));
        let line = line.and_then(|(file, number)| Some(Line { file: self.text(file, WHOLE)?, number }));
        SourceRef { name: String::new(), line }
    }
}

/// The id of a file's name, and a line in it.
fn line_of(module: &Module, instruction: &Instruction) -> Option<(Id, u32)> {
    match (instruction.op?, instruction.operands) {
        (Op::Line, &[file, line, _]) => Some((file, line)),
        (Op::ExtInst, &[_, DEBUG_LINE, source, line, ..])
            if module.is_from_set(instruction, "NonSemantic.Shader.Debug") =>
        {
            Some((module.definition(source)?.operand(2), module.constant(line)?))
        }
        _ => None,
    }
}
