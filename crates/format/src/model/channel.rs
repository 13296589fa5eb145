use crate::Pid;

/// A factor times one density for each convolution.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Term {
    /// The factor.
    pub factor: f64,
    /// The parton of each convolution.
    pub pids: Vec<Pid>,
}

impl Term {
    /// From its factor and partons.
    pub fn new(factor: f64, pids: impl IntoIterator<Item: Into<Pid>>) -> Self {
        Self { factor, pids: pids.into_iter().map(Into::into).collect() }
    }
}

/// A sum of parton combinations that share their weights.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Channel {
    /// The terms: at least one.
    pub terms: Vec<Term>,
}

impl Channel {
    /// From its terms.
    pub fn new(terms: impl IntoIterator<Item = Term>) -> Self {
        Self { terms: terms.into_iter().collect() }
    }
}
