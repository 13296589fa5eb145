//! Prepares a fit.

use partongrid_format::Source;
use pulp::Arch;

use super::grid::FitGrid;
use super::mirrored::Mirrored;
use super::task::{Task, Work};
use super::{Fit, Formula};
use crate::analysis::Subject;
use crate::combination::program::Program;
use crate::evaluate::caveats;
use crate::warning::add_distinct;
use crate::{Analysis, Error, Operand, PreparedGrid, ScaleFactors, Selection, SetChoice, Warning};

/// One grid of an analysis, before it is prepared.
struct Wanted<'a> {
    /// The position of the analysis, and that of the grid in it.
    place: (usize, usize),
    grid: &'a dyn Source,
    operand: Option<&'a Operand>,
    selection: Selection,
    choice: ScaleFactors,
}

impl Fit {
    /// Prepares a fit of so many members at one scale choice. Like beams, such as two protons or a
    /// proton and an antiproton, share one function.
    pub fn new(grid: &PreparedGrid, members: usize, choice: ScaleFactors) -> Result<Self, Error> {
        Self::build(grid, members, choice, true, Arch::new())
    }

    /// Prepares a fit as [`new`](Self::new) does, but with a function for each convolution. Fails
    /// if the beams are folded.
    pub fn with_separate_functions(
        grid: &PreparedGrid,
        members: usize,
        choice: ScaleFactors,
    ) -> Result<Self, Error> {
        Self::build(grid, members, choice, false, Arch::new())
    }

    /// Prepares a fit of many grids or combinations, with one list of points for all. It works on all threads of the
    /// current rayon pool.
    ///
    /// Each analysis gives its selected bins at its first scale choice. One that is [as
    /// measured](Analysis::as_measured) is normalised as its data are.
    pub fn joint(analyses: &[Analysis<'_>], members: usize) -> Result<Self, Error> {
        let (mut fit, mut wanted) = (Self::empty(members, Arch::new(), true)?, Vec::new());
        for analysis in analyses {
            wanted.extend(fit.add_analysis(analysis)?);
        }
        // One grid at a time, since reading a grid takes more memory than it needs afterwards.
        for own in &wanted {
            let sets = own.operand.map_or(&[][..], |operand| &operand.sets);
            let mirrored = Mirrored::new(own.grid, &own.selection, sets);
            let grid = mirrored.as_ref().map_or(own.grid, |own| own as &dyn Source);
            let prepared = PreparedGrid::with_selection(grid, &own.selection);
            let added =
                prepared.and_then(|prepared| fit.add_grid(own.place, prepared, sets, own.choice));
            let warnings = added.map_err(|error| {
                own.operand.iter().fold(error, |error, operand| operand.blame(error))
            })?;
            let named = |warning| match own.operand {
                Some(operand) => {
                    Warning::OfGrid { grid: operand.name.clone(), warning: Box::new(warning) }
                }
                None => warning,
            };
            add_distinct(&mut fit.warnings, warnings.into_iter().map(named).collect());
        }
        fit.finish()
    }

    pub(crate) fn build(
        grid: &PreparedGrid,
        members: usize,
        choice: ScaleFactors,
        shares: bool,
        arch: Arch,
    ) -> Result<Self, Error> {
        let mut fit = Self::empty(members, arch, false)?;
        fit.add_formula(Program::plain(grid.header()), &grid.layout.bins, false);
        let separate = (0..grid.layout.flavours.len()).filter(|_| !shares).map(SetChoice::Given);
        fit.warnings = fit.add_grid((0, 0), grid.clone(), &Vec::from_iter(separate), choice)?;
        fit.finish()
    }

    fn empty(members: usize, arch: Arch, is_parallel: bool) -> Result<Self, Error> {
        check_members(members)?;
        Ok(Self {
            members,
            arch,
            is_parallel,
            needs: Default::default(),
            formulas: Vec::new(),
            grids: Vec::new(),
            places: Vec::new(),
            tasks: Vec::new(),
            works: Vec::new(),
            bins: Vec::new(),
            warnings: Vec::new(),
        })
    }

    /// Adds the formula of an analysis, and returns the grids that it needs.
    fn add_analysis<'a>(&mut self, analysis: &Analysis<'a>) -> Result<Vec<Wanted<'a>>, Error> {
        let (header, options, selection) =
            (analysis.header(), analysis.options(), analysis.selection());
        let Some(&choice) = options.scale_factors.first().filter(|_| !options.asymmetry) else {
            return Err(Error::Argument(
                "a fit needs a scale choice, and takes an asymmetry only as an expression"
                    .to_owned(),
            ));
        };
        let (mut program, grids) = match analysis.subject {
            Subject::Grid(grid) => (Program::plain(header), vec![(grid, None)]),
            Subject::Combined(own) => {
                add_distinct(&mut self.warnings, own.warnings());
                (
                    own.program(options.integrated)?,
                    own.operands().iter().map(|own| (own.grid(), Some(own))).collect(),
                )
            }
        };
        if options.normalised {
            program.normalise(header);
        }
        let position = self.formulas.len();
        self.add_formula(program, &selection.bin_ids(header)?, options.integrated);
        let needed = self.formulas[position].program.needed_bins();
        let wanted =
            grids.into_iter().zip(needed).enumerate().map(|(slot, ((grid, operand), bins))| {
                let selection = match analysis.combination() {
                    Some(_) => selection.of_operand(header, grid.header())?,
                    None => selection.clone(),
                };
                Ok(Wanted {
                    place: (position, slot),
                    grid,
                    operand,
                    selection: selection.bins(bins),
                    choice,
                })
            });
        wanted.collect()
    }

    fn add_formula(
        &mut self,
        mut program: Program,
        bins: &[partongrid_format::BinId],
        integrated: bool,
    ) {
        program.select(bins);
        let rows = self.bins.len()..self.bins.len() + bins.len();
        self.formulas.push(Formula {
            program,
            rows,
            integrated,
            values: Vec::new(),
            slopes: Vec::new(),
        });
        self.bins.extend_from_slice(bins);
    }

    /// Without `sets`, like beams share a function.
    fn add_grid(
        &mut self,
        place: (usize, usize),
        grid: PreparedGrid,
        sets: &[SetChoice],
        choice: ScaleFactors,
    ) -> Result<Vec<Warning>, Error> {
        let (shared, mut warnings) = (
            vec![SetChoice::Given(0); grid.layout.flavours.len()],
            caveats::of_any_prediction(&grid.layout, &grid.parts, choice),
        );
        let sets = if sets.is_empty() { &shared } else { sets };
        self.grids.push(FitGrid::new(grid, (sets, choice), &mut self.needs, &mut warnings)?);
        self.places.push(place);
        Ok(warnings)
    }

    fn finish(mut self) -> Result<Self, Error> {
        self.needs.finish(&mut self.warnings)?;
        self.warnings.extend(self.unlike_evolutions());
        let broken = self.check_fixed_flavours()?;
        add_distinct(&mut self.warnings, broken);
        self.set_members(self.members)?;
        Ok(self)
    }

    /// Changes the number of members. That is far quicker than preparing the fit anew.
    pub fn set_members(&mut self, members: usize) -> Result<(), Error> {
        check_members(members)?;
        let rows: usize = self.formulas.iter().map(|own| own.program.size()).sum();
        let bytes = rows.saturating_mul(2 * size_of::<f64>() * members);
        partongrid_support::require_memory(format_args!("a fit of {members} members"), bytes)
            .map_err(Error::Argument)?;
        self.members = members;
        for formula in &mut self.formulas {
            (formula.values, formula.slopes) =
                (formula.program.tape(members), formula.program.tape(members));
        }
        let tasks = self
            .grids
            .iter()
            .enumerate()
            .flat_map(|(at, grid)| Task::all(at, grid, members, self.arch));
        self.tasks = tasks.collect();
        self.works = vec![Work::default()];
        if self.is_parallel {
            self.tasks.sort_by_key(|task| std::cmp::Reverse(task.cost));
        }
        self.tasks.iter().for_each(|task| self.works[0].reserve(task, &self.grids[task.grid]));
        Ok(())
    }
}

fn check_members(members: usize) -> Result<(), Error> {
    match members {
        1..=1_000_000 => Ok(()),
        _ => Err(Error::Argument(format!("a fit has 1 to 1000000 members, not {members}"))),
    }
}
