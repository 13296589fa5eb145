use ndarray::ArrayD;
use partongrid_units::Q2;

use crate::error::Error;
use crate::grid::entries::Entries;
use crate::ids::SubgridKey;
use crate::limits;

/// The entries of one bin, order and channel as a dense array.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Subgrid {
    /// The nodes in use for each scale column, ascending.
    pub q2: Vec<Vec<Q2>>,
    /// The nodes in use for each convolution, ascending.
    pub x: Vec<Vec<f64>>,
    /// The weights, with an axis for each scale and then one for each convolution. Entries with
    /// equal keys are added.
    pub weights: ArrayD<f64>,
}

impl Subgrid {
    pub(crate) fn new(key: SubgridKey, entries: &Entries) -> Result<Self, Error> {
        let columns = entries.node_columns();
        let mut nodes: Vec<Vec<f64>> = columns.iter().map(|column| column.to_vec()).collect();
        for axis in &mut nodes {
            axis.sort_unstable_by(f64::total_cmp);
            axis.dedup();
        }

        let shape: Vec<usize> = nodes.iter().map(Vec::len).collect();
        if shape.iter().fold(1_usize, |cells, &len| cells.saturating_mul(len)) > limits::DENSE_CELLS
        {
            return Err(Error::NotDense { key, shape });
        }
        let mut weights = ArrayD::zeros(shape);
        let mut index = vec![0; nodes.len()];
        for (row, weight) in entries.weights().iter().enumerate() {
            for ((index, axis), column) in index.iter_mut().zip(&nodes).zip(&columns) {
                *index = axis.partition_point(|&node| node < column[row]);
            }
            weights[index.as_slice()] += weight;
        }

        let x = nodes.split_off(entries.shape.scales);
        let q2 = nodes.into_iter().map(|axis| axis.into_iter().map(Q2::new).collect()).collect();
        Ok(Self { q2, x, weights })
    }
}
