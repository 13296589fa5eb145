use std::fmt;
use std::str::FromStr;

use crate::error::Error;
use crate::ids::CorrectionId;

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
    /// The correction that the order belongs to. Such an order counts only if the correction is applied.
    pub correction: Option<CorrectionId>,
}

impl Order {
    /// An order without logarithms.
    pub const fn new(alphas: u8, alpha: u8) -> Self {
        Self { alphas, alpha, log_xir: 0, log_xif: 0, log_xia: 0, correction: None }
    }

    /// The same couplings with these powers of the logarithms.
    pub const fn with_logs(self, log_xir: u8, log_xif: u8, log_xia: u8) -> Self {
        Self { log_xir, log_xif, log_xia, ..self }
    }

    /// The sum of the powers of the couplings. It is smallest for the leading orders.
    pub const fn total_power(self) -> u16 {
        self.alphas as u16 + self.alpha as u16
    }

    /// The distinct couplings among `orders`, without logarithms: the leading ones first, and
    /// those with more αs before those with more α.
    pub fn distinct(orders: impl IntoIterator<Item = Self>) -> Vec<Self> {
        let mut distinct: Vec<Self> = orders.into_iter().map(Self::without_logs).collect();
        distinct.sort_by_key(|order| (order.total_power(), order.alpha, order.correction));
        distinct.dedup();
        distinct
    }

    /// The same couplings without logarithms.
    pub const fn without_logs(self) -> Self {
        self.with_logs(0, 0, 0)
    }
}

/// Writes `as1a2` or, with logarithms, `as1a2 lr1 lf2`. An order of correction 0 is `as1a2 c0`.
impl fmt::Display for Order {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "as{}a{}", self.alphas, self.alpha)?;
        [("lr", self.log_xir), ("lf", self.log_xif), ("la", self.log_xia)]
            .into_iter()
            .filter(|&(_, power)| power > 0)
            .try_for_each(|(name, power)| write!(f, " {name}{power}"))?;
        self.correction.map_or(Ok(()), |id| write!(f, " c{id}"))
    }
}

/// Reads an order such as `as1a2` or `as1a2 lr1 lf2`. Spaces are optional, a power that is left out
/// is 0, and a name without a number has the power 1, as in `a2` and `as a2 lf`. At the end, `c0`
/// stands for an order of correction 0.
impl FromStr for Order {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let fault = || Error::Syntax {
            text: text.to_owned(),
            expected: "an order such as as1a2 or \"as2a2 lr1 lf1\"",
        };
        let lower = text.to_lowercase();
        let (lower, correction) = match lower.split_once('c') {
            Some((powers, id)) => {
                (powers, Some(CorrectionId::new(id.trim().parse().map_err(|_| fault())?)))
            }
            None => (&*lower, None),
        };
        let mut rest = Some(lower.trim()).filter(|rest| !rest.is_empty()).ok_or_else(fault)?;
        let mut powers = [None; 5];
        while !rest.is_empty() {
            let mut names = ["as", "a", "lr", "lf", "la"].into_iter().zip(&mut powers);
            let (after, power) = names
                .find_map(|(name, power)| Some((rest.strip_prefix(name)?, power)))
                .ok_or_else(fault)?;
            let (digits, after) =
                after.split_at(after.bytes().take_while(u8::is_ascii_digit).count());
            let value = if digits.is_empty() { 1 } else { digits.parse().map_err(|_| fault())? };
            if power.replace(value).is_some() {
                return Err(fault());
            }
            rest = after.trim_start();
        }
        let [alphas, alpha, log_xir, log_xif, log_xia] = powers.map(Option::unwrap_or_default);
        Ok(Self { alphas, alpha, log_xir, log_xif, log_xia, correction })
    }
}
