pub(crate) mod convolve;
pub(crate) mod copy;
pub(crate) mod edit;
pub(crate) mod fill;
pub(crate) mod import;
pub(crate) mod info;
pub(crate) mod merge;
pub(crate) mod validate;
