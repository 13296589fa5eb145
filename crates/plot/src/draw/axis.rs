//! From values to positions, and where the ticks go.

use crate::Error;
use crate::appearance::Range;
use crate::text::Text;

/// Values beyond this are drawn at it, so that a range's width is finite.
const LARGEST: f64 = 1e300;

#[derive(Clone, Copy, Debug)]
pub(super) struct Axis {
    log: bool,
    /// The ends: for a logarithmic axis, their decimal logarithms.
    range: [f64; 2],
    /// Where the ends are on the page.
    pub(super) ends: [f64; 2],
    /// Whether values may lie beyond the ends, so that what is drawn must be clipped.
    pub(super) is_limited: bool,
}

#[derive(Debug)]
pub(super) struct Tick {
    pub(super) at: f64,
    pub(super) label: Option<Text>,
}

impl Axis {
    /// Holds all finite `values` that it can show, with `margins` of the page left free at its ends.
    pub(super) fn around(
        values: impl IntoIterator<Item = f64>,
        log: bool,
        ends: [f64; 2],
        margins: [f64; 2],
    ) -> Self {
        let limit = if log { LARGEST.log10() } else { LARGEST };
        let mapped = values.into_iter().map(|value| if log { value.log10() } else { value });
        let mapped =
            mapped.filter(|value| value.is_finite()).map(|value| value.clamp(-limit, limit));
        let (mut low, mut high) = mapped
            .fold((LARGEST, -LARGEST), |(low, high), value| (low.min(value), high.max(value)));
        if low > high {
            (low, high) = (0.0, 0.0);
        }
        if high - low <= 1e-10 * high.abs() + 1.0 / LARGEST {
            let reach = if log || low.abs() < 1e-290 { 0.5 } else { 0.1 * low.abs() };
            (low, high) = (low - reach, high + reach);
        }
        let step = (high - low) / ((ends[1] - ends[0]).abs() - margins[0] - margins[1]);
        Self {
            log,
            range: [low - margins[0] * step, high + margins[1] * step],
            ends,
            is_limited: false,
        }
    }

    /// Moves the ends that the user has given.
    pub(super) fn within(self, given: Range) -> Result<Self, Error> {
        if self.log && given.iter().flatten().any(|&end| end <= 0.0) {
            return Err(Error::Argument(
                "a logarithmic axis needs ends above zero; choose a linear one".to_owned(),
            ));
        }
        let range = [0, 1].map(|side| {
            given[side].map_or(self.range[side], |end| if self.log { end.log10() } else { end })
        });
        if range[1] - range[0] <= 1e-12 * range[1].abs() {
            return Err(Error::Argument("the range of an axis leaves nothing to show".to_owned()));
        }
        Ok(Self { range, is_limited: self.is_limited || given != [None; 2], ..self })
    }

    /// Whether a position lies between the ends.
    pub(super) fn holds(&self, position: f64) -> bool {
        (self.ends[0].min(self.ends[1]) - 0.01..=self.ends[0].max(self.ends[1]) + 0.01)
            .contains(&position)
    }

    /// Kept between the ends, or not far beyond those of a limited axis. What a logarithmic axis cannot show is at its lower end.
    pub(super) fn position(&self, value: f64) -> f64 {
        let mapped = if self.log { value.max(0.0).log10() } else { value };
        let part = (mapped - self.range[0]) / (self.range[1] - self.range[0]);
        let beyond = if self.is_limited { 20.0 } else { 0.0 };
        self.ends[0] + part.clamp(-beyond, 1.0 + beyond) * (self.ends[1] - self.ends[0])
    }

    pub(super) fn shows(&self, value: f64) -> bool {
        value.is_finite() && (!self.log || value > 0.0)
    }

    /// With labels at least about `spacing` apart, and no closer in value than `least_step`.
    pub(super) fn ticks(&self, spacing: f64, least_step: f64) -> Vec<Tick> {
        let count = (self.ends[1] - self.ends[0]).abs() / spacing;
        let [low, high] = self.range;
        let ticks = match self.log {
            true if high - low >= 0.6 => logarithmic(low, high, count),
            true => linear(10.0_f64.powf(low), 10.0_f64.powf(high), 0.8 * count, least_step),
            false => linear(low, high, count, least_step),
        };
        ticks.into_iter().map(|(value, label)| Tick { at: self.position(value), label }).collect()
    }
}

fn power_of_ten(exponent: i32) -> Text {
    Text::plain("10").join(Text::superscript(exponent.to_string().replace('-', "−")))
}

/// `digits` · 10^`exponent`, with zeros written out or else in powers of ten.
fn label(digits: i64, exponent: i32, written_out: bool) -> Text {
    let sign = if digits < 0 { "−" } else { "" };
    let size = digits.unsigned_abs().to_string();
    if digits == 0 {
        Text::plain("0")
    } else if written_out {
        let value = digits.abs() as f64 * 10.0_f64.powi(exponent);
        Text::plain(format!("{sign}{value:.*}", (-exponent).max(0) as usize))
    } else {
        let mantissa = format!("{}.{}", &size[..1], &size[1..]);
        let factor = match mantissa.trim_end_matches('0').trim_end_matches('.') {
            "1" => sign.to_owned(),
            mantissa => format!("{sign}{mantissa}×"),
        };
        Text::plain(factor).join(power_of_ten(exponent + size.len() as i32 - 1))
    }
}

fn linear(low: f64, high: f64, count: f64, least_step: f64) -> Vec<(f64, Option<Text>)> {
    let rough = ((high - low) / count).max(least_step);
    let exponent = rough.log10().floor() as i32;
    let fits = |&(digit, exponent): &(i64, i32)| digit as f64 * 10.0_f64.powi(exponent) >= rough;
    let (digit, exponent) = [1, 2, 5]
        .map(|digit| (digit, exponent))
        .into_iter()
        .find(fits)
        .unwrap_or((1, exponent + 1));
    let step = digit as f64 * 10.0_f64.powi(exponent);
    let parts = if least_step > 0.0 {
        1
    } else if digit == 2 {
        4
    } else {
        5
    };
    let written_out = (1e-3..1e5).contains(&low.abs().max(high.abs()));

    let minor = step / parts as f64;
    let indices = (low / minor - 1e-6).ceil() as i64..=(high / minor + 1e-6).floor() as i64;
    let tick = |index: i64| {
        let text =
            (index % parts == 0).then(|| label(index / parts * digit, exponent, written_out));
        (index as f64 * minor, text)
    };
    indices.take(500).map(tick).collect()
}

fn logarithmic(low: f64, high: f64, count: f64) -> Vec<(f64, Option<Text>)> {
    let per_decade = count / (high - low);
    let every = (1.0 / per_decade).ceil() as i32;
    let is_short = high - low < 2.6 && per_decade >= 3.0;
    let labelled: &[i64] = match per_decade {
        _ if !is_short => &[1],
        7.0.. => &[1, 2, 3, 5],
        _ => &[1, 2, 5],
    };
    let written_out = is_short && low >= -3.0 && high < 5.0;
    let mut ticks = Vec::new();
    for exponent in low.floor() as i32..=high.ceil() as i32 {
        for digit in 1..=if every > 1 { 1 } else { 9 } {
            let value = digit as f64 * 10.0_f64.powi(exponent);
            if (low - 1e-9..=high + 1e-9).contains(&value.log10()) {
                let has_label = labelled.contains(&digit) && exponent % every == 0;
                ticks.push((value, has_label.then(|| label(digit, exponent, written_out))));
            }
        }
    }
    ticks
}

#[cfg(test)]
mod tests {
    use super::Axis;

    fn labels(values: [f64; 2], log: bool) -> String {
        let ticks = Axis::around(values, log, [0.0, 400.0], [0.0; 2]).ticks(70.0, 0.0);
        let labels = ticks.into_iter().filter_map(|tick| tick.label);
        let texts = labels
            .map(|label| label.0.into_iter().map(|run| run.text).collect::<Vec<_>>().join("^"));
        texts.collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn labels_are_round_numbers() {
        assert_eq!(labels([-0.25, 0.7], false), "−0.2 0 0.2 0.4 0.6");
        assert_eq!(labels([0.0, 2.5e-6], false), "0 5×10^−7 10^−6 1.5×10^−6 2×10^−6 2.5×10^−6");
        assert_eq!(labels([116.0, 1500.0], true), "200 500 1000");
        assert_eq!(labels([1e-6, 0.3], true), "10^−6 10^−5 10^−4 10^−3 10^−2 10^−1");
        assert_eq!(labels([1e-9, 1.0], true), "10^−8 10^−6 10^−4 10^−2 10^0");
    }

    #[test]
    fn any_range_has_a_few_labels() {
        for values in
            [[0.0, 0.0], [3.0, 3.0], [-f64::MAX, f64::MAX], [5e-324, 1e-323], [f64::NAN; 2]]
        {
            for log in [false, true] {
                assert!(
                    (2..=8).contains(&labels(values, log).split(' ').count()),
                    "{values:?} {log}"
                );
            }
        }
    }
}
