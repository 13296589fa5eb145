//! Figures are read back from their SVG, as a person reads values off the axes.

use partongrid_convolve::{Analysis, Options, ScaleFactors, Sets};
use partongrid_format::{Bin, BinId, Grid, HeaderParts, Interval, Label, Order, ReferenceResult};
use partongrid_plot::{AxisScale, Legend, Panel, Plot, Slices};
use partongrid_testkit::{assert_says, small};
use resvg::usvg::roxmltree::{Document, Node};

/// x·f is 0.5 in member 0, and 0.55 in member 1.
fn sets() -> (tempfile::TempDir, Sets) {
    let folder = tempfile::tempdir().unwrap();
    let members = [0.5, 0.55].map(|xf| small::simple_member("", |_, _, _| xf));
    let set = small::write_set(folder.path(), "Flat", "ErrorType: symmhessian\n", &members);
    let sets = Sets::open(set.to_str().unwrap()).unwrap();
    (folder, sets)
}

/// With `values` for each bin: at LO in the gluon's channel, and at the order α in that of u.
fn grid(bins: Vec<Bin>, values: &[[f64; 2]], change: impl FnOnce(&mut HeaderParts)) -> Grid {
    let mut parts = small::parts(&[2212], &[&[21], &[2]]);
    parts.bins = bins.into_iter().map(|bin| Bin::new(bin.edges, 1.0)).collect();
    parts.orders.push(Order::new(0, 1));
    change(&mut parts);
    let rows = values
        .iter()
        .enumerate()
        .flat_map(|(bin, own)| [0, 1].map(|id| ([bin, id, id], &[100.0][..], &[0.5][..], own[id])));
    small::grid(parts, &rows.collect::<Vec<_>>())
}

fn bins(edges: &[f64]) -> Vec<Bin> {
    Bin::lattice(&[edges.to_vec()]).unwrap()
}

fn text_of(node: Node<'_, '_>) -> String {
    node.descendants().filter(Node::is_text).filter_map(|node| node.text()).collect()
}

fn texts(svg: &str) -> Vec<String> {
    Document::parse(svg)
        .unwrap()
        .descendants()
        .filter(|node| node.has_tag_name("text"))
        .map(text_of)
        .collect()
}

/// For each line and band, its heights from left to right, by the linear axis drawn after it.
fn readings(svg: &str) -> Vec<Vec<f64>> {
    let document = Document::parse(svg).unwrap();
    let is_key = |node: &Node<'_, '_>| !node.attribute("d").unwrap().contains("L540.00");
    let is_curve = |node: &Node<'_, '_>| {
        (node.attribute("stroke-width") == Some("1.7") || node.has_attribute("fill-opacity"))
            && !is_key(node)
    };
    let read = |curve: Node<'_, '_>| {
        let labels =
            curve.next_siblings().filter(|node| node.attribute("text-anchor") == Some("end"));
        let tick = |node: Node<'_, '_>| -> [f64; 2] {
            [
                node.attribute("y").unwrap().parse::<f64>().unwrap() - 4.2,
                text_of(node).replace('−', "-").parse().unwrap(),
            ]
        };
        let ticks: Vec<_> = labels.take(2).map(tick).collect();
        let value = |y: f64| {
            ticks[0][1]
                + (y - ticks[0][0]) * (ticks[1][1] - ticks[0][1]) / (ticks[1][0] - ticks[0][0])
        };
        let points = curve.attribute("d").unwrap().trim_matches(['M', 'Z']).split('L').step_by(2);
        points
            .map(|point| {
                (10.0 * value(point.split(' ').nth(1).unwrap().parse().unwrap())).round() / 10.0
            })
            .collect()
    };
    document.descendants().filter(is_curve).map(read).collect()
}

#[test]
fn each_panel_shows_its_numbers() {
    let grid = grid(bins(&[0.0, 1.0, 3.0]), &[[10.0, -1.0], [5.0, 1.0]], |parts| {
        parts.reference = vec![
            ReferenceResult::new(BinId::new(0), 9.0, 0.18),
            ReferenceResult::new(BinId::new(1), 6.0 / 1.002, 0.3),
        ];
    });
    let (_folder, sets) = sets();
    let plot = Plot::new().panels([Panel::Ew, Panel::Pdf, Panel::MonteCarlo, Panel::Closure]);
    let figures = plot.distribution(&Analysis::new(&grid), &[sets]).unwrap();
    // A band is read along its top, and back along its bottom.
    let expected: [&[f64]; 9] = [
        &[9.0, 6.0],
        &[-10.0, 20.0],
        &[10.0, 10.0, -10.0, -10.0],
        &[-1.0, 32.0, 8.0, -19.0],
        &[0.0, 0.0],
        &[-10.0, 20.0],
        &[2.0, 5.0, -5.0, -2.0],
        &[0.0, 0.0],
        &[0.0, 2.0],
    ];
    assert_eq!(readings(figures.svg(0)), expected);
}

#[test]
fn channels_are_shares() {
    let grid = grid(bins(&[0.0, 1.0, 3.0]), &[[5.0, -1.0], [1.0, 1.0]], |_| {});
    let figures = Plot::new().limit(1).channels(&Analysis::new(&grid), &sets().1).unwrap();
    assert_eq!(readings(figures.svg(0)), [[125.0, 50.0], [-25.0, 50.0]]);
    assert_says(texts(figures.svg(0)).join("|"), &["|0: g|", "|1 other|"]);
}

#[test]
fn axes_are_logarithmic_where_that_suits() {
    let (_folder, sets) = sets();
    let sets = [sets];
    let draw = |edges: &[f64], values: [f64; 3], scale| {
        let grid = grid(bins(edges), &values.map(|value| [value, 0.0]), |_| {});
        let figures =
            Plot::new().panels([]).axes(scale, scale).distribution(&Analysis::new(&grid), &sets)?;
        Ok::<_, partongrid_plot::Error>((
            texts(figures.svg(0))[1..].join(" "),
            figures.warnings().len(),
        ))
    };
    let steep = draw(&[1.0, 10.0, 100.0, 1000.0], [1.0, 1e-2, 1e-4], AxisScale::Auto).unwrap();
    assert_eq!(steep.0, "10−4 10−3 10−2 10−1 100 prediction 100 101 102 103 observable");
    let even = draw(&[10.0, 30.0, 50.0, 70.0], [4.0, -1.0, 1e-4], AxisScale::Auto).unwrap();
    assert_eq!(even.0, "−1 0 1 2 3 4 prediction 10 20 30 40 50 60 70 observable");
    assert_eq!(draw(&[1.0, 2.0, 3.0, 4.0], [4.0, -1.0, 1.0], AxisScale::Log).unwrap().1, 1);
    assert_says(
        draw(&[0.0, 2.0, 3.0, 4.0], [1.0; 3], AxisScale::Log).unwrap_err(),
        &["the edge 0"],
    );
}

#[test]
fn a_grids_text_stays_text() {
    let hostile = "</text><script>&amp;\u{0}\u{ffff} $\\nosuch$";
    let grid = grid(bins(&[0.0, 1.0, 2.0]), &[[1.0; 2]; 2], |parts| {
        parts.metadata.insert("description".into(), hostile.into());
        parts.descriptor.labels.value =
            Label::new(Some("<a>".into()), Some("${".into()), Some("]]>".into()));
    });
    let figures =
        Plot::new().labels(["\"$<$"]).distribution(&Analysis::new(&grid), &[sets().1][..0]);
    assert_says(figures.unwrap_err(), &["0 sets"]);
    let (_folder, sets) = sets();
    let figures =
        Plot::new().labels(["\"$<$"]).distribution(&Analysis::new(&grid), &[sets]).unwrap();
    assert_says(
        texts(figures.svg(0)).join("|"),
        &["</text><script>&amp;   $\\nosuch$|", "|\"<|", "|<a> []]>]|"],
    );
}

#[test]
fn odd_bins_and_values_are_drawn_all_the_same() {
    let (_folder, sets) = sets();
    let (sets, inf) = ([sets], f64::INFINITY);
    for edges in [
        &[[-inf, 0.0], [0.0, 1.0], [1.0, inf]][..],
        &[[-inf, inf]],
        &[[-inf, 0.0], [0.0, inf]],
        &[[0.0, 2.0], [1.0, 3.0], [2.0, 2.0]],
        &[[5.0, 5.0], [5.0, 5.0]],
        &[[-1e308, 0.0], [0.0, 1e308]],
        &[[1e-300, 1e-299], [1e300, inf]],
    ] {
        for value in [0.0, -1.0, 1e-310, 1e300] {
            let bins = edges
                .iter()
                .map(|&[low, high]| Bin::new([Interval::new(low, high)], 1.0))
                .collect();
            let grid = grid(bins, &[[value, value / 3.0]], |_| {});
            let band = ScaleFactors::CENTRAL.band(7, grid.header()).unwrap();
            let analysis = Analysis::new(&grid).with_options(Options::new().scale_factors(band));
            for figures in [
                Plot::new().distribution(&analysis, &sets),
                Plot::new().channels(&analysis, &sets[0]),
            ] {
                let figures = figures.unwrap();
                assert!(
                    !figures.svg(0).contains("NaN") && !figures.svg(0).contains("inf"),
                    "{edges:?} {value}"
                );
                figures.png(0, 20.0).unwrap();
            }
        }
    }
}

#[test]
fn a_figure_has_the_size_the_ranges_and_the_legend_that_are_asked_for() {
    let ((_folder, sets), grid) =
        (sets(), grid(bins(&[0.0, 1.0, 2.0]), &[[1.0, 0.0], [2.0, 0.0]], |_| {}));
    let draw = |plot: Plot| {
        plot.panels([]).distribution(&Analysis::new(&grid), std::slice::from_ref(&sets))
    };
    let svg = draw(Plot::new().width(240.0).height(180.0).legend(Legend::None))
        .unwrap()
        .svg(0)
        .to_owned();
    let size = ["width", "height"].map(|name| {
        Document::parse(&svg).unwrap().root_element().attribute(name).unwrap().to_owned()
    });
    assert_eq!(size, ["240pt", "180pt"]);
    assert!(!texts(&svg).iter().any(|own| own.contains("Flat")));

    let shown = texts(
        draw(Plot::new().y_range(Some(-40.0), Some(40.0)).x_range(None, Some(100.0)))
            .unwrap()
            .svg(0),
    );
    assert!(
        ["−20", "80", "Flat"].iter().all(|own| shown.iter().any(|text| text == own)),
        "{shown:?}"
    );
    assert_says(
        draw(Plot::new().y_range(Some(2.0), Some(1.0))).unwrap_err(),
        &["lower must come first"],
    );
}

#[test]
fn slices_are_tiled_or_overlaid_in_one_figure_whose_numbers_have_no_factor() {
    let lattice = Bin::lattice(&[vec![0.0, 1.0, 2.0], vec![0.0, 1.0, 2.0, 3.0]]).unwrap();
    let ((_folder, sets), grid) =
        (sets(), grid(lattice, &[1.0, 2.0, 3.0, 4.0, 5.0, 6.0].map(|own| [own, 0.0]), |_| {}));
    for (plot, count, has_factor) in [
        (Plot::new(), 2, false),
        (Plot::new().slices(Slices::Tiled), 1, false),
        (Plot::new().slices(Slices::Overlaid).spread(7.0), 1, true),
    ] {
        let figures = plot
            .panels([])
            .distribution(&Analysis::new(&grid), std::slice::from_ref(&sets))
            .unwrap();
        assert_eq!(figures.count(), count);
        assert_eq!(figures.svg(0).contains("×7"), has_factor);
        let values = figures
            .numbers()
            .iter()
            .map(|own| (own.bin.unwrap().index() + 1, own.value.round() as usize));
        assert_eq!(Vec::from_iter(values), [1, 2, 3, 4, 5, 6].map(|own| (own, own)));
    }
}
