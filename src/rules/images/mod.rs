//! How images are created, against how they are used.

pub(super) mod compression;
mod compression_disabled;
mod mutable_format;

pub const FAMILY: super::Family =
    super::Family { name: "images", rules: &[&mutable_format::RULE, &compression_disabled::RULE] };
