use std::fmt;

/// A perturbative order: the powers of the couplings and of the scale logarithms.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Order {
    /// The power of αs.
    pub alphas: u8,
    /// The power of α. Its value is inside the weights.
    pub alpha: u8,
    /// The power of ln ξR².
    pub log_xir: u8,
    /// The power of ln ξF².
    pub log_xif: u8,
    /// The power of ln ξA².
    pub log_xia: u8,
}

impl Order {
    /// An order without logarithms.
    pub const fn new(alphas: u8, alpha: u8) -> Self {
        Self { alphas, alpha, log_xir: 0, log_xif: 0, log_xia: 0 }
    }

    /// The same couplings with these powers of the logarithms.
    pub const fn with_logs(self, log_xir: u8, log_xif: u8, log_xia: u8) -> Self {
        Self { log_xir, log_xif, log_xia, ..self }
    }

    /// The same couplings without logarithms.
    pub const fn without_logs(self) -> Self {
        self.with_logs(0, 0, 0)
    }
}

/// Writes `as1a2` or, with logarithms, `as1a2 lr1 lf2`.
impl fmt::Display for Order {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "as{}a{}", self.alphas, self.alpha)?;
        [("lr", self.log_xir), ("lf", self.log_xif), ("la", self.log_xia)]
            .into_iter()
            .filter(|&(_, power)| power > 0)
            .try_for_each(|(name, power)| write!(f, " {name}{power}"))
    }
}
