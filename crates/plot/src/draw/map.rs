//! Shares in the plane of x and Q², in colour.

use partongrid_convolve::SensitivityMap;

use super::axis::Axis;
use super::canvas::{
    Anchor, Canvas, INK, LABEL_SIZE, LEFT, TICK_SIZE, WIDTH, labels, path, too_small,
};
use crate::Error;
use crate::appearance::Appearance;
use crate::chart::Heading;
use crate::text::Text;

const HEIGHT: f64 = 320.0;
/// Cells with less of the largest share than this stay white.
const FAINTEST: f64 = 1e-3;
const SHADES: usize = 48;

pub(crate) fn map(
    map: &SensitivityMap,
    heading: &Heading,
    labels: [Text; 2],
    appearance: &Appearance,
) -> Result<String, Error> {
    Canvas::figure(appearance, WIDTH, &|canvas, stretch| {
        Ok([HEIGHT, draw(canvas, (map, heading, &labels), appearance, stretch * HEIGHT)?])
    })
}

/// Draws the map with a frame of this `height`, and returns where it ends.
fn draw(
    canvas: &mut Canvas,
    (map, heading, [x_label, y_label]): (&SensitivityMap, &Heading, &[Text; 2]),
    appearance: &Appearance,
    height: f64,
) -> Result<f64, Error> {
    let (width, right) = (canvas.width, canvas.width - 96.0);
    if right < LEFT + 80.0 {
        return Err(too_small());
    }
    let largest = map.shares.fold(0.0_f64, |most, &share| most.max(share));
    let cells = map.shares.indexed_iter().map(|(cell, share)| (cell, share / largest));
    let cells: Vec<_> = cells.filter(|&(_, share)| share >= FAINTEST).collect();
    let x_edges = |index: usize| [map.x_edges[index], map.x_edges[index + 1]];
    let q2_edges = |index: usize| [map.q2_edges[index].get(), map.q2_edges[index + 1].get()];

    let top = canvas.heading(heading, width - 20.0) + 4.0;
    let ends = [top + height, top];
    let all_x = cells.iter().flat_map(|&((x, _), _)| x_edges(x));
    let x = Axis::around(all_x.chain([0.1, 1.0]), true, [LEFT, right], [20.0, 0.0])
        .within(appearance.x_range)?;
    // At least a decade, so that a fixed scale is a stripe.
    let all_q2 =
        cells.iter().flat_map(|&((_, q2), _)| q2_edges(q2)).flat_map(|q2| [q2 / 3.0, q2 * 3.0]);
    let y = Axis::around(all_q2, true, ends, [0.0; 2]).within(appearance.y_range(None))?;
    // Cells end at the frame.
    let [x, y] = [x, y].map(|mut axis| {
        axis.is_limited = false;
        axis
    });

    let mut by_shade = vec![String::new(); SHADES];
    let is_seen = |axis: &Axis, [low, high]: [f64; 2]| axis.position(low) != axis.position(high);
    for &((column, row), share) in cells
        .iter()
        .filter(|((column, row), _)| is_seen(&x, x_edges(*column)) && is_seen(&y, q2_edges(*row)))
    {
        let shade = (1.0 - share.ln() / FAINTEST.ln()) * SHADES as f64;
        by_shade[(shade as usize).min(SHADES - 1)] += &rectangle(
            x_edges(column).map(|edge| x.position(edge)),
            q2_edges(row).map(|edge| y.position(edge)),
        );
    }
    let bar = [right + 12.0, right + 26.0];
    for (shade, cells) in by_shade.iter().enumerate() {
        let level = |shade: usize| ends[0] - height * shade as f64 / SHADES as f64;
        let key = rectangle(bar, [level(shade), level(shade + 1)]);
        // Dark for much, so that little fades into the page. The stroke closes the seams.
        let colour = colorous::VIRIDIS.eval_rational(SHADES - 1 - shade, SHADES);
        canvas.add(format_args!(r##"<path d="{cells}{key}" fill="#{colour:x}" stroke="#{colour:x}" stroke-width="0.6"/>"##));
    }

    let x_ticks = x.ticks(58.0, 0.0);
    canvas.frame((&x, &x_ticks), (&y, &y.ticks(40.0, 0.0)));
    canvas.upright_text(y_label, [18.0, top + height / 2.0], LABEL_SIZE, height);
    canvas.line(&rectangle(bar, ends), INK, 0.8);
    for (at, label) in labels(&Axis::around([FAINTEST, 1.0], true, ends, [0.0; 2]).ticks(60.0, 0.0))
    {
        canvas.line(&path([[bar[1], at], [bar[1] + 3.0, at]]), INK, 0.8);
        canvas.text(label, [bar[1] + 6.0, at + 4.2], TICK_SIZE, Anchor::Start, 40.0);
    }
    let legend = Text::plain("contribution, relative to the largest");
    canvas.upright_text(&legend, [width - 14.0, top + height / 2.0], 12.5, height);
    Ok(canvas.x_labels(&x, &x_ticks, x_label, ends[0]))
}

fn rectangle([left, right]: [f64; 2], [bottom, top]: [f64; 2]) -> String {
    format!("M{left:.2} {top:.2}H{right:.2}V{bottom:.2}H{left:.2}Z")
}
