//! Small archives in the layout of eko 0.15, written without the code that reads them.

use std::io::Write;

use crate::packing;

/// The partons of an archive, in its sequence.
pub const PARTONS: [i32; 14] = [22, -6, -5, -4, -3, -2, -1, 21, 1, 2, 3, 4, 5, 6];

/// An archive that starts at 2 GeV. Its theory is LO with five flavours, and has αs = 0.125 at 10 GeV.
#[derive(Clone, Debug)]
pub struct Archive {
    /// The name and the content of each file.
    pub files: Vec<(String, Vec<u8>)>,
}

impl Archive {
    /// An archive with these nodes, and without operators.
    pub fn new(x: &[f64]) -> Self {
        let theory = "couplings: {alphas: 0.125, ref: [10, 5]}\norder: [1, 0]\nxif: 1.0\n\
            heavy: {masses: [[1.5, .nan], [1.9, .nan], [170, .nan]], masses_scheme: pole, matching_ratios: [1, 1, .inf]}\n";
        let files = [
            ("metadata.yaml", format!("version: 0.0.0\norigin: [4, 5]\nxgrid: {x:?}\n")),
            ("theory.yaml", theory.to_owned()),
            ("operator.yaml", "configs: {polarized: false, scvar_method: null, evolution_method: iterate-exact}\n".to_owned()),
        ];
        Self { files: files.map(|(name, text)| (name.to_owned(), text.into())).into() }
    }

    /// Adds the operator at a squared scale. It has so many `nodes`, and `element` takes the parton and the
    /// number of the node at that scale, and then those at the start.
    pub fn with(
        mut self,
        q2: f64,
        nodes: usize,
        element: impl Fn((i32, usize), (i32, usize)) -> f64,
    ) -> Self {
        let header = format!(
            "{{'descr': '<f8', 'fortran_order': False, 'shape': (14, {nodes}, 14, {nodes}), }}\n"
        );
        let mut bytes =
            [b"\x93NUMPY\x01\x00", &(header.len() as u16).to_le_bytes()[..], header.as_bytes()]
                .concat();
        let all = || PARTONS.into_iter().flat_map(|pid| (0..nodes).map(move |node| (pid, node)));
        all().for_each(|to| all().for_each(|from| bytes.extend(element(to, from).to_le_bytes())));
        let mut frame = lz4_flex::frame::FrameEncoder::new(Vec::new());
        frame.write_all(&bytes).expect("memory takes it");
        let name = format!("operators/{}", self.files.len());
        self.files.push((format!("{name}.yaml"), format!("scale: {q2:?}\nnf: 5\n").into()));
        self.files.push((format!("{name}.npy.lz4"), frame.finish().expect("memory takes it")));
        self
    }

    /// Adds the operator that changes nothing.
    pub fn with_identity(self, q2: f64, nodes: usize) -> Self {
        self.with(q2, nodes, |to, from| f64::from(to == from))
    }

    /// Replaces a text in the cards.
    pub fn replace(mut self, from: &str, to: &str) -> Self {
        for (_, bytes) in self.files.iter_mut().filter(|own| own.0.ends_with(".yaml")) {
            *bytes = String::from_utf8_lossy(bytes).replace(from, to).into();
        }
        self
    }

    /// The tar file.
    pub fn tar(&self) -> Vec<u8> {
        packing::tar(&Vec::from_iter(
            self.files.iter().map(|(name, bytes)| (name.as_str(), &bytes[..])),
        ))
    }
}
