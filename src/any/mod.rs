//! A client whose protocol is chosen at run time. Each method forwards to the typed client's.

mod dispatch;
mod operate;
mod orders;
mod prepared;
mod session;
mod ticket;

use self::dispatch::{TypedClient, TypedPrepared, TypedRequest, TypedTicket};

/// A [`Client`](crate::Client) for whichever protocol a [`Config`](crate::Config) describes.
///
/// It takes the plain [`Order`](crate::Order) and [`Change`](crate::Change), and gives the same guarantees as the
/// typed client. For anything that only one protocol has, [`downcast_ref`](Self::downcast_ref) gives the typed
/// client of the same session. It is cheap to clone, and any thread may use it.
///
/// A drop copy, an echo session and a risk admin session send no orders, and refuse each with [`NotForSession`](crate::RefusalCode::NotForSession).
#[derive(Clone)]
pub struct AnyClient(TypedClient);

/// A [`Ticket`](crate::Ticket) of any protocol: one order, through all of its replaces.
///
/// Dropping it does nothing to the order.
#[derive(Clone)]
pub struct AnyTicket(TypedTicket);

/// A [`Request`](crate::Request) of any protocol: a cancel or a replace that has been admitted.
///
/// Dropping it does nothing to the request.
#[derive(Clone)]
pub struct AnyRequest(TypedRequest);

/// A [`Prepared`](crate::Prepared) order of any protocol.
#[derive(Clone)]
pub struct AnyPrepared(TypedPrepared);
