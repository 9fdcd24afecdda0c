//! The state that holds at a draw, packed into bits.
//!
//! A pipeline, a pipeline library and a dynamic state command all overwrite some of the bits, so a rule cannot tell
//! where a value came from.

use ash::vk;

use super::{Equation, Slots};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BindPoint {
    Graphics,
    Compute,
    RayTracing,
}

impl BindPoint {
    pub const COUNT: usize = 3;

    pub fn of(point: vk::PipelineBindPoint) -> Option<Self> {
        match point {
            vk::PipelineBindPoint::GRAPHICS => Some(Self::Graphics),
            vk::PipelineBindPoint::COMPUTE => Some(Self::Compute),
            vk::PipelineBindPoint::RAY_TRACING_KHR => Some(Self::RayTracing),
            _ => None,
        }
    }

    /// The bind points that own any of `stages`.
    pub fn of_stages(stages: vk::ShaderStageFlags) -> impl Iterator<Item = Self> {
        use vk::ShaderStageFlags as S;
        let rays = S::RAYGEN_KHR | S::ANY_HIT_KHR | S::CLOSEST_HIT_KHR | S::MISS_KHR | S::INTERSECTION_KHR;
        [
            (Self::Graphics, S::ALL_GRAPHICS | S::TASK_EXT | S::MESH_EXT),
            (Self::Compute, S::COMPUTE),
            (Self::RayTracing, rays | S::CALLABLE_KHR),
        ]
        .into_iter()
        .filter(move |(_, owned)| stages.intersects(*owned))
        .map(|(point, _)| point)
    }
}

/// A run of bits in [`DrawState`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Field {
    shift: u8,
    width: u8,
}

impl Field {
    pub const RASTERIZER_DISCARD: Self = Self { shift: 0, width: 1 };
    pub const DEPTH_TEST: Self = Self::RASTERIZER_DISCARD.next(1);
    pub const DEPTH_WRITE: Self = Self::DEPTH_TEST.next(1);
    pub const DEPTH_BOUNDS_TEST: Self = Self::DEPTH_WRITE.next(1);
    pub const STENCIL_TEST: Self = Self::DEPTH_BOUNDS_TEST.next(1);
    /// Whether any stencil operation is other than `KEEP`: for front faces, then for back faces.
    pub const STENCIL_MODIFIES: [Self; 2] = [Self::STENCIL_TEST.next(1), Self::STENCIL_TEST.next(1).next(1)];
    pub const STENCIL_WRITE_MASK: [Self; 2] =
        [Self::STENCIL_MODIFIES[1].next(8), Self::STENCIL_MODIFIES[1].next(8).next(8)];

    /// One bit for each of the first eight colour attachments. Later ones count as written, and never as replaced.
    pub const COLOR_MASKED_OFF: Self = Self::STENCIL_WRITE_MASK[1].next(8);
    /// One bit for each colour attachment of which some or all channels are masked.
    pub const COLOR_MASKED: Self = Self::COLOR_MASKED_OFF.next(8);
    pub const COLOR_DISABLED: Self = Self::COLOR_MASKED.next(8);
    pub const COLOR_BLENDED: Self = Self::COLOR_DISABLED.next(8);
    pub const LOGIC_OP: Self = Self::COLOR_BLENDED.next(1);
    pub const ALPHA_TO_COVERAGE: Self = Self::LOGIC_OP.next(1);
    pub const SAMPLES_MASKED: Self = Self::ALPHA_TO_COVERAGE.next(1);
    /// Polygons are drawn as lines or points.
    pub const UNFILLED: Self = Self::SAMPLES_MASKED.next(1);
    pub const TOPOLOGY: Self = Self::UNFILLED.next(4);
    pub const PRIMITIVE_RESTART: Self = Self::TOPOLOGY.next(1);
    pub const CULL_MODE: Self = Self::PRIMITIVE_RESTART.next(2);
    pub const DEPTH_COMPARE: Self = Self::CULL_MODE.next(3);
    /// The logic operation, if it is on, depends on the attachment's contents.
    pub const LOGIC_OP_READS: Self = Self::DEPTH_COMPARE.next(1);
    /// The stencil test is `EQUAL`, and a fragment that passes it has its value replaced.
    pub const STENCIL_REPLACES_EQUAL: [Self; 2] = [Self::LOGIC_OP_READS.next(1), Self::LOGIC_OP_READS.next(1).next(1)];
    pub const STENCIL_COMPARE_MASK: [Self; 2] =
        [Self::STENCIL_REPLACES_EQUAL[1].next(8), Self::STENCIL_REPLACES_EQUAL[1].next(8).next(8)];
    /// The colour attachments that the pipeline does not describe. They may be written, and no rule blames that.
    pub const COLOR_WITHOUT_BLEND_STATE: Self = Self::STENCIL_COMPARE_MASK[1].next(8);

    pub const FRONT_IS_CLOCKWISE: Self = Self::COLOR_WITHOUT_BLEND_STATE.next(1);

    /// Four bits for each of the first eight colour attachments: the channels that are masked, and an [`Equation`].
    pub const CHANNELS_MASKED: Self = Self { shift: 128, width: 32 };
    pub const EQUATIONS: Self = Self::CHANNELS_MASKED.next(32);

    /// The values with which a draw may write every attachment.
    pub const ANYTHING_MAY_HAPPEN: [(Self, u32); 8] = [
        (Self::RASTERIZER_DISCARD, 0),
        (Self::DEPTH_TEST, 1),
        (Self::DEPTH_WRITE, 1),
        (Self::STENCIL_TEST, 1),
        (Self::STENCIL_MODIFIES[0], 1),
        (Self::STENCIL_WRITE_MASK[0], !0),
        (Self::COLOR_MASKED_OFF, 0),
        (Self::COLOR_DISABLED, 0),
    ];

    /// The field's bit for one attachment, or an empty field if the attachment is beyond its width.
    pub fn bit(self, index: u32) -> Self {
        let exists = index < self.width.into();
        Self { shift: self.shift + if exists { index as u8 } else { 0 }, width: exists.into() }
    }

    /// The four bits for one attachment, in a field that has four for each.
    pub fn nibble(self, index: u32) -> Self {
        let first = self.bit(index.saturating_mul(4));
        Self { width: 4 * first.width, ..first }
    }

    const fn next(self, width: u8) -> Self {
        Self { shift: self.shift + self.width, width }
    }

    fn mask(self) -> u128 {
        ((1 << self.width) - 1) << (self.shift % 128)
    }

    /// No field lies in both.
    fn word(self) -> usize {
        usize::from(self.shift / 128)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct DrawState([u128; 2]);

impl DrawState {
    pub fn apply(&mut self, change: StateChange) {
        self.0 = [0, 1].map(|word| self.0[word] & !change.mask[word] | change.bits[word]);
    }

    pub fn has(self, field: Field) -> bool {
        self.0[field.word()] & field.mask() != 0
    }

    pub fn get(self, field: Field) -> u32 {
        ((self.0[field.word()] & field.mask()) >> (field.shift % 128)) as u32
    }

    pub fn colors(self, field: Field) -> Slots {
        Slots::from_bits_retain(self.get(field))
    }

    pub fn topology(self) -> vk::PrimitiveTopology {
        vk::PrimitiveTopology::from_raw(self.get(Field::TOPOLOGY) as i32)
    }

    pub fn depth_compare(self) -> vk::CompareOp {
        vk::CompareOp::from_raw(self.get(Field::DEPTH_COMPARE) as i32)
    }

    pub fn equation(self, attachment: u32) -> Equation {
        Equation::from_bits_retain(self.get(Field::EQUATIONS.nibble(attachment)))
    }

    /// The most triangles that this many vertices make in the current topology.
    pub fn triangles(self, vertices: u64, strips: u64) -> u64 {
        use vk::PrimitiveTopology as Topology;
        match self.topology() {
            Topology::TRIANGLE_LIST => vertices / 3,
            Topology::TRIANGLE_STRIP | Topology::TRIANGLE_FAN => vertices.saturating_sub(strips.saturating_mul(2)),
            _ => 0,
        }
    }

    /// The attachments that a draw with these colour `outputs` overwrites wherever its triangles fall, provided that its
    /// shader discards nothing.
    pub fn replaced(self, outputs: Slots) -> Slots {
        let obstacles = [
            Field::LOGIC_OP,
            Field::ALPHA_TO_COVERAGE,
            Field::SAMPLES_MASKED,
            Field::UNFILLED,
            Field::STENCIL_TEST,
            Field::DEPTH_BOUNDS_TEST,
        ];
        let may_fail_depth = self.has(Field::DEPTH_TEST) && self.depth_compare() != vk::CompareOp::ALWAYS;
        if may_fail_depth || obstacles.into_iter().any(|field| self.has(field)) {
            return Slots::empty();
        }
        let followed: Slots = (0..Field::COLOR_BLENDED.width.into()).map(Slots::color).collect();
        let kept = self.colors(Field::COLOR_MASKED) | self.colors(Field::COLOR_BLENDED);
        (self.written(outputs) & (followed | Slots::DEPTH)) - kept
    }

    pub fn culls(self, is_clockwise: bool) -> bool {
        let is_front = is_clockwise == self.has(Field::FRONT_IS_CLOCKWISE);
        let face = if is_front { vk::CullModeFlags::FRONT } else { vk::CullModeFlags::BACK };
        vk::CullModeFlags::from_raw(self.get(Field::CULL_MODE)).contains(face)
    }

    /// What a draw may write, given its fragment shader's colour `outputs`.
    #[inline]
    pub fn written(self, outputs: Slots) -> Slots {
        if self.has(Field::RASTERIZER_DISCARD) {
            return Slots::empty();
        }
        let face_writes =
            |face: usize| self.has(Field::STENCIL_MODIFIES[face]) && self.has(Field::STENCIL_WRITE_MASK[face]);
        let mut written = outputs - self.colors(Field::COLOR_MASKED_OFF) - self.colors(Field::COLOR_DISABLED);
        written.set(Slots::DEPTH, self.has(Field::DEPTH_TEST) && self.has(Field::DEPTH_WRITE));
        written.set(Slots::STENCIL, self.has(Field::STENCIL_TEST) && (face_writes(0) || face_writes(1)));
        written
    }

    /// What a draw's depth and stencil tests read.
    #[inline]
    pub fn tested(self) -> Slots {
        let mut tested = Slots::empty();
        if !self.has(Field::RASTERIZER_DISCARD) {
            tested.set(Slots::DEPTH, self.has(Field::DEPTH_TEST) || self.has(Field::DEPTH_BOUNDS_TEST));
            tested.set(Slots::STENCIL, self.has(Field::STENCIL_TEST));
        }
        tested
    }
}

/// New values for some fields of [`DrawState`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct StateChange {
    mask: [u128; 2],
    bits: [u128; 2],
}

impl StateChange {
    pub fn of(field: Field, value: u32) -> Self {
        let mut change = Self::default();
        change.mask[field.word()] = field.mask();
        change.bits[field.word()] = u128::from(value) << (field.shift % 128) & field.mask();
        change
    }

    /// Adds `later`, which wins where both set a field.
    pub fn merge(&mut self, later: Self) {
        self.bits = [0, 1].map(|word| self.bits[word] & !later.mask[word] | later.bits[word]);
        self.mask = [0, 1].map(|word| self.mask[word] | later.mask[word]);
    }

    pub fn turns_on(self, field: Field) -> bool {
        self.bits[field.word()] & field.mask() != 0
    }
}
