//! The object `State`, which says what kind of calculation a grid holds.

use std::f64::consts::TAU;

use partongrid_foreign::running;
use partongrid_format::Order;

use crate::objects::Objects;

#[derive(Clone, Copy, PartialEq)]
enum Calculation {
    /// Successive powers of αs. APPLgrid works out their scale logarithms as it convolves.
    Standard,
    /// NLO, its logarithms of ξR and of ξF, and last the Born term.
    AMCfast,
    /// Successive powers of αs, for which APPLgrid works out no logarithms.
    Sherpa,
}

pub(super) struct State {
    /// What all weights are multiplied by.
    pub(super) factor: f64,
    pub(super) runs: f64,
    pub(super) energy: f64,
    /// The number of folders in a bin.
    pub(super) orders: usize,
    pub(super) applies_corrections: bool,
    pub(super) has_ckm: bool,
    leading_power: u8,
    calculation: Calculation,
}

impl State {
    pub(super) fn read(objects: &Objects) -> Result<Self, String> {
        let numbers = objects.required(Objects::numbers, "State")?;
        if numbers.len() < 5 || !numbers.iter().all(|number| number.is_finite()) {
            return Err(
                "its object State is too short, or has a number that is not finite".to_owned()
            );
        }
        // Older files end earlier.
        let at = |index: usize, default: f64| numbers.get(index).copied().unwrap_or(default);
        let calculation = match at(9, 0.0).round() {
            0.0 => Calculation::Standard,
            1.0 => Calculation::AMCfast,
            2.0 => Calculation::Sherpa,
            other => {
                return Err(format!(
                    "its calculation is of the type {other}; only 0 (standard), 1 (aMCfast) and 2 (Sherpa) are known"
                ));
            }
        };
        let (runs, leading_power, orders) = (numbers[0], numbers[3].round(), numbers[4].round());
        let known_orders = if calculation == Calculation::AMCfast { 4.0..=4.0 } else { 1.0..=3.0 };
        if !known_orders.contains(&orders) || !(0.0..=100.0).contains(&leading_power) {
            return Err(format!(
                "a calculation of {orders} orders that starts with αs to the power {leading_power} is of no known kind"
            ));
        }
        let is_normalised = at(6, 1.0) != 0.0;
        Ok(Self {
            factor: if is_normalised || runs == 0.0 { 1.0 } else { 1.0 / runs },
            runs,
            energy: at(5, 0.0),
            orders: orders as usize,
            applies_corrections: at(7, 0.0) != 0.0,
            has_ckm: at(8, 0.0) != 0.0,
            leading_power: leading_power as u8,
            calculation,
        })
    }

    /// The orders that the weights of the file's order at `index` go into, each with its factor.
    pub(super) fn targets(&self, index: usize) -> Vec<(Order, f64)> {
        if self.calculation == Calculation::AMCfast {
            let next = Order::new(self.leading_power + 1, 0);
            let order = [
                next,
                next.with_logs(1, 0, 0),
                next.with_logs(0, 1, 0),
                Order::new(self.leading_power, 0),
            ][index];
            return vec![(order, (2.0 * TAU).powi(order.alphas.into()))];
        }
        let power = self.leading_power + index as u8;
        let factor = TAU.powi(-i32::from(power));
        let mut targets = vec![(Order::new(power, 0), factor)];
        for steps in
            (1..(self.orders - index) as u8).filter(|_| self.calculation == Calculation::Standard)
        {
            let terms = running::logarithms(power, steps).into_iter().flatten();
            targets.extend(terms.map(|(logs, own)| {
                (Order::new(power + steps, 0).with_logs(logs, 0, 0), factor * own)
            }));
        }
        targets
    }
}
