//! Finished figures, and their file formats.

use std::sync::{Arc, LazyLock};

use krilla::page::PageSettings;
use krilla_svg::{SurfaceExt, SvgSettings};
use resvg::{tiny_skia, usvg};

use crate::{DrawnValue, Error, Warning};

/// One figure for each slice of the bins.
#[derive(Clone, Debug, Default)]
pub struct Figures {
    pub(crate) drawings: Vec<String>,
    pub(crate) numbers: Vec<DrawnValue>,
    warnings: Vec<Warning>,
}

impl Figures {
    /// Makes figures again from the texts that [`svg`](Self::svg) gave, for instance in another
    /// process.
    pub fn from_svg(drawings: Vec<String>) -> Self {
        Self { drawings, ..Self::default() }
    }

    /// Adds further figures after these.
    pub fn append(&mut self, other: Self) {
        let renumbered =
            |own: DrawnValue| DrawnValue { figure: self.drawings.len() + own.figure, ..own };
        self.numbers.extend(other.numbers.into_iter().map(renumbered));
        self.drawings.extend(other.drawings);
        other.warnings.into_iter().for_each(|warning| self.warn(warning));
    }

    /// The numbers that the figures show.
    pub fn numbers(&self) -> &[DrawnValue] {
        &self.numbers
    }

    /// The number of figures, which is at least one for a plot.
    pub fn count(&self) -> usize {
        self.drawings.len()
    }

    /// One figure as SVG. Panics if there is none at `index`.
    pub fn svg(&self, index: usize) -> &str {
        &self.drawings[index]
    }

    /// One figure as PNG, at 20 to 1200 dots per inch. Panics if there is none at `index`.
    pub fn png(&self, index: usize, dpi: f32) -> Result<Vec<u8>, Error> {
        if !(20.0..=1200.0).contains(&dpi) {
            return Err(Error::Argument(format!("{dpi} dots per inch is not between 20 and 1200")));
        }
        let (tree, zoom) = (parse(self.svg(index))?, dpi / 72.0);
        let size = tree.size().to_int_size().scale_by(zoom);
        // The picture, a copy for its encoder, and the layers of a clipped frame.
        let bytes = size.map_or(0, |size| 12 * size.width() as usize * size.height() as usize);
        partongrid_support::require_memory(format_args!("a picture at {dpi} dots per inch"), bytes)
            .map_err(failure)?;
        let pixels = size.and_then(|size| tiny_skia::Pixmap::new(size.width(), size.height()));
        let mut pixels = pixels.ok_or_else(|| failure("it is too large"))?;
        pixels.fill(tiny_skia::Color::WHITE);
        resvg::render(&tree, tiny_skia::Transform::from_scale(zoom, zoom), &mut pixels.as_mut());
        pixels.encode_png().map_err(failure)
    }

    /// All figures as a PDF, one on each page.
    pub fn pdf(&self) -> Result<Vec<u8>, Error> {
        let mut document = krilla::Document::new();
        for drawing in &self.drawings {
            let tree = parse(drawing)?;
            let size = krilla::geom::Size::from_wh(tree.size().width(), tree.size().height());
            let size = size.ok_or_else(|| failure("it has no size"))?;
            let mut page = document.start_page_with(PageSettings::new(size));
            let drawn = page.surface().draw_svg(&tree, size, SvgSettings::default());
            drawn.ok_or_else(|| failure("it cannot be put on a page"))?;
        }
        document.finish().map_err(|error| failure(format!("{error:?}")))
    }

    /// What the user should be told.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    pub(crate) fn warn(&mut self, warning: Warning) {
        let repeats = |before: &Warning| match (&warning, before) {
            (Warning::Convolution(own), Warning::Convolution(before)) => own.repeats(before),
            _ => warning == *before,
        };
        if !self.warnings.iter().any(repeats) {
            self.warnings.push(warning);
        }
    }

    pub(crate) fn pass_on(&mut self, warnings: &[partongrid_convolve::Warning]) {
        warnings.iter().for_each(|warning| self.warn(Warning::Convolution(warning.clone())));
    }
}

fn failure(cause: impl ToString) -> Error {
    Error::Render(cause.to_string())
}

fn parse(svg: &str) -> Result<usvg::Tree, Error> {
    static FONTS: LazyLock<Arc<usvg::fontdb::Database>> = LazyLock::new(|| {
        let mut fonts = usvg::fontdb::Database::new();
        for font in [
            dejavu::sans::regular(),
            dejavu::sans::oblique(),
            dejavu::serif::regular(),
            dejavu::serif::italic(),
        ] {
            fonts.load_font_source(usvg::fontdb::Source::Binary(Arc::new(font)));
        }
        Arc::new(fonts)
    });
    let options = usvg::Options { fontdb: FONTS.clone(), dpi: 72.0, ..Default::default() };
    usvg::Tree::from_str(svg, &options).map_err(failure)
}
