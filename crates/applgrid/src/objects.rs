//! The named objects that both kinds of file hold.

use std::collections::HashMap;

use partongrid_foreign::{Cells, MAX_CELLS, MAX_NODES};

/// For all that is not a weight.
const MAX_HELD_BYTES: usize = 256 << 20;

pub(crate) enum Object {
    Texts(Vec<String>),
    Numbers(Vec<f64>),
    Lists(Vec<Vec<f64>>),
    Histogram(Histogram),
    Cube(Cube),
}

pub(crate) struct Histogram {
    pub(crate) edges: Vec<f64>,
    pub(crate) contents: Vec<f64>,
}

/// The weights of one channel.
pub(crate) struct Cube {
    /// The nodes in τ, y₁ and y₂, which stand for Q², x₁ and x₂.
    pub(crate) nodes: [Vec<f64>; 3],
    pub(crate) cells: Cells,
}

/// The number of weights in a cube with so many nodes, unless that is over the limits.
pub(crate) fn cube_size(counts: [usize; 3]) -> Result<usize, String> {
    let size = counts.into_iter().fold(1, usize::saturating_mul);
    match size <= MAX_CELLS && counts.iter().all(|&count| count <= MAX_NODES) {
        true => Ok(size),
        false => Err(format!(
            "an array of weights has {counts:?} nodes; the limits are {MAX_NODES} on an axis and {MAX_CELLS} in all"
        )),
    }
}

/// The name of the folder that has the weights of one order and bin.
pub(crate) fn folder(order: usize, bin: usize) -> String {
    format!("weight[alpha-{order}][{bin:03}]")
}

/// The objects by their names. The name of one in a folder is `folder/name`.
#[derive(Default)]
pub(crate) struct Objects {
    by_name: HashMap<String, Object>,
    held_bytes: usize,
}

/// Gives an object of one kind, or `None` if there is no object of that name.
macro_rules! getter {
    ($name:ident, $kind:ident, $type:ty) => {
        pub(crate) fn $name(&self, name: &str) -> Result<Option<&$type>, String> {
            match self.by_name.get(name) {
                Some(Object::$kind(own)) => Ok(Some(own)),
                Some(_) => {
                    Err(format!("its object {name} is not of the kind that APPLgrid writes"))
                }
                None => Ok(None),
            }
        }
    };
}

impl Objects {
    pub(crate) fn insert(&mut self, name: String, object: Object) -> Result<(), String> {
        let words = match &object {
            Object::Texts(all) => all.iter().map(|text| 3 + text.len() / 8).sum(),
            Object::Numbers(all) => all.len(),
            Object::Lists(all) => all.iter().map(|list| 3 + list.len()).sum(),
            Object::Histogram(own) => own.edges.len() + own.contents.len(),
            Object::Cube(own) => own.nodes.iter().map(Vec::len).sum(),
        };
        self.held_bytes += size_of::<(String, Object)>() + name.len() + 8 * words;
        if self.held_bytes > MAX_HELD_BYTES {
            return Err(format!(
                "without its weights, it is over the limit of {MAX_HELD_BYTES} bytes"
            ));
        }
        self.by_name.insert(name, object);
        Ok(())
    }

    getter!(texts, Texts, Vec<String>);
    getter!(numbers, Numbers, Vec<f64>);
    getter!(lists, Lists, Vec<Vec<f64>>);
    getter!(histogram, Histogram, Histogram);
    getter!(cube, Cube, Cube);

    /// Gives an object that must be there, by one of the functions above.
    pub(crate) fn required<'a, T>(
        &'a self,
        get: fn(&'a Self, &str) -> Result<Option<&'a T>, String>,
        name: &str,
    ) -> Result<&'a T, String> {
        get(self, name)?
            .ok_or_else(|| format!("it lacks the object {name}, which an APPLgrid must have"))
    }
}
