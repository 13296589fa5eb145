//! Draws all slices in one frame, each multiplied by a power of one factor.

use crate::chart::{Chart, Frame};
use crate::text::Text;

/// The factors that are tried. The first that keeps most neighbours apart is taken.
const FACTORS: [f64; 6] = [1.0, 2.0, 3.0, 5.0, 10.0, 100.0];
const APART: f64 = 1.4;

/// The middle of each place of a chart, with the value of its first series.
fn curve(chart: &Chart) -> Vec<[f64; 2]> {
    let samples = chart.frames[0].series.iter().take(1).flat_map(|series| &series.samples);
    chart
        .x
        .places
        .iter()
        .zip(samples)
        .map(|(&[low, high], sample)| [f64::midpoint(low, high), sample.value])
        .collect()
}

/// The ratios of `upper` to the nearest point of `lower`, where the two lie over each other. If they do nowhere, it is
/// that of their last points.
fn ratios(upper: &[[f64; 2]], lower: &[[f64; 2]]) -> Vec<f64> {
    let (Some(first), Some(last), Some(own_last)) = (lower.first(), lower.last(), upper.last())
    else {
        return Vec::new();
    };
    let over = upper.iter().filter(|own| (first[0]..=last[0]).contains(&own[0]));
    let all = Vec::from_iter(
        over.map(|own| own[1] / lower[lower.partition_point(|other| other[0] < own[0])][1]),
    );
    if all.is_empty() { vec![own_last[1] / last[1]] } else { all }
}

/// Joins charts that have one frame each, with the same series. There must be at least one.
pub(crate) fn overlay(charts: Vec<Chart>, spread: Option<f64>, is_linear: bool) -> Chart {
    let curves = Vec::from_iter(charts.iter().map(curve));
    let mut steps = Vec::from_iter(
        curves.windows(2).flat_map(|pair| ratios(&pair[1], &pair[0])).filter(|own| own.is_normal()),
    );
    // The slices that are larger anyway get the larger factors.
    let rises = 2 * steps.iter().filter(|&&ratio| ratio > 1.0).count() >= steps.len();
    steps.iter_mut().filter(|_| !rises).for_each(|ratio| *ratio = ratio.recip());
    // The steps of a steep histogram need room of their own.
    let falls = curves.iter().filter(|_| !charts[0].x.is_curve).flat_map(|own| own.windows(2));
    let mut falls = Vec::from_iter(
        falls.map(|pair| (pair[0][1] / pair[1][1]).ln().abs()).filter(|own| own.is_finite()),
    );
    falls.sort_by(f64::total_cmp);
    let apart = APART * falls.get(falls.len() / 2).map_or(1.0, |own| own.exp());
    let is_enough = |factor: &f64| {
        10 * steps.iter().filter(|&&ratio| factor * ratio < apart).count() <= steps.len()
    };
    let can_spread = !is_linear && curves.iter().flatten().all(|own| own[1] >= 0.0);
    let factor = spread.unwrap_or(if can_spread {
        FACTORS.into_iter().find(is_enough).unwrap_or(10.0)
    } else {
        1.0
    });
    // Far more slices than a figure can show must not overflow.
    let (count, most) = (charts.len(), (100.0 / factor.log10()) as usize);

    let mut all = Chart { caption: Text::default(), notes: Vec::new(), ..charts[0].clone() };
    (all.x.places, all.x.slices) = (Vec::new(), Vec::new());
    all.frames = vec![Frame::at(&all.frames[0], &[])];
    for (index, chart) in charts.into_iter().enumerate() {
        let power = if rises { index } else { count - 1 - index }.min(most) as i32;
        for (series, own) in all.frames[0].series.iter_mut().zip(&chart.frames[0].series) {
            series.samples.extend(
                own.samples.iter().map(|sample| sample.map(|value| value * factor.powi(power))),
            );
        }
        all.x.slices.push(all.x.places.len()..all.x.places.len() + chart.x.places.len());
        all.x.places.extend(chart.x.places);
        all.x.is_curve &= chart.x.is_curve;
        all.notes.push(match power {
            _ if factor == 1.0 || power == 0 => chart.caption,
            1 => chart.caption.then(format!(" (×{factor})")),
            _ => chart
                .caption
                .then(format!(" (×{factor}"))
                .join(Text::superscript(power.to_string()))
                .then(")"),
        });
    }
    all
}
