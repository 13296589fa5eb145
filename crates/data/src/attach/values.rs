//! What turns a table's numbers into those that the grid predicts.

use partongrid_format::{Bin, Header};

use super::bins::Matched;
use super::{Attach, Row, Values};
use crate::hepdata::cells::{Reading, Variable};
use crate::units::{self, Unit};
use crate::{Choice, DataTable, Error, names};

pub(super) struct Subject<'a> {
    pub(super) attach: &'a Attach,
    pub(super) header: &'a Header,
    pub(super) table: &'a DataTable,
    pub(super) column: &'a Variable<Reading>,
    pub(super) matched: &'a Matched,
    pub(super) rows: &'a [Row],
}

impl Subject<'_> {
    /// The factor of each row, and an account of it for the provenance.
    pub(super) fn conversion(&self, is_normalised: bool) -> Result<(Vec<f64>, String), Error> {
        let values = self.attach.values.map_or_else(|| self.stated_values(is_normalised), Ok)?;
        let unit =
            self.attach.factor.map_or_else(|| self.unit_factor(values, is_normalised), Ok)?;
        let factor = |row: &Row| match values {
            Values::AsPredicted => Ok(unit),
            Values::Integrated => Ok(unit / self.bin(row).norm),
            Values::PerWidth => Ok(unit * self.width(row)? / self.bin(row).norm),
        };
        let factors: Vec<f64> = self.rows.iter().map(factor).collect::<Result<_, Error>>()?;
        let kind = ["as predicted", "per width", "integrated"][values as usize];
        Ok((factors, format!("{kind}; the unit's factor is {unit:e}")))
    }

    fn bin(&self, row: &Row) -> &Bin {
        &self.header.bins[row.bin.index()]
    }

    /// In the table's own units.
    fn width(&self, row: &Row) -> Result<f64, Error> {
        let widths = self
            .table
            .independent
            .iter()
            .map(|own| own.cells[row.index].range.map(|edges| edges.high - edges.low));
        let width = widths.product::<Option<f64>>().filter(|width| width.is_normal());
        width.ok_or_else(|| {
            self.table
                .ask(Choice::Values, format_args!("row {} has no finite width", row.index + 1))
        })
    }

    /// Only what the name and the norms leave no doubt of.
    fn stated_values(&self, is_normalised: bool) -> Result<Values, Error> {
        let observables = &self.matched.observables;
        let is_close = |a: f64, b: f64| (a / b - 1.0).abs() < 1e-6;
        let is_width = |row: &Row| {
            let edges = observables.iter().map(|&observable| self.bin(row).edges[observable]);
            is_close(Bin::with_volume(edges).norm, self.bin(row).norm)
        };
        let variables: Vec<&str> =
            self.table.independent.iter().map(|own| own.name.as_str()).collect();
        let labels = &self.header.descriptor.labels.observables;
        let of_grid =
            Vec::from_iter(observables.iter().filter_map(|&own| labels.get(own)?.name.as_deref()));
        // Labels often leave the bars out, so only a grid that has them counts.
        let lacks_bars = of_grid.iter().any(|own| own.contains('|'))
            && !names::signs_agree(&self.column.name, &of_grid);
        let is_differential = names::is_derivative_by(&self.column.name, &variables) && !lacks_bars;
        let has_widths = self.rows.iter().all(|row| self.width(row).is_ok());
        let fits_norms =
            observables.len() == self.table.independent.len() && self.rows.iter().all(is_width);
        let has_no_choice = |row: &Row| {
            let is_point = self.bin(row).edges.iter().all(|edges| edges.is_point());
            self.bin(row).norm == 1.0
                && (is_point || self.width(row).is_ok_and(|width| is_close(width, 1.0)))
        };
        // A width of 1 in the table's own variables says nothing of a further differential.
        let is_plain = is_differential
            || (names::differentials(&self.column.name) <= variables.len()
                && names::signs_agree(&self.column.name, &variables))
            || self.rows.iter().all(|row| self.bin(row).edges.iter().all(|own| own.is_point()))
            || self.header.observable_count() > variables.len();
        let cause = match (is_differential, is_plain && self.rows.iter().all(has_no_choice)) {
            (true, _) if has_widths && is_normalised => return Ok(Values::PerWidth),
            (true, _) if fits_norms => return Ok(Values::AsPredicted),
            (_, true) => return Ok(Values::AsPredicted),
            (true, _) => &self.describe_norms(),
            (false, _) => "does not say that it is differential in just the table's variables",
        };
        Err(self.table.ask(Choice::Values, format_args!("{} {cause}", self.column.name)))
    }

    fn describe_norms(&self) -> String {
        let (row, cause) =
            (&self.rows[0], "is differential, but the grid's norms are not the widths of its bins");
        let Ok(width) = self.width(row) else { return cause.to_owned() };
        let (norm, bin) = (self.bin(row).norm, row.bin);
        format!(
            "{cause}: bin {bin} has the norm {norm:.4} and its row the width {width:.4}, so values per width are multiplied by their ratio, and those as predicted are not"
        )
    }

    fn unit_factor(&self, values: Values, is_normalised: bool) -> Result<f64, Error> {
        let (given, own) = (&self.column.units, self.header.descriptor.labels.value.unit.as_ref());
        let ask = |cause: String| self.table.ask(Choice::Factor, cause);
        if names::says_factor(&self.column.name, given) {
            return Err(ask(format!(
                "the name {} has a factor or a unit of its own, beside {given:?}",
                self.column.name
            )));
        }
        let has_factor = |[name, value, _]: &&[String; 3]| {
            names::qualifier_has_factor(name, value)
                || names::qualifier_has_unit(name, value, given)
        };
        if let Some([name, value, _]) = self.column.qualifiers.iter().find(has_factor) {
            return Err(ask(format!(
                "the qualifier \"{name}: {value}\" speaks of a factor or a unit"
            )));
        }
        let own = match own {
            _ if is_normalised => "",
            Some(own) => own,
            None => {
                return Err(ask(format!(
                    "its values are in {given:?}, but the grid does not state its unit"
                )));
            }
        };
        // A norm has no area in it, so what is integrated has only the area of the grid's unit.
        let to_area = |unit: Unit| unit.factor_to(Unit::parse(own)?.area());
        let factor = match values {
            // The sum of normalised values shows whether their unit is right.
            Values::AsPredicted if is_normalised => Some(1.0),
            Values::AsPredicted => units::factor(given, own),
            Values::Integrated => Unit::parse(given).and_then(to_area),
            Values::PerWidth => {
                let mut units =
                    [given].into_iter().chain(self.table.independent.iter().map(|own| &own.units));
                units
                    .try_fold(Unit::ONE, |product, text| Some(product.times(Unit::parse(text)?)))
                    .and_then(to_area)
            }
        };
        let target = if is_normalised {
            "a normalised value".to_owned()
        } else {
            format!("the grid's {own:?}")
        };
        // Given the wrong kind, a factor would only hide that.
        let is_of_another_kind = values != Values::AsPredicted
            && units::factor(given, own).is_some()
            || is_normalised && values == Values::Integrated;
        factor.ok_or_else(|| match is_of_another_kind {
            true => self
                .table
                .ask(Choice::Values, format_args!("its unit {given:?} is not that of such values")),
            false => ask(format!("its unit {given:?} cannot be converted to {target}")),
        })
    }
}
