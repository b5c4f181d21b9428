//! The kinds of session, as types.

use std::fmt::Debug;

use floorlink_session::ProtocolKind;

use crate::pillar::PillarVenue;
use crate::utpdirect::UtpVenue;
use crate::venue::{AnyVenue, Ask, Venue};
use crate::{Change, Order, pillar, utpdirect};

/// A kind of session that a [`Client`](crate::Client) can hold. Only this crate implements it.
pub trait Protocol: Sealed + Debug + Send + Sync + 'static {
    /// The kind that a config must describe.
    const KIND: ProtocolKind;
}

/// A [`Protocol`] that sends orders. A program that is generic over it runs on each of them.
pub trait OrderEntry: Protocol + Sends {
    /// The protocol's own orders. A plain [`Order`] converts into one.
    type Order: From<Order> + Ask<Self::Venue> + Debug + Clone + Send + Sync + 'static;
    /// The protocol's own changes. A plain [`Change`] converts into one.
    type Change: From<Change> + Ask<Self::Venue> + Debug + Clone + Send + Sync + 'static;
}

pub trait Sealed {}

/// A bound on [`OrderEntry`] lets other crates reach these items, though they are no part of the API.
pub trait Sends {
    #[doc(hidden)]
    type Venue: Venue;

    #[doc(hidden)]
    fn venue(any: &AnyVenue) -> Option<&Self::Venue>;
}

/// Order entry over Pillar FIX 4.2, on a floor broker's session.
#[derive(Debug)]
pub enum Pillar {}

/// Order entry over UTPDirect.
#[derive(Debug)]
pub enum UtpDirect {}

/// A Pillar drop copy: the reports of other sessions. It sends no orders.
#[derive(Debug)]
pub enum DropCopy {}

macro_rules! protocols {
    ($($name:ident $(sends $module:ident through $venue:ident)?;)*) => {$(
        impl Sealed for $name {}

        impl Protocol for $name {
            const KIND: ProtocolKind = ProtocolKind::$name;
        }

        $(
            impl OrderEntry for $name {
                type Order = $module::Order;
                type Change = $module::Change;
            }

            impl Sends for $name {
                type Venue = $venue;

                #[inline]
                fn venue(any: &AnyVenue) -> Option<&$venue> {
                    if let AnyVenue::$name(venue) = any { Some(venue) } else { None }
                }
            }
        )?
    )*};
}

protocols! {
    Pillar sends pillar through PillarVenue;
    UtpDirect sends utpdirect through UtpVenue;
    DropCopy;
}
