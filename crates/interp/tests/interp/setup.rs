use partongrid_format::*;
use partongrid_interp::{Error, read_setup};
use partongrid_testkit::{assert_says, small};

fn read(text: &str) -> Result<Header, Error> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("setup.toml"), text).unwrap();
    read_setup(folder.path().join("setup.toml"))
}

const SMALL: &str = r#"convolutions = [{ particle = 2212 }]
orders = ["as0"]
channels = ["(21)"]
bins = [{ edges = [[0, 1]] }]
"#;

#[test]
fn the_smallest_setup_has_the_defaults_of_pineappl() {
    let parts = small::parts(&[2212], &[&[21]]);
    assert_eq!(*read(&format!("mode = 'exact'\n{SMALL}")).unwrap(), parts);
    let header = read(&format!("\u{feff}{}", SMALL.replace('\n', "\r\n"))).unwrap();
    let axes = header.descriptor.interpolation.as_ref().unwrap();
    assert_eq!(axes.q2, [Axis::new(1e2, 1e8, 40, 3, NodeMap::LogLog)]);
    assert_eq!(
        (axes.x[0].min, axes.x[0].max, axes.x[0].nodes, axes.x[0].order, axes.x[0].reweight),
        (2e-7, 1.0, 50, 3, true)
    );
}

#[test]
fn every_key_has_its_effect() {
    let header = read(
        r#"
        convolutions = [{ particle = -2212, polarised = true }, { particle = 211, kind = "fragmentation" }]
        orders = ["a2", "as1a2 la1"]
        channels = ["4/9*(2, 2) - (1, 21)"]
        observables = [{ name = "z", edges = [0, 0.5, 2] }, { name = "pT", unit = "GeV", tex = '$p_T$', edges = [10, 30, inf] }]
        value.unit = "pb"
        metadata.arxiv = "2008.12789"
        [scales]
        count = 2
        renormalisation = { form = "max", columns = [2, 1] }
        factorisation.columns = [1]
        fragmentation.columns = [2]
        [axes]
        x = { nodes = 20, order = 2 }
        x2 = { min = 0.01, map = "linear", reweight = false }
        q2_2 = { min = 1, max = 10 }
        "#,
    )
    .unwrap();
    let descriptor = &header.descriptor;
    assert_eq!(
        descriptor.convolutions,
        [
            Convolution::pdf(Pid::new(-2212)).with_polarised(true),
            Convolution::fragmentation(Pid::new(211))
        ]
    );
    assert_eq!(
        descriptor.scales,
        Scales::new(
            2,
            Some(Scale::of_two(ScaleForm::Max, 1, 0)),
            Some(Scale::single(0)),
            Some(Scale::single(1))
        )
    );
    assert_eq!(header.orders[1], Order::new(1, 2).with_logs(0, 0, 1));
    assert_eq!(header.channels[0].terms, [Term::new(4.0 / 9.0, [2, 2]), Term::new(-1.0, [1, 21])]);
    assert_eq!(header.bins.iter().map(|bin| bin.norm).collect::<Vec<_>>(), [10.0, 0.5, 30.0, 1.5]);
    assert_eq!(header.bins[1].to_string(), "[0, 0.5) × [30, inf)");
    assert_eq!(
        [&descriptor.labels.observables[1].tex, &descriptor.labels.value.unit]
            .map(|text| text.as_deref()),
        [Some("$p_T$"), Some("pb")]
    );
    assert_eq!(header.metadata["arxiv"], "2008.12789");
    let axes = descriptor.interpolation.as_ref().unwrap();
    assert_eq!(
        (axes.x[0].nodes, &axes.x[1], axes.q2[0].max, axes.q2[1].max),
        (20, &Axis::new(0.01, 1.0, 20, 2, NodeMap::Linear), 1e8, 10.0)
    );
}

#[test]
fn a_wrong_setup_names_its_fault() {
    for (text, message) in [
        (format!("{SMALL}[axes.x]\nnode = 30"), "line 6: unknown field `node`"),
        (format!("{SMALL}[axes.x2]\nnodes = 30"), "line 5: the grid has no axis \"x2\""),
        (format!("{SMALL}[axes.q2]\nmin = 0.05"), "only above 0.0625"),
        (
            format!("{SMALL}[axes.q2]\nreweight = true\nmin = 0.1\nmax = 1"),
            "only an x is reweighted",
        ),
        (
            format!("{SMALL}[scales]\ncount = 1\nfactorisation.columns = [0]"),
            "line 7: a scale has one column",
        ),
        (
            format!("{SMALL}[scales]\ncount = 1000000000000\nfactorisation.columns = [1]"),
            "the limit is 32",
        ),
        (SMALL.replace("as0", "nlo"), "line 2: \"nlo\" is not an order"),
        (SMALL.replace("(21)", "(21, 21)"), "2 partons for 1 convolutions"),
        (SMALL.replace("(21)", "(0)"), "the gluon is 21"),
        (
            SMALL.replace("[0, 1]", "[0, 1, 2]"),
            "line 4: each observable of a bin needs [low, high]",
        ),
        (SMALL.replace("}]\norders", "]\norders"), "line 1"),
        (SMALL.replace("]] }", "]] }, { edges = [[0.5, 2]] }"), "overlaps"),
        (
            SMALL.replace("bins = [{ edges = [[0, 1]] }]", "observables = [{ edges = [1, 0] }]"),
            "ascending",
        ),
        (SMALL.replace("bins", "# bins"), "give either"),
    ] {
        assert_says(read(&text).unwrap_err(), &["setup.toml", message]);
    }
}
