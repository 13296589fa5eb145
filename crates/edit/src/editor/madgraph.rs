//! What the folder of a MadGraph5_aMC@NLO run knows of the grids in it.

use std::fs;
use std::path::{Path, PathBuf};

use partongrid_convolve::{Analysis, Sets};
use partongrid_format::ReferenceResult;
use partongrid_support::FileError;
use partongrid_support::numbers::number;
use partongrid_support::text::read_text;

use super::{Editor, LabelOf};
use crate::error::warn;
use crate::histograms::hwu::{File, Histogram, TITLE_KEY};
use crate::{Error, Warning};

impl Editor {
    /// Describes a grid as MadGraph5_aMC@NLO has left it in `folder`, such as `DY/Events/run_01`.
    ///
    /// The run's histogram becomes the reference results, with the set of the run card. The cards go
    /// into the metadata. The histogram's title names the observable, and gives its unit if it ends
    /// in one, as `Mll [GeV]` does; `yll []` is dimensionless.
    ///
    /// If several histograms have the grid's bins, the set must be installed: the grid's own histogram
    /// is then the one nearest to its prediction. `number` is that in the grid's file name,
    /// `amcblast_obs_N.pineappl`, and decides among histograms that are equally near.
    pub fn adopt_madgraph_run(
        &mut self,
        folder: impl AsRef<Path>,
        number: usize,
    ) -> Result<(), Error> {
        let (folder, mut editor) = (folder.as_ref(), self.clone());
        let (banner, path) = (Banner::read(folder)?, folder.join("MADatNLO.HwU"));
        let file = File::parse(&path, &read_text(&path)?)?;
        let id = banner.setting("lhaid").and_then(|ids| ids.split([',', ' ']).next());
        let id =
            id.ok_or_else(|| FileError::new(&banner.path, None, "the run card has no lhaid"))?;
        // Only a number is looked for, so that a banner cannot make us read other files.
        let id: u32 = id.parse().map_err(|_| {
            FileError::new(&banner.path, None, format_args!("lhaid is {id:?}, not a number"))
        })?;
        let sets = Sets::open(&id.to_string());

        let histogram = editor.own_histogram(&file, number, &sets)?;
        editor.set_reference(file.central_results(histogram, &editor.parts.bins)?)?;
        let member = sets.as_ref().ok().and_then(|sets| sets.members().next());
        let name = member.map(|own| own.name().strip_suffix("/0").unwrap_or(own.name()));
        editor.set_reference_pdf(name.unwrap_or(&id.to_string()));
        editor.adopt_title(histogram)?;
        editor.adopt_banner(&banner, folder)?;
        *self = editor;
        Ok(())
    }

    /// The file has its histograms in the order of their labels and titles, and the grids are numbered
    /// in the order of booking. So the position of a histogram is only a hint.
    fn own_histogram<'a>(
        &self,
        file: &'a File,
        number: usize,
        sets: &Result<Sets, partongrid_convolve::Error>,
    ) -> Result<&'a Histogram, Error> {
        let candidates = file.with_bins(&self.parts.bins)?;
        if let [only] = candidates[..] {
            return Ok(only);
        }
        let sets = sets.as_ref().map_err(|error| {
            let count = candidates.len();
            file.fault(format_args!("{count} histograms have the grid's bins, and telling them apart needs the run's PDF set: {error}"))
        })?;
        let predicted = Analysis::new(&self.current()?).convolve(&[sets.inputs()])?.nominal(0);
        let hinted = file.histograms.iter().filter(|own| own.can_have_grid()).nth(number);
        let mut ranked = Vec::new();
        for histogram in candidates {
            let results = file.central_results(histogram, &self.parts.bins)?;
            let off = |(result, value): (&ReferenceResult, &f64)| (result.value - value).abs();
            let distance: f64 = results.iter().zip(&predicted).map(off).sum();
            let is_hinted = hinted.is_some_and(|hinted| std::ptr::eq(hinted, histogram));
            ranked.push((if is_hinted { distance / 2.0 } else { distance }, !is_hinted, histogram));
        }
        ranked.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        Ok(ranked[0].2)
    }

    fn adopt_title(&mut self, histogram: &Histogram) -> Result<(), Error> {
        let title = Vec::from_iter(histogram.name().split_whitespace()).join(" ");
        // The blank tells a unit from the argument of a function, as in log[pt].
        let (name, unit) = match title.strip_suffix(']').and_then(|rest| rest.rsplit_once(" [")) {
            Some((name, unit)) => (name, Some(unit.trim())),
            None => (title.as_str(), None),
        };
        let observable = self.label(LabelOf::Observable(0))?;
        (observable.name, observable.unit) = (Some(name.to_owned()), unit.map(str::to_owned));
        let value = self.label(LabelOf::Value)?;
        value.name = Some(format!(
            "dsig/d{}",
            if name.contains(' ') { format!("({name})") } else { name.to_owned() }
        ));
        value.unit = unit.map(|unit| match unit {
            "" => "pb".to_owned(),
            _ if unit.contains(['/', ' ', '*']) => format!("pb/({unit})"),
            _ => format!("pb/{unit}"),
        });
        self.set_key(TITLE_KEY, &histogram.title)
    }

    fn adopt_banner(&mut self, banner: &Banner, folder: &Path) -> Result<(), Error> {
        let version = banner.part("MGVersion").unwrap_or_default();
        self.set_key("generator", format!("MadGraph5_aMC@NLO {version}").trim())?;
        self.set_key("runcard", &banner.text)?;
        if let Ok(text) = read_text(&folder.join("../../Cards/proc_card_mg5.dat")) {
            self.set_key("process_card", &text)?;
        }
        let summary = read_text(&folder.join("summary.txt")).unwrap_or_default();
        let line = |start: &str| summary.lines().find_map(|line| line.trim().strip_prefix(start));
        if let (Some(process), Some(beams)) = (line("Process "), line("Run at ")) {
            self.set_key("description", &format!("{process}, {beams}"))?;
        }

        let is_true = |text: &str| text.trim_start_matches('.').starts_with(['T', 't']);
        let definitions = [("ren", "mur"), ("fac", "muf")].map(|(kind, scale)| {
            let value = |name: &str| banner.setting(&format!("{scale}_{name}")).and_then(number);
            let is_fixed = banner.setting(&format!("fixed_{kind}_scale")).is_some_and(is_true);
            (
                is_fixed,
                value("over_ref").unwrap_or(1.0)
                    * value("ref_fixed").filter(|_| is_fixed).unwrap_or(1.0),
            )
        });
        if definitions[0] != definitions[1] {
            let doubt =
                "has μR ≠ μF, but MadGraph fills its grids with μF for both; check the closure"
                    .to_owned();
            warn(
                &mut self.warnings,
                Warning::Doubtful { input: banner.path.display().to_string(), doubt },
            );
        }
        Ok(())
    }
}

/// The file in which a run keeps all its cards, each between tags such as `<MGRunCard>`.
struct Banner {
    path: PathBuf,
    text: String,
}

impl Banner {
    fn read(folder: &Path) -> Result<Self, FileError> {
        let items = fs::read_dir(folder).map_err(|error| FileError::new(folder, None, error))?;
        let is_banner = |path: &PathBuf| path.to_string_lossy().ends_with("_banner.txt");
        match &Vec::from_iter(items.flatten().map(|item| item.path()).filter(is_banner))[..] {
            [path] => Ok(Self { text: read_text(path)?, path: path.clone() }),
            all => {
                let cause = format!(
                    "the folder of a MadGraph run has one file *_banner.txt, and this has {}",
                    all.len()
                );
                Err(FileError::new(folder, None, cause))
            }
        }
    }

    fn part(&self, tag: &str) -> Option<&str> {
        let (_, rest) = self.text.split_once(&format!("<{tag}>"))?;
        Some(rest.split_once(&format!("</{tag}>"))?.0.trim())
    }

    /// A line of the run card is `value = name ! comment`.
    fn setting(&self, name: &str) -> Option<&str> {
        self.part("MGRunCard")?.lines().find_map(|line| {
            let (value, own) = line.split(['!', '#']).next()?.rsplit_once('=')?;
            own.trim().eq_ignore_ascii_case(name).then(|| value.trim())
        })
    }
}
