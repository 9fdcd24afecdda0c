//! The decorations that the analysis asks for most often, by id.

use spirv::BuiltIn;

use super::module::{Id, ParseError};

#[derive(Clone, Copy, Default)]
pub struct Decorations {
    pub set: Option<u32>,
    pub binding: Option<u32>,
    pub location: Option<u32>,
    /// The variable shares its location with others.
    pub has_component: bool,
    pub built_in: Option<BuiltIn>,
    /// For a block, the index of the member that is `Position`.
    pub position_member: Option<u32>,
    /// For a block, the index of the member that is `ClipDistance`.
    pub clip_member: Option<u32>,
    /// This flag and those that follow are set for a block if they are set for any of its members.
    pub is_relaxed: bool,
    pub is_centroid: bool,
    pub is_flat: bool,
    pub is_per_primitive: bool,
    pub is_buffer_block: bool,
    /// For a specialization constant, the value that the application gave.
    pub specialized: Option<u32>,
}

/// The decorations of every id. Most ids have none, or only relaxed precision, and those ids share an entry.
pub struct DecorationTable {
    places: Vec<u32>,
    entries: Vec<Decorations>,
}

impl DecorationTable {
    const RELAXED: u32 = 1;

    pub fn new(bound: usize) -> Self {
        let relaxed = Decorations { is_relaxed: true, ..Decorations::default() };
        Self { places: vec![0; bound], entries: vec![Decorations::default(), relaxed] }
    }

    #[inline(always)]
    pub fn get(&self, id: Id) -> &Decorations {
        &self.entries[self.places.get(id as usize).map_or(0, |&place| place as usize)]
    }

    pub fn entry(&mut self, id: Id) -> Result<&mut Decorations, ParseError> {
        let place = self.places.get_mut(id as usize).ok_or(ParseError::Structure)?;
        if *place <= Self::RELAXED {
            self.entries.push(self.entries[*place as usize]);
            *place = self.entries.len() as u32 - 1;
        }
        Ok(&mut self.entries[*place as usize])
    }

    pub fn relax(&mut self, id: Id) -> Result<(), ParseError> {
        match self.places.get_mut(id as usize) {
            Some(place @ 0) => *place = Self::RELAXED,
            _ => self.entry(id)?.is_relaxed = true,
        }
        Ok(())
    }
}
