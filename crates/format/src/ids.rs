use std::fmt;

macro_rules! id {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(usize);

        impl $name {
            /// The id of the item at this position in the header's list.
            pub const fn new(index: usize) -> Self {
                Self(index)
            }

            /// The position in the header's list.
            pub const fn index(self) -> usize {
                self.0
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                self.0.fmt(f)
            }
        }
    };
}

id! {
    /// The number of a bin, from 0.
    BinId
}
id! {
    /// The number of an order, from 0.
    OrderId
}
id! {
    /// The number of a channel, from 0.
    ChannelId
}
id! {
    /// The number of a correction, from 0.
    CorrectionId
}

/// Names a subgrid: the entries of one bin, order and channel.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct SubgridKey {
    /// The bin.
    pub bin: BinId,
    /// The order.
    pub order: OrderId,
    /// The channel.
    pub channel: ChannelId,
}

impl SubgridKey {
    /// The key of the subgrid with this bin, order and channel.
    pub const fn new(bin: BinId, order: OrderId, channel: ChannelId) -> Self {
        Self { bin, order, channel }
    }
}

impl fmt::Display for SubgridKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "bin {}, order {}, channel {}", self.bin, self.order, self.channel)
    }
}
