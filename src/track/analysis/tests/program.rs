//! The steps that test frames are made of, and the images and buffers that they work on.

use std::fmt;
use std::ops::Range;

use ash::vk::{self, AttachmentLoadOp as Load, AttachmentStoreOp as Store, Format, ImageAspectFlags as Aspects};

use crate::model::{Masks, Subresources, format};

pub const SIDE: u32 = 4;
pub const LEVELS: u32 = 2;
pub const LAYERS: u32 = 2;
pub const BUFFERS: usize = 2;
pub const WORDS: u64 = 4;

/// Steps name images by index. Those without a name here are plain colour images.
pub const PRESENTED: usize = 0;
pub const PACKED: usize = 3;
pub const PLANAR: usize = 4;
pub const ALIASES: [usize; 2] = [5, 6];
pub const MULTISAMPLED: usize = 7;
/// It cannot be an attachment or a storage image.
pub const TEXTURE: usize = 8;
pub const IMAGES: usize = 9;

pub fn format_of(image: usize) -> Format {
    match image {
        PACKED => Format::D24_UNORM_S8_UINT,
        PLANAR => Format::D32_SFLOAT_S8_UINT,
        _ => Format::R8G8B8A8_UNORM,
    }
}

pub fn levels_of(image: usize) -> u32 {
    if matches!(image, PRESENTED | MULTISAMPLED) { 1 } else { LEVELS }
}

pub fn each_aspect(aspects: Aspects) -> impl Iterator<Item = Aspects> {
    [Aspects::COLOR, Aspects::DEPTH, Aspects::STENCIL].into_iter().filter(move |&aspect| aspects.contains(aspect))
}

pub fn whole(level: u32) -> vk::Rect2D {
    vk::Extent2D { width: SIDE >> level, height: SIDE >> level }.into()
}

#[derive(Clone, Copy, PartialEq)]
pub struct Part {
    pub image: usize,
    pub range: Subresources,
}

impl Part {
    pub fn all_of(image: usize) -> Self {
        let (aspects, levels) = (format::aspects(format_of(image)), levels_of(image));
        Self { image, range: Subresources { aspects, first_level: 0, levels, first_layer: 0, layers: LAYERS } }
    }

    pub fn top_of(image: usize) -> Self {
        Self { image, range: Subresources { levels: 1, layers: 1, ..Self::all_of(image).range } }
    }
}

#[derive(Clone, Debug)]
pub struct Words {
    pub buffer: usize,
    pub range: Range<u64>,
}

#[derive(Clone, Copy, Debug)]
pub struct Operations {
    pub aspect: Aspects,
    pub load: Load,
    pub store: Store,
    pub clear_value: u64,
}

#[derive(Clone, Debug)]
pub struct Target {
    pub part: Part,
    pub operations: Vec<Operations>,
    /// Only a render pass object can say so.
    pub starts_undefined: bool,
}

/// What a shader reaches through descriptors.
#[derive(Clone, Debug, Default)]
pub struct Bindings {
    pub sampled: Option<Part>,
    pub at_own_pixel: bool,
    pub storage_image: Option<Part>,
    pub buffer: Option<Words>,
    pub writes_buffer: bool,
    /// A draw's vertex shader has these bindings, and its fragment shader none.
    pub in_vertex_shader: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shape {
    /// Some pixels of every layer.
    Partial,
    FullScreen,
    Blended,
    /// A full-screen draw of one colour.
    Constant,
    /// It is `vkCmdClearAttachments`.
    Clear,
}

#[derive(Clone, Debug)]
pub struct Draw {
    pub value: u64,
    pub shape: Shape,
    pub scissor: vk::Rect2D,
    /// Depth that is written and not tested has `COMPARE_OP_ALWAYS`.
    pub tested: Aspects,
    pub written: Aspects,
    pub bindings: Bindings,
}

#[derive(Clone, Debug)]
pub struct Pass {
    /// The colours come first.
    pub targets: Vec<Target>,
    /// The resolve target of the first attachment.
    pub resolve: Option<Part>,
    pub area: vk::Rect2D,
    pub layers: u32,
    pub view_mask: u32,
    pub draws: Vec<Draw>,
    pub is_dynamic: bool,
}

#[derive(Clone, Debug)]
pub enum Scope {
    Memory,
    Buffer(Words),
    Image { part: Part, old: vk::ImageLayout },
}

#[derive(Clone, Debug)]
pub enum Action {
    Pass(Pass),
    /// Passes that a fix has made one.
    Joined(Vec<Pass>),
    Clear(Part),
    Copy {
        from: Part,
        to: Part,
        area: vk::Rect2D,
    },
    Blit {
        from: Part,
        to: Part,
    },
    Resolve {
        from: Part,
        to: Part,
        area: vk::Rect2D,
    },
    Upload {
        from: Words,
        to: Part,
        area: vk::Rect2D,
    },
    Readback {
        from: Part,
        area: vk::Rect2D,
        to: Words,
    },
    WriteBuffer {
        from: Option<Words>,
        to: Words,
    },
    Dispatch(Bindings),
    /// An image is in `LAYOUT` afterwards.
    Barrier {
        scope: Scope,
        masks: Masks,
    },
}

pub const LAYOUT: vk::ImageLayout = vk::ImageLayout::GENERAL;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum When {
    StartUp,
    Always,
    Even,
    Odd,
}

#[derive(Clone, Debug)]
pub struct Step {
    /// Its index in the program.
    pub id: usize,
    pub when: When,
    pub action: Action,
}

#[derive(Clone, Default)]
pub struct Program {
    pub steps: Vec<Step>,
    /// The two aliases have `VK_IMAGE_CREATE_ALIAS_BIT`, so each reads what the other wrote.
    pub aliases_share: bool,
    /// Frames take turns on two queues, and each second one is submitted before the one that it waits for.
    pub has_two_queues: bool,
}

impl Program {
    pub fn push(&mut self, when: When, action: Action) {
        self.steps.push(Step { id: self.steps.len(), when, action });
    }

    /// Frame 0 is the start-up.
    pub fn frame(&self, number: usize) -> impl Iterator<Item = &Step> {
        self.steps.iter().filter(move |step| match step.when {
            When::StartUp => number == 0,
            When::Always => number > 0,
            When::Even => number > 0 && number.is_multiple_of(2),
            When::Odd => number % 2 == 1,
        })
    }

    /// Leaves out every step without which `check` still fails, and describes the failure of what is left.
    pub fn shrunk(mut self, check: impl Fn(&Self) -> Result<(), String>) -> String {
        for index in (0..self.steps.len()).rev() {
            let mut smaller = Self { steps: Vec::new(), ..self };
            self.steps.iter().filter(|it| it.id != index).for_each(|it| smaller.push(it.when, it.action.clone()));
            if check(&smaller).is_err() {
                self = smaller;
            }
        }
        format!("{}\n{self}", check(&self).err().unwrap_or_default())
    }

    pub fn frames(&self, count: usize) -> Vec<Vec<Step>> {
        (0..count).map(|number| self.frame(number).cloned().collect()).collect()
    }
}

impl Pass {
    /// The layers of each view that it renders.
    pub fn rendered_layers(&self) -> impl Iterator<Item = u32> {
        (0..self.layers).filter(|layer| self.view_mask == 0 || self.view_mask >> layer & 1 == 1)
    }
}

impl fmt::Debug for Part {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Self { image, range } = self;
        write!(
            f,
            "<image {image} {:?} levels {:?} layers {:?}>",
            range.aspects,
            range.level_range(),
            range.layer_range()
        )
    }
}

impl fmt::Display for Program {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        writeln!(f, "aliases share: {}, two queues: {}", self.aliases_share, self.has_two_queues)?;
        self.steps.iter().try_for_each(|step| writeln!(f, "{} {:?}: {:?}", step.id, step.when, step.action))
    }
}
