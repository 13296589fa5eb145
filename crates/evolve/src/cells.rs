//! The weights of one bin at one pair of scales.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

/// Four bytes of a record.
pub(crate) type Word = [u8; 4];

/// Appends the record of a *run*, whose weights differ only in the last x. `ids` has those of the scales, the
/// channel, and the other x.
pub(crate) fn write_run(words: &mut Vec<Word>, ids: &[u32], last_x: &[u32], weights: &[f64]) {
    words.extend(ids.iter().chain([&(weights.len() as u32)]).map(|id| id.to_ne_bytes()));
    words.extend(last_x.iter().map(|id| id.to_ne_bytes()));
    let start = words.len();
    words.resize(start + 2 * weights.len(), [0; 4]);
    for (bytes, weight) in
        words[start..].as_flattened_mut().as_chunks_mut().0.iter_mut().zip(weights)
    {
        *bytes = weight.to_ne_bytes();
    }
}

/// Runs, with the channels and the nodes that occur in them.
pub(crate) struct Cells {
    /// Ids, in the sequence in which they first occur.
    pub(crate) channels: Vec<u32>,
    /// For each convolution, the ids of its nodes, likewise.
    pub(crate) nodes: Vec<Vec<u32>>,
    /// For each run: the positions of its channel and its other nodes in those lists, its length, and the position of
    /// each of its last nodes.
    places: Vec<u32>,
    weights: Vec<f64>,
}

/// Gives ids their positions in a list.
struct Numbering(Vec<u32>);

impl Numbering {
    fn position(&mut self, id: Word, list: &mut Vec<u32>) -> u32 {
        let id = u32::from_ne_bytes(id);
        if self.0.len() <= id as usize {
            self.0.resize(id as usize + 1, 0);
        }
        // What was left from another list is known by not pointing at its id.
        let position = &mut self.0[id as usize];
        if list.get(*position as usize) != Some(&id) {
            *position = list.len() as u32;
            list.push(id);
        }
        *position
    }
}

impl Cells {
    /// Sorts the records of a grid with so many convolutions by the id of their scales.
    pub(crate) fn by_scale(pieces: &[Vec<u8>], convolutions: usize) -> BTreeMap<u32, Self> {
        let mut runs = FxHashMap::<Word, Vec<&[Word]>>::default();
        for mut rest in pieces.iter().map(|piece| piece.as_chunks().0) {
            while let Some(&length) = rest.get(convolutions + 1) {
                let run;
                (run, rest) =
                    rest.split_at(convolutions + 2 + 3 * u32::from_ne_bytes(length) as usize);
                runs.entry(run[0]).or_default().push(&run[1..]);
            }
        }
        let mut numberings = Vec::from_iter((0..=convolutions).map(|_| Numbering(Vec::new())));
        let mut all = BTreeMap::new();
        for (scale, runs) in runs {
            all.insert(u32::from_ne_bytes(scale), Self::new(&runs, &mut numberings));
        }
        all
    }

    /// There is a numbering for the channels, and one for each convolution.
    fn new(runs: &[&[Word]], numberings: &mut [Numbering]) -> Self {
        let (last, words) = (numberings.len() - 1, runs.iter().map(|run| run.len()).sum::<usize>());
        let count = (words - runs.len() * (last + 1)) / 3;
        let mut lists = vec![Vec::new(); last + 1];
        let (mut places, mut weights) =
            (Vec::with_capacity(words - 2 * count), Vec::with_capacity(count));
        for run in runs {
            places.extend((0..last).map(|own| numberings[own].position(run[own], &mut lists[own])));
            let length = u32::from_ne_bytes(run[last]);
            let (nodes, numbers) = run[last + 1..].split_at(length as usize);
            let (numbering, list) = (&mut numberings[last], &mut lists[last]);
            places.push(length);
            places.extend(nodes.iter().map(|&id| numbering.position(id, list)));
            weights.extend(
                numbers.as_flattened().as_chunks().0.iter().map(|&own| f64::from_ne_bytes(own)),
            );
        }
        Self { channels: lists.remove(0), nodes: lists, places, weights }
    }

    /// Adds the weights to an array by channel and the node of each convolution.
    pub(crate) fn add_to(&self, array: &mut [f64]) {
        let (mut places, mut weights) = (&self.places[..], &self.weights[..]);
        while let Some((outer, [length, rest @ ..])) = places.split_at_checked(self.nodes.len()) {
            let start = outer
                .iter()
                .zip(&self.nodes)
                .fold(0, |start, (&own, next)| (start + own as usize) * next.len());
            let (nodes, own);
            ((nodes, places), (own, weights)) =
                (rest.split_at(*length as usize), weights.split_at(*length as usize));
            nodes
                .iter()
                .zip(own)
                .for_each(|(&node, weight)| array[start + node as usize] += weight);
        }
    }
}
