use std::collections::HashMap;

use super::rows::{CHANNEL, ORDER};
use super::{Editor, deleting};
use crate::Error;
use crate::meaning::{ChannelIndex, normal_terms};
use crate::nodes::Snapper;

impl Editor {
    /// Makes the grid as small as it can be without changing a prediction beyond rounding.
    ///
    /// Equal orders, equal channels and nodes that differ only in their last bits become one. Then
    /// weights that are zero or cancel go, and the orders and channels that are left empty. Bins stay.
    pub fn shrink(&mut self) -> Result<(), Error> {
        let mut first_orders = HashMap::new();
        let orders: Vec<_> = (0..)
            .zip(&self.parts.orders)
            .map(|(id, order)| Some(*first_orders.entry(order).or_insert(id)))
            .collect();
        self.move_orders(&orders)?;

        let mut index = ChannelIndex::default();
        let channels = (0..).zip(&self.parts.channels);
        let targets: Vec<_> = channels
            .map(|(id, channel)| {
                (!normal_terms(&channel.terms).is_empty()).then(|| index.id_or(channel, id))
            })
            .collect();
        let mut channels = self.traced();
        channels.iter_mut().for_each(|terms| terms.retain(|(term, _)| term.factor != 0.0));
        self.move_channels(&targets, channels)?;

        for column in &mut self.rows.nodes {
            let mut snapper = Snapper::default();
            column.iter_mut().for_each(|node| *node = snapper.snap(*node));
        }
        self.rows.combine();

        let [orders, channels] =
            [(ORDER, self.parts.orders.len()), (CHANNEL, self.parts.channels.len())].map(
                |(kind, count)| {
                    deleting(
                        &self
                            .rows
                            .used(kind, count)
                            .into_iter()
                            .map(|used| !used)
                            .collect::<Vec<_>>(),
                    )
                },
            );
        self.move_orders(&orders)?;
        self.move_channels(&channels, self.traced())
    }
}
