//! Who read what a pass stored, so that the `trace` setting can say why a store is needed.

use std::fmt;
use std::sync::Arc;

use super::Readers;
use crate::track::objects::{Labels, Subject};

/// The work that is being applied to the contents of images.
#[derive(Clone, Debug, Default)]
pub enum Reader {
    Pass(Arc<Subject>),
    Transfer {
        command: &'static str,
        destination: Option<Arc<Subject>>,
        labels: Arc<Labels>,
    },
    /// A dispatch, a present or something unseen.
    #[default]
    Other,
}

#[derive(Clone, Debug)]
pub struct Read {
    pub(super) how: Readers,
    pub(super) by: Reader,
}

/// A clause in which "it" is the image, such as `render pass "compose" loads it`.
impl fmt::Display for Read {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match (self.how, &self.by) {
            (Readers::HIDDEN, _) => write!(f, "it may be read in a way that tilelint cannot see"),
            (Readers::EXPORT, _) => write!(f, "it is presented, or is the result of a frame"),
            (Readers::LOAD, Reader::Pass(pass)) => write!(f, "{pass} loads it"),
            (_, Reader::Pass(pass)) => write!(f, "a shader in {pass} reads it"),
            (_, Reader::Transfer { command, destination, labels }) => {
                write!(f, "{command} reads it")?;
                if let Some(destination) = destination {
                    write!(f, " into {destination}")?;
                }
                labels.iter().next_back().map_or(Ok(()), |label| write!(f, " under the label \"{label}\""))
            }
            (_, Reader::Other) => write!(f, "a shader reads it"),
        }
    }
}
