use std::collections::HashMap;

use super::{Editor, deleting};
use crate::Error;
use crate::meaning::{ChannelIndex, normal_terms};
use crate::nodes::Snapper;
use crate::stream::{CHANNEL, ORDER};

impl Editor {
    /// Makes the grid as small as it can be without changing a prediction beyond rounding.
    ///
    /// Equal orders, equal channels and nodes that differ only in their last bits become one. Then
    /// weights that are zero or cancel go, and the orders and channels that are left empty. Bins stay.
    pub fn shrink(&mut self) -> Result<(), Error> {
        self.atomically(|editor| {
            editor.join_equal_orders()?;
            editor.join_equal_channels()?;
            let mut snappers = Vec::new();
            editor.rows = editor.rows.combined_after(|rows| {
                snappers.resize_with(rows.nodes.len(), Snapper::default);
                for (column, snapper) in rows.nodes.iter_mut().zip(&mut snappers) {
                    snapper.snap_all(column);
                }
            })?;
            editor.delete_empty_orders()?;
            editor.delete_empty_channels()
        })
    }

    pub(super) fn join_equal_orders(&mut self) -> Result<(), Error> {
        let mut first_orders = HashMap::new();
        let orders: Vec<_> = (0..)
            .zip(&self.parts.orders)
            .map(|(id, order)| Some(*first_orders.entry(order).or_insert(id)))
            .collect();
        self.move_orders(&orders)
    }

    /// Joins the channels that have the same terms into one, and deletes those whose terms cancel.
    pub fn join_equal_channels(&mut self) -> Result<(), Error> {
        let mut index = ChannelIndex::default();
        let channels = (0..).zip(&self.parts.channels);
        let targets: Vec<_> = channels
            .map(|(id, channel)| {
                (!normal_terms(&channel.terms).is_empty()).then(|| index.id_or(channel, id))
            })
            .collect();
        let mut channels = self.traced();
        channels.iter_mut().for_each(|terms| terms.retain(|(term, _)| term.factor != 0.0));
        self.move_channels(&targets, channels)
    }

    /// Deletes the orders that have no weight other than zero.
    pub fn delete_empty_orders(&mut self) -> Result<(), Error> {
        self.move_orders(&self.deleting_empty(ORDER, self.parts.orders.len())?)
    }

    /// Deletes the channels that have no weight other than zero.
    pub fn delete_empty_channels(&mut self) -> Result<(), Error> {
        self.move_channels(&self.deleting_empty(CHANNEL, self.parts.channels.len())?, self.traced())
    }

    fn deleting_empty(&self, kind: usize, count: usize) -> Result<Vec<Option<usize>>, Error> {
        Ok(deleting(&Vec::from_iter(self.rows.used(kind, count)?.into_iter().map(|used| !used))))
    }
}
