use partongrid_data::{Attach, Choice, DataTable, Errors, Values, Warning};
use partongrid_format::{Bin, BinId, Header, Interval};
use partongrid_testkit::{assert_close, assert_says};

use crate::{MASS, asks, assert_points, attach, parts, read, unit, yaml};

const VALUES: &str = "value: 8; value: 4; value: 2";
const SLOPE: &str = "name: D(SIG)/DM, units: PB/GEV";

#[test]
fn what_is_stated_is_converted_and_the_rest_is_asked() {
    let with = |options: Attach, header: &str| {
        attach(options, parts(), &yaml(&[MASS], &[(header, VALUES)]))
    };
    assert_points(
        &with(Attach::new(), "name: D(SIG)/DM, units: FB/TEV").unwrap(),
        &[(0, 8e-6), (1, 4e-6), (2, 2e-6)],
    );
    assert_eq!(asks(with(Attach::new(), "name: SIG, units: NB")), Choice::Values);
    let integrated = || Attach::new().values(Values::Integrated);
    assert_points(
        &with(integrated(), "name: SIG, units: NB").unwrap(),
        &[(0, 4e3), (1, 1e3), (2, 2e3)],
    );
    for header in
        ["name: D(SIG)/DM, units: PB", "name: D(SIG)/DM", "name: D(SIG)/DM, units: events/GeV"]
    {
        assert_eq!(asks(with(Attach::new(), header)), Choice::Factor);
        assert_points(
            &with(Attach::new().factor(0.5), header).unwrap(),
            &[(0, 4.0), (1, 2.0), (2, 1.0)],
        );
    }
    assert_eq!(asks(with(integrated(), SLOPE)), Choice::Values);
    assert_eq!(asks(with(Attach::new(), "name: D(SIG)/DM x 10^3, units: PB/GEV")), Choice::Factor);
    assert_eq!(asks(with(Attach::new(), "name: D(SIG)/DLOG(M), units: PB/GEV")), Choice::Values);

    let (mut unlabelled, mut doubled, table) =
        (parts(), parts(), yaml(&[MASS], &[(SLOPE, VALUES)]));
    unlabelled.descriptor.labels.value.unit = None;
    assert_eq!(asks(attach(Attach::new(), unlabelled, &table)), Choice::Factor);
    doubled.bins.iter_mut().for_each(|bin| bin.norm *= 2.0);
    assert_eq!(asks(attach(Attach::new(), doubled.clone(), &table)), Choice::Values);
    let halved = attach(Attach::new().values(Values::PerWidth), doubled, &table).unwrap();
    assert_points(&halved, &[(0, 4.0), (1, 2.0), (2, 1.0)]);
}

#[test]
fn normalised_values_must_add_up() {
    let tev = (
        "name: M, units: TeV",
        "low: 0, high: 0.002; low: 0.002, high: 0.006; low: 0.006, high: 0.007",
    );
    let table = |values| yaml(&[tev], &[("name: (1/SIG)*D(SIG)/DM, units: 1/TEV", values)]);
    let whole =
        attach(Attach::new(), parts(), &table("value: 250; value: 100; value: 100")).unwrap();
    assert_points(&whole, &[(0, 0.25), (1, 0.1), (2, 0.1)]);
    assert_eq!(whole.descriptor.datasets[0].normalised_to, Some(1.0));
    assert_eq!(
        asks(attach(Attach::new(), parts(), &table("value: 125; value: 50; value: 50"))),
        Choice::NormalisedTo
    );
    // The row that is left out has only 0.5 %, but it is part of the total.
    let some = Attach::new().bins([0, 1].map(BinId::new));
    assert_eq!(
        asks(attach(some, parts(), &table("value: 297.5; value: 100; value: 5"))),
        Choice::NormalisedTo
    );
}

#[test]
fn rows_find_their_bins_by_their_edges() {
    let mixed = ("name: M", "low: 6, high: 7; value: 0.0 TO 2.0; low: 2, high: 5; low: 2, high: 6");
    let table =
        read(yaml(&[mixed], &[(SLOPE, "value: 1; value: 2; value: 3; value: '-'")])).unwrap();
    let attached = Attach::new().apply(&Header::new(parts()).unwrap(), &table).unwrap();
    assert_points(&attached.header, &[(2, 1.0), (0, 2.0)]);
    assert!(matches!(attached.warnings[..], [Warning::RowsLeftOut { first: 3, count: 1, .. }]));
    let again = |options| {
        attach(options, attached.header.clone().into_parts(), &yaml(&[MASS], &[(SLOPE, VALUES)]))
    };
    assert_eq!(asks(again(Attach::new())), Choice::Replace);
    let replaced = again(Attach::new().replace(true)).unwrap();
    assert_points(&replaced, &[(0, 8.0), (1, 4.0), (2, 2.0)]);
    assert_eq!(replaced.descriptor.datasets.len(), 1);

    let centres = yaml(&[("name: M", "value: 1; value: 4; value: 6.5")], &[(SLOPE, VALUES)]);
    assert_eq!(asks(attach(Attach::new(), parts(), &centres)), Choice::ByPosition);
    let in_turn = Attach::new().by_position(true).values(Values::AsPredicted);
    assert_points(&attach(in_turn, parts(), &centres).unwrap(), &[(0, 8.0), (1, 4.0), (2, 2.0)]);
    let other_unit = yaml(&[("name: M, units: TeV", MASS.1)], &[(SLOPE, VALUES)]);
    assert_eq!(asks(attach(Attach::new(), parts(), &other_unit)), Choice::ByPosition);
}

#[test]
fn a_slice_is_named_by_a_qualifier_or_by_the_user() {
    let mut two = parts();
    two.bins = Bin::lattice(&[vec![10.0, 11.0, 12.0], vec![0.0, 2.0, 6.0, 7.0]]).unwrap();
    two.descriptor.labels.observables = vec![unit("GeV"); 2];
    let table = yaml(&[MASS], &[(SLOPE, VALUES)]);
    assert_eq!(asks(attach(Attach::new(), two.clone(), &table)), Choice::Bins);
    let stated = table.clone() + "  qualifiers: [{name: PT, units: MEV, value: 11000-12000}]\n";
    assert_points(
        &attach(Attach::new(), two.clone(), &stated).unwrap(),
        &[(3, 8.0), (4, 4.0), (5, 2.0)],
    );
    let first = attach(Attach::new().bins((0..3).map(BinId::new)), two.clone(), &table).unwrap();
    assert_points(&first, &[(0, 8.0), (1, 4.0), (2, 2.0)]);

    // The only slice is not taken for granted, and 100-200 is no number.
    two.bins = Bin::lattice(&[vec![100.0, 200.0], vec![0.0, 2.0, 6.0, 7.0]]).unwrap();
    let of =
        |range: &str| format!("{table}  qualifiers: [{{name: PT, units: GEV, value: {range}}}]\n");
    assert_eq!(asks(attach(Attach::new(), two.clone(), &of("200-300"))), Choice::Bins);
    let as_it_is = Attach::new().values(Values::AsPredicted);
    let only = attach(as_it_is, two.clone(), &of("100-200")).unwrap();
    assert_points(&only, &[(0, 8.0), (1, 4.0), (2, 2.0)]);

    // With the same edges in both observables, nothing says which is which.
    two.bins = Bin::lattice(&[vec![0.0, 1.0, 2.0], vec![0.0, 1.0, 2.0]]).unwrap();
    let square = yaml(
        &[("name: a", "low: 0, high: 1"), ("name: b", "low: 1, high: 2")],
        &[(SLOPE, "value: 5")],
    );
    assert_eq!(asks(attach(Attach::new(), two.clone(), &square)), Choice::Observables);
    assert_points(&attach(Attach::new().observables([1, 0]), two, &square).unwrap(), &[(2, 5.0)]);
}

#[test]
fn repeated_points_are_taken_in_turn_if_there_are_as_many() {
    let mut points = parts();
    points.bins = [3.0, 5.0, 3.0].map(|at| Bin::new([Interval::new(at, at)], 1.0)).to_vec();
    let table = |edges, values| yaml(&[("name: x", edges)], &[("name: F2, units: pb/GeV", values)]);
    let all = attach(
        Attach::new(),
        points.clone(),
        &table("value: 3; value: 3; value: 5, low: 4, high: 6", VALUES),
    );
    assert_points(&all.unwrap(), &[(0, 8.0), (2, 4.0), (1, 2.0)]);
    assert_eq!(asks(attach(Attach::new(), points, &table("value: 3", "value: 1"))), Choice::Bins);
}

#[test]
fn errors_of_every_form_become_absolute_shifts() {
    let first = ("name: M", "low: 0, high: 2");
    let errors = "value: -20, errors: [{label: stat, symerror: 5 %}, {label: sys, asymerror: {plus: -3, minus: 10%}}, \
        {label: sys, asymerror: {plus: '', minus: -4}}, {symerror: 1.0e-1}]";
    let header = attach(
        Attach::new(),
        parts(),
        &yaml(&[first], &[("name: bin", "value: 1"), (SLOPE, errors)]),
    )
    .unwrap();
    let found: Vec<_> = header
        .measurement
        .errors
        .iter()
        .map(|own| (own.source.as_str(), own.down, own.up))
        .collect();
    assert_eq!(
        found,
        [("stat", 1.0, -1.0), ("sys", -2.0, -3.0), ("sys 2", -4.0, 0.0), ("error", -0.1, 0.1)]
    );

    let table = yaml(&[first], &[(SLOPE, "value: 0.5, errors: [{symerror: 4}]")]);
    assert_eq!(asks(attach(Attach::new(), parts(), &table)), Choice::Errors);
    for (kind, up) in [(Errors::Percent, 0.02), (Errors::Absolute, 4.0)] {
        assert_close(
            attach(Attach::new().errors(kind), parts(), &table).unwrap().measurement.errors[0].up,
            up,
            1e-15,
        );
    }
    let both = yaml(&[first], &[(SLOPE, errors), (SLOPE, errors)]);
    assert_eq!(asks(attach(Attach::new(), parts(), &both)), Choice::Column);
}

#[test]
fn a_record_gives_the_name_and_the_doi() {
    let folder = tempfile::tempdir().unwrap();
    let record = "comment: c\n---\nname: Table 1\ndata_file: a.yaml\n---\nname: Table 2\ntable_doi: 10.1/t2\ndata_file: b.yaml\n";
    std::fs::write(folder.path().join("submission.yaml"), record).unwrap();
    std::fs::write(folder.path().join("b.yaml"), yaml(&[MASS], &[(SLOPE, VALUES)])).unwrap();
    assert_says(DataTable::read(folder.path(), None).unwrap_err(), &["\"Table 1\", \"Table 2\""]);
    for table in [
        DataTable::read(folder.path(), Some("table 2")),
        DataTable::read(folder.path().join("b.yaml"), None),
    ] {
        let header =
            Attach::new().apply(&Header::new(parts()).unwrap(), &table.unwrap()).unwrap().header;
        let dataset = &header.descriptor.datasets[0];
        assert_eq!(
            (&*dataset.name, dataset.doi.as_deref(), &*dataset.provenance["file"]),
            ("Table 2", Some("10.1/t2"), "b.yaml")
        );
    }
}

#[test]
fn a_table_reads_the_same_however_it_was_saved_and_a_bad_one_names_its_line() {
    let clean = yaml(&[MASS], &[(SLOPE, VALUES)]);
    let utf16: Vec<u8> =
        format!("\u{feff}{clean}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [utf16, format!("\u{feff}---\n{clean}...\n").replace('\n', "\r\n").into_bytes()] {
        let header = Attach::new()
            .apply(&Header::new(parts()).unwrap(), &read(bytes).unwrap())
            .unwrap()
            .header;
        assert_points(&header, &[(0, 8.0), (1, 4.0), (2, 2.0)]);
    }
    for (values, message) in [
        ("value: 8; value: 4", "cut short"),
        ("value: 8; value: '4,5'; value: 2", "line 6: the value \"4,5\" has a comma"),
        ("value: 8; value: 4,5; value: 2", "line 6"),
        ("value: 8, value: 9; value: 4; value: 2", "is repeated"),
        ("value: 8, errors: [{symerror: big}]; value: 4; value: 2", "\"big\" is not a number"),
        ("value: 8, error: [{symerror: 1}]; value: 4; value: 2", "\"error\""),
    ] {
        assert_says(
            attach(Attach::new(), parts(), &yaml(&[MASS], &[(SLOPE, values)])).unwrap_err(),
            &["t.yaml", message],
        );
    }
}
