//! What one range of indices is like.

/// Entries in the cache of shaded vertices, which drops the oldest.
const CACHE: usize = 32;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct IndexFacts {
    /// Restart values aside.
    pub count: u32,
    pub restarts: u32,
    /// The indices that equal the one before them. In a strip, they join two runs of triangles.
    pub repeats: u32,
    pub highest: u32,
    /// The number of vertices from the lowest index to the highest.
    pub span: u64,
    pub distinct: u32,
    /// The indices that miss the cache.
    pub shaded: u32,
}

impl IndexFacts {
    pub fn of(bytes: &[u8], index_bytes: u8, restarts: bool) -> Self {
        let value = |index: &[u8]| index.iter().rev().fold(0, |value, &byte| value << 8 | u32::from(byte));
        let mut indices: Vec<_> = bytes.chunks_exact(index_bytes.into()).map(value).collect();
        let given = indices.len();
        let is_vertex = |index: u32| !restarts || index != u32::MAX >> (32 - 8 * index_bytes);
        let repeats = indices.windows(2).filter(|pair| pair[0] == pair[1] && is_vertex(pair[0])).count() as u32;
        indices.retain(|&index| is_vertex(index));
        let (Some(&lowest), Some(&highest)) = (indices.iter().min(), indices.iter().max()) else {
            return Self::default();
        };
        let (count, span) = (indices.len(), u64::from(highest - lowest) + 1);

        let (mut cache, mut shaded) = ([indices[0]; CACHE], 1);
        for &index in &indices {
            if !cache.contains(&index) {
                cache[shaded % CACHE] = index;
                shaded += 1;
            }
        }
        let distinct = if span / 64 <= count as u64 {
            let mut seen = vec![0u64; span.div_ceil(64) as usize];
            indices.iter().map(|index| (index - lowest) as usize).for_each(|bit| seen[bit / 64] |= 1 << (bit % 64));
            seen.iter().map(|word| word.count_ones()).sum()
        } else {
            indices.sort_unstable();
            indices.dedup();
            indices.len() as u32
        };
        Self {
            count: count as u32,
            restarts: (given - count) as u32,
            repeats,
            highest,
            span,
            distinct,
            shaded: shaded as u32,
        }
    }
}
