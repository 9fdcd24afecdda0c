//! Extracts from the Vulkan registry the facts that tilelint keeps: `registry VK.XML`, from the workspace's root.

use std::collections::{BTreeMap, BTreeSet};
use std::{env, fs};

use roxmltree::{Document, Node};

const EXTENSIONS: &str = "src/model/registry.txt";
const DECLARATIONS: &str = "layer/src/decode/newer.rs";
const LAYOUTS: &str = "layer/src/decode/newer.txt";

/// A command that takes one of these handles can change how an image is used.
const WATCHED_HANDLES: [&str; 3] = ["VkImage", "VkImageView", "VkDescriptorSet"];
/// A struct that extends a struct with one of these prefixes can change what a pass or a copy does.
const WATCHED_PREFIXES: [&str; 8] = [
    "VkAttachment",
    "VkRenderPass",
    "VkRendering",
    "VkSubpass",
    "VkBufferImageCopy",
    "VkImageBlit",
    "VkBlitImage",
    "VkResolveImage",
];

struct Registry<'a> {
    root: Node<'a, 'a>,
    types: BTreeMap<&'a str, Node<'a, 'a>>,
    commands: BTreeMap<&'a str, Node<'a, 'a>>,
}

fn main() {
    let text = fs::read_to_string(env::args().nth(1).expect("give the path of vk.xml")).unwrap();
    let document = Document::parse(&text).unwrap();
    let root = document.root_element();
    let by_name =
        |list, item| children(root, list).flat_map(|it| children(it, item)).map(|it| (name(it), it)).collect();
    let registry = Registry { root, types: by_name("types", "type"), commands: by_name("commands", "command") };

    let version = child(registry.types["VK_HEADER_VERSION"], "name").and_then(|it| it.tail()).unwrap().trim();
    let heading = format!("# Made by scripts/generate from vk.xml, header version {version}.\n");
    fs::write(EXTENSIONS, heading.clone() + &registry.extensions()).unwrap();
    fs::write(LAYOUTS, heading + &registry.layouts(&fs::read_to_string(DECLARATIONS).unwrap())).unwrap();
}

/// Leaves out what belongs to Vulkan SC alone.
fn children<'a>(node: Node<'a, 'a>, tag: &'static str) -> impl Iterator<Item = Node<'a, 'a>> {
    let is_vulkan = |it: &Node| {
        it.attribute("api").or(it.attribute("supported")).is_none_or(|apis| apis.split(',').any(|api| api == "vulkan"))
    };
    node.children().filter(move |it| it.has_tag_name(tag)).filter(is_vulkan)
}

fn child<'a>(node: Node<'a, 'a>, tag: &'static str) -> Option<Node<'a, 'a>> {
    children(node, tag).next()
}

fn name<'a>(node: Node<'a, 'a>) -> &'a str {
    node.attribute("name").or_else(|| child(child(node, "proto").unwrap_or(node), "name")?.text()).unwrap()
}

fn type_of<'a>(node: Node<'a, 'a>) -> &'a str {
    child(node, "type").and_then(|it| it.text()).unwrap_or_default()
}

fn is_pointer(member: Node) -> bool {
    member.children().any(|it| it.is_text() && it.text().is_some_and(|text| text.contains('*')))
}

fn unaliased<'a>(table: &BTreeMap<&str, Node<'a, 'a>>, name: &str) -> Node<'a, 'a> {
    table[name].attribute("alias").map_or(table[name], |alias| unaliased(table, alias))
}

impl<'a> Registry<'a> {
    fn extensions(&self) -> String {
        let mut text = String::from(
            "# The core, then each extension: its struct types; its device commands that do work, synchronize,\n\
             # make a pipeline, or name an image, a view or a descriptor set; and its chained structs that name one\n\
             # of those or extend a pass or a copy.\n",
        );
        let first_types = children(self.root, "enums").filter(|it| name(*it) == "VkStructureType");
        let first_types = first_types.flat_map(|it| children(it, "enum")).filter_map(|it| it.attribute("value"));
        text += &self.line("core", children(self.root, "feature"), first_types.map(|it| it.parse().unwrap()).collect());
        for (name, extension) in self.extension_nodes().map(|it| (name(it), it)).collect::<BTreeMap<_, _>>() {
            text += &self.line(name, [extension].into_iter(), BTreeSet::new());
        }
        text
    }

    fn extension_nodes(&self) -> impl Iterator<Item = Node<'a, 'a>> {
        children(self.root, "extensions").flat_map(|it| children(it, "extension"))
    }

    fn line(&self, title: &str, owners: impl Iterator<Item = Node<'a, 'a>>, mut types: BTreeSet<i32>) -> String {
        let mut watched = BTreeSet::new();
        for required in owners.flat_map(|owner| children(owner, "require")) {
            types.extend(children(required, "enum").filter_map(structure_type));
            watched.extend(children(required, "command").map(name).filter(|command| self.is_watched_command(command)));
            watched.extend(children(required, "type").map(name).filter(|name| self.is_watched_struct(name)));
        }
        let words = types.iter().map(i32::to_string).chain(watched.into_iter().map(String::from));
        words.fold(title.to_owned(), |line, word| line + " " + &word) + "\n"
    }

    fn is_watched_struct(&self, name: &str) -> bool {
        unaliased(&self.types, name).attribute("structextends").is_some_and(|extended| {
            let mut extended = extended.split(',');
            self.holds_watched_handle(name)
                || extended.any(|it| WATCHED_PREFIXES.iter().any(|prefix| it.starts_with(prefix)))
        })
    }

    fn is_watched_command(&self, command: &str) -> bool {
        let node = unaliased(&self.commands, command);
        let parameters: Vec<_> = children(node, "param").collect();
        let does_work = node.attribute("tasks").is_some_and(|tasks| tasks != "state");
        let makes_pipelines = parameters.iter().any(|&it| type_of(it) == "VkPipeline" && is_pointer(it));
        let names_handle = parameters.iter().any(|&it| self.holds_watched_handle(type_of(it)));
        ["VkDevice", "VkQueue", "VkCommandBuffer"].contains(&type_of(parameters[0]))
            && (does_work || makes_pipelines || names_handle)
    }

    fn holds_watched_handle(&self, name: &str) -> bool {
        let mut members = children(unaliased(&self.types, name), "member").map(type_of);
        WATCHED_HANDLES.contains(&name) || members.any(|member| member != name && self.holds_watched_handle(member))
    }

    /// The layouts of the structs in `declarations`, with 64-bit pointers.
    fn layouts(&self, declarations: &str) -> String {
        let mut text = String::from("# Each struct's type, its size and its members' offsets, with 64-bit pointers.\n");
        let declared = declarations.lines().filter_map(|line| line.trim().strip_prefix("struct ")?.split(' ').next());
        for short_name in declared {
            let node = self.types[format!("Vk{short_name}").as_str()];
            let tag = child(node, "member").and_then(|it| it.attribute("values"));
            let mut values = self.extension_nodes().flat_map(|it| it.descendants());
            let value = values.find(|it| it.attribute("name") == tag).and_then(structure_type).unwrap();
            let (offsets, size, _) = self.lay_out(node);
            text += &format!("{short_name} {value} {size}");
            // Skip `sType` and `pNext`, which every struct has.
            let members = children(node, "member").zip(offsets).skip(2);
            text.extend(members.map(|(member, offset)| format!(" {}@{offset}", name(member))));
            text.push('\n');
        }
        text
    }

    /// The offsets, the size and the alignment of a struct or a union.
    fn lay_out(&self, node: Node<'a, 'a>) -> (Vec<usize>, usize, usize) {
        let (mut offsets, mut end, mut alignment) = (Vec::new(), 0usize, 1);
        for member in children(node, "member") {
            let (size, own_alignment) = if is_pointer(member) { (8, 8) } else { self.measure(type_of(member)) };
            let offset =
                if node.attribute("category") == Some("union") { 0 } else { end.next_multiple_of(own_alignment) };
            offsets.push(offset);
            (end, alignment) = (end.max(offset + size), alignment.max(own_alignment));
        }
        (offsets, end.next_multiple_of(alignment), alignment)
    }

    /// The size and the alignment of a type.
    fn measure(&self, name: &str) -> (usize, usize) {
        let node = unaliased(&self.types, name);
        match (name, node.attribute("category")) {
            ("uint32_t", _) | (_, Some("enum")) => (4, 4),
            ("uint64_t", _) | (_, Some("handle")) => (8, 8),
            (_, Some("basetype" | "bitmask")) => self.measure(type_of(node)),
            (_, Some("struct" | "union")) => {
                let (_, size, alignment) = self.lay_out(node);
                (size, alignment)
            }
            _ => panic!("the size of {name} is not known"),
        }
    }
}

/// The value that an `enum` element adds to `VkStructureType`, if it adds one.
fn structure_type(node: Node) -> Option<i32> {
    node.attribute("extends").filter(|&extended| extended == "VkStructureType")?;
    let number = |text: Option<&str>| text?.parse::<i32>().ok();
    let extension = number(node.attribute("extnumber").or_else(|| node.parent()?.parent()?.attribute("number")));
    let by_offset = || Some(1_000_000_000 + (extension? - 1) * 1000 + number(node.attribute("offset"))?);
    number(node.attribute("value")).or_else(by_offset)
}
