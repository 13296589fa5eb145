//! Shares in the plane of x and Q², in colour.

use partongrid_convolve::SensitivityMap;

use super::axis::Axis;
use super::canvas::{Anchor, Canvas, INK, LABEL_SIZE, LEFT, TICK_SIZE, WIDTH, labels, path};
use crate::chart::Heading;
use crate::text::Text;

const RIGHT: f64 = WIDTH - 96.0;
const HEIGHT: f64 = 320.0;
/// Cells with less of the largest share than this stay white.
const FAINTEST: f64 = 1e-3;
const SHADES: usize = 48;

pub(crate) fn map(
    map: &SensitivityMap,
    heading: &Heading,
    [x_label, y_label]: [Text; 2],
) -> String {
    let largest = map.shares.fold(0.0_f64, |most, &share| most.max(share));
    let cells = map.shares.indexed_iter().map(|(cell, share)| (cell, share / largest));
    let cells: Vec<_> = cells.filter(|&(_, share)| share >= FAINTEST).collect();
    let x_edges = |index: usize| [map.x_edges[index], map.x_edges[index + 1]];
    let q2_edges = |index: usize| [map.q2_edges[index].get(), map.q2_edges[index + 1].get()];

    let mut canvas = Canvas::default();
    let top = canvas.heading(heading, WIDTH - 20.0) + 4.0;
    let ends = [top + HEIGHT, top];
    let all_x = cells.iter().flat_map(|&((x, _), _)| x_edges(x));
    let x = Axis::around(all_x.chain([0.1, 1.0]), true, [LEFT, RIGHT], [20.0, 0.0]);
    // At least a decade, so that a fixed scale is a stripe.
    let all_q2 =
        cells.iter().flat_map(|&((_, q2), _)| q2_edges(q2)).flat_map(|q2| [q2 / 3.0, q2 * 3.0]);
    let y = Axis::around(all_q2, true, ends, [0.0; 2]);

    let mut by_shade = vec![String::new(); SHADES];
    for &((column, row), share) in &cells {
        let shade = (1.0 - share.ln() / FAINTEST.ln()) * SHADES as f64;
        by_shade[(shade as usize).min(SHADES - 1)] += &rectangle(
            x_edges(column).map(|edge| x.position(edge)),
            q2_edges(row).map(|edge| y.position(edge)),
        );
    }
    let bar = [RIGHT + 12.0, RIGHT + 26.0];
    for (shade, cells) in by_shade.iter().enumerate() {
        let height = |shade: usize| ends[0] - HEIGHT * shade as f64 / SHADES as f64;
        let key = rectangle(bar, [height(shade), height(shade + 1)]);
        // Dark for much, so that little fades into the page. The stroke closes the seams.
        let colour = colorous::VIRIDIS.eval_rational(SHADES - 1 - shade, SHADES);
        canvas.add(format_args!(r##"<path d="{cells}{key}" fill="#{colour:x}" stroke="#{colour:x}" stroke-width="0.6"/>"##));
    }

    let x_ticks = x.ticks(58.0, 0.0);
    canvas.frame((&x, &x_ticks), (&y, &y.ticks(40.0, 0.0)));
    canvas.upright_text(&y_label, [18.0, top + HEIGHT / 2.0], LABEL_SIZE, HEIGHT);
    canvas.line(&rectangle(bar, ends), INK, 0.8);
    for (at, label) in labels(&Axis::around([FAINTEST, 1.0], true, ends, [0.0; 2]).ticks(60.0, 0.0))
    {
        canvas.line(&path([[bar[1], at], [bar[1] + 3.0, at]]), INK, 0.8);
        canvas.text(label, [bar[1] + 6.0, at + 4.2], TICK_SIZE, Anchor::Start, 40.0);
    }
    let legend = Text::plain("contribution, relative to the largest");
    canvas.upright_text(&legend, [WIDTH - 14.0, top + HEIGHT / 2.0], 12.5, HEIGHT);
    let height = canvas.x_labels(&x, &x_ticks, &x_label, ends[0]);
    canvas.finish(height)
}

fn rectangle([left, right]: [f64; 2], [bottom, top]: [f64; 2]) -> String {
    format!("M{left:.2} {top:.2}H{right:.2}V{bottom:.2}H{left:.2}Z")
}
