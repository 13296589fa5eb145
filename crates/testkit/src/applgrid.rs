//! Small APPLgrid files of both kinds, written from their layouts and not with the code that reads them.

use std::collections::BTreeMap;

/// What a file holds under one name.
#[derive(Clone, Debug)]
pub enum Object {
    /// A list of texts.
    Texts(Vec<String>),
    /// A list of numbers.
    Numbers(Vec<f64>),
    /// A list of lists of numbers.
    Lists(Vec<Vec<f64>>),
    /// An empty histogram with these edges.
    Histogram(Vec<f64>),
    /// One weight at these τ, y₁ and y₂.
    Weight([f64; 3], f64),
}

/// The objects of a file by their names.
#[derive(Clone, Debug)]
pub struct File(pub BTreeMap<String, Object>);

/// The name of an object in the folder of an order and a bin.
pub fn in_folder(order: usize, bin: usize, name: &str) -> String {
    format!("weight[alpha-{order}][{bin:03}]/{name}")
}

impl File {
    /// A normalised grid of two hadrons that starts with αs to the power `leading_power`. Its one channel is
    /// (2, −1), and `weights` has its weight by order and bin, at Q² = 100, x₁ = 0.1 and x₂ = 0.2.
    pub fn new(leading_power: u8, edges: &[f64], weights: &[&[f64]]) -> Self {
        let mut file =
            Self(BTreeMap::from([("reference".to_owned(), Object::Histogram(edges.to_vec()))]));
        file.texts("Tags", &["f0", "toy.config", "1.4.70", "A toy"]);
        file.numbers(
            "State",
            &[
                0.0,
                0.0,
                0.0,
                leading_power.into(),
                weights.len() as f64,
                0.0,
                1.0,
                0.0,
                0.0,
                0.0,
                0.0,
            ],
        );
        file.numbers("Combinations", &[1.5, 0.5, 1.5, 2.5, -1.5, 0.5]);
        let nodes = [(100.0_f64 / 0.0625).ln().ln(), 10.0_f64.ln(), 5.0_f64.ln()];
        for (order, bin) in
            (0..weights.len()).flat_map(|order| (1..edges.len()).map(move |bin| (order, bin - 1)))
        {
            let mut parameters = [0.0; 20];
            (parameters[11], parameters[12]) = (5.0, 1.0);
            file.texts(&in_folder(order, bin, "Transform"), &["f0"]);
            file.numbers(&in_folder(order, bin, "Parameters"), &parameters);
            file.0.insert(
                in_folder(order, bin, "weight[0]"),
                Object::Weight(nodes, weights[order][bin]),
            );
        }
        file
    }

    /// Sets an object to a list of texts.
    pub fn texts(&mut self, name: &str, texts: &[&str]) {
        self.0.insert(
            name.to_owned(),
            Object::Texts(texts.iter().map(|&text| text.to_owned()).collect()),
        );
    }

    /// Sets an object to a list of numbers.
    pub fn numbers(&mut self, name: &str, numbers: &[f64]) {
        self.0.insert(name.to_owned(), Object::Numbers(numbers.to_vec()));
    }

    /// Changes one number in a list.
    pub fn set(&mut self, name: &str, index: usize, number: f64) {
        let Some(Object::Numbers(numbers)) = self.0.get_mut(name) else {
            panic!("{name} is no list of numbers")
        };
        numbers[index] = number;
    }

    /// The bytes of an `.appl` file before its compression, without the index.
    pub fn appl(&self) -> Vec<u8> {
        const MARK: u64 = 1_234_567_890_123_456;
        fn list(items: impl ExactSizeIterator<Item = Vec<u64>>) -> Vec<u64> {
            [items.len() as u64].into_iter().chain(items.flatten()).collect()
        }
        let text = |text: &str| list(text.bytes().map(|byte| vec![byte.into()]));
        let numbers = |numbers: &[f64]| list(numbers.iter().map(|number| vec![number.to_bits()]));
        let mut words = vec![(MARK as f64).to_bits()];
        for (name, object) in &self.0 {
            let content = match object {
                Object::Texts(all) => list(all.iter().map(|own| text(own))),
                Object::Numbers(all) => numbers(all),
                Object::Lists(all) => list(all.iter().map(|own| numbers(own))),
                Object::Histogram(edges) => {
                    [numbers(edges), numbers(&vec![0.0; edges.len() - 1]).repeat(2)].concat()
                }
                Object::Weight(nodes, weight) => {
                    nodes.iter().chain([weight]).flat_map(|&own| numbers(&[own])).collect()
                }
            };
            let record = [text(name), content].concat();
            words.extend([MARK, record.len() as u64 + 3].into_iter().chain(record).chain([MARK]));
        }
        words.push(words[0]);
        words.into_iter().flat_map(u64::to_le_bytes).collect()
    }

    /// The bytes of a ROOT file. `is_large` takes the layout of files over 2 GB. `pack` gives the bytes to store
    /// for those of an object, which are taken as compressed if they are fewer.
    pub fn root(&self, is_large: bool, pack: &dyn Fn(&[u8]) -> Vec<u8>) -> Vec<u8> {
        let mut root = Root { bytes: vec![0; 200], is_large };
        let mut folders = BTreeMap::<&str, Vec<Vec<u8>>>::new();
        for (path, object) in &self.0 {
            let ((folder, name), (class, bytes)) =
                (path.split_once('/').unwrap_or(("", path)), streamed(object));
            let stored =
                Some(pack(&bytes)).filter(|own| own.len() < bytes.len()).unwrap_or(bytes.clone());
            folders.entry(folder).or_default().push(root.put(class, name, &stored, bytes.len()));
        }
        let mut keys = folders.remove("").unwrap_or_default();
        keys.extend(folders.into_iter().map(|(name, keys)| root.put_directory(name, &keys)));
        let grid = root.put_directory("grid", &keys);
        let top = root.directory(&[grid]);
        let version = int(if is_large { 1_061_200 } else { 61_200 });
        let head =
            [b"root".to_vec(), version, int(100), vec![0; if is_large { 24 } else { 16 }], int(20)]
                .concat();
        root.bytes[..head.len()].copy_from_slice(&head);
        root.bytes[120..120 + top.len()].copy_from_slice(&top);
        root.bytes
    }
}

struct Root {
    bytes: Vec<u8>,
    is_large: bool,
}

impl Root {
    fn version(&self) -> Vec<u8> {
        (if self.is_large { 1004_i16 } else { 4 }).to_be_bytes().to_vec()
    }

    fn offset(&self, place: usize) -> Vec<u8> {
        (place as u64).to_be_bytes()[if self.is_large { 0 } else { 4 }..].to_vec()
    }

    /// Appends an object, and returns its key.
    fn put(&mut self, class: &str, name: &str, stored: &[u8], size: usize) -> Vec<u8> {
        let rest = [
            self.offset(self.bytes.len()),
            self.offset(0),
            string(class),
            string(name),
            string(""),
        ]
        .concat();
        let length = 18 + rest.len();
        let key = [
            int(length + stored.len()),
            self.version(),
            int(size),
            int(0),
            int(length << 16 | 1),
            rest,
        ]
        .concat();
        self.bytes.extend(key.iter().chain(stored));
        key
    }

    /// Appends a list of keys, and returns the bytes of the directory that has them.
    fn directory(&mut self, keys: &[Vec<u8>]) -> Vec<u8> {
        let (place, list) = (self.bytes.len(), [int(keys.len()), keys.concat()].concat());
        self.put("TDirectory", "keys", &list, list.len());
        let size = int(self.bytes.len() - place);
        [
            self.version(),
            vec![0; 8],
            size,
            int(0),
            self.offset(0),
            self.offset(0),
            self.offset(place),
        ]
        .concat()
    }

    fn put_directory(&mut self, name: &str, keys: &[Vec<u8>]) -> Vec<u8> {
        let directory = self.directory(keys);
        self.put("TDirectory", name, &directory, directory.len())
    }
}

fn int(value: usize) -> Vec<u8> {
    (value as u32).to_be_bytes().to_vec()
}

fn string(text: &str) -> Vec<u8> {
    [&[text.len() as u8], text.as_bytes()].concat()
}

fn doubles(numbers: &[f64]) -> Vec<u8> {
    numbers.iter().flat_map(|number| number.to_be_bytes()).collect()
}

fn array(numbers: &[f64]) -> Vec<u8> {
    [int(numbers.len()), doubles(numbers)].concat()
}

fn part(pieces: &[Vec<u8>]) -> Vec<u8> {
    let content = pieces.concat();
    [int((content.len() + 2) | 1 << 30), vec![0, 1], content].concat()
}

/// The class of an object, and its bytes.
fn streamed(object: &Object) -> (&'static str, Vec<u8>) {
    let axis = |edges: &[f64]| {
        let listed = if edges.len() > 2 { edges } else { &[] };
        part(&[
            part(&[]).repeat(2),
            int(edges.len() - 1),
            doubles(&[edges[0], edges[edges.len() - 1]]),
            array(listed),
        ])
    };
    let histogram =
        |edges: [&[f64]; 3]| part(&[part(&[]).repeat(4), int(0), edges.map(axis).concat()]);
    match object {
        Object::Texts(all) => (
            "TFileString",
            part(&[part(&[]), int(all.len()), all.iter().flat_map(|own| string(own)).collect()]),
        ),
        Object::Lists(all) => (
            "TFileVector",
            part(&[part(&[]), int(all.len()), all.iter().flat_map(|own| array(own)).collect()]),
        ),
        Object::Numbers(all) => (
            "TVectorT<double>",
            part(&[vec![0; 10], int(all.len()), int(0), vec![1], doubles(all)]),
        ),
        Object::Histogram(edges) => (
            "TH1D",
            part(&[
                histogram([edges, &[0.0, 1.0], &[0.0, 1.0]]),
                array(&vec![0.0; edges.len() + 1]),
            ]),
        ),
        Object::Weight(nodes, weight) => {
            let (edges, mut cells) = (nodes.map(|node| [node; 2]), [0.0; 27]);
            cells[13] = *weight;
            (
                "TH3D",
                part(&[part(&[histogram(edges.each_ref().map(|own| &own[..]))]), array(&cells)]),
            )
        }
    }
}
