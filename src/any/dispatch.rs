//! The protocols that an [`AnyClient`](super::AnyClient) can hold, and the `match` over them.
//!
//! The handles are enums and not trait objects, so that an order costs no allocation for its future or its ticket.

/// Calls [`expand`] with the list of protocols. A new protocol is added here, and nowhere else in this module.
macro_rules! dispatch {
    ($($input:tt)*) => {
        $crate::any::dispatch::expand! {
            order_entry [Pillar, PillarMember, PillarBinary, UtpDirect]
            drop_copy [DropCopy, BinaryEcho, RiskAdmin]
            $($input)*
        }
    };
}

/// Writes one enum variant, or one `match` arm, for each protocol.
macro_rules! expand {
    (order_entry [$($entry:ident),*] drop_copy [$($copy:ident),*] declare) => {
        #[derive(Clone)]
        pub(super) enum TypedClient {
            $($entry(crate::Client<crate::$entry>),)*
            $($copy(crate::Client<crate::$copy>),)*
        }

        #[derive(Clone)]
        pub(super) enum TypedTicket {
            $($entry(crate::Ticket<crate::$entry>),)*
        }

        #[derive(Clone)]
        pub(super) enum TypedRequest {
            $($entry(crate::Request<crate::$entry>),)*
        }

        #[derive(Clone)]
        pub(super) enum TypedPrepared {
            $($entry(Box<crate::Prepared<crate::$entry>>),)*
        }

        expand!(from Client to AnyClient through TypedClient: $($entry)* $($copy)*);
        expand!(from Ticket to AnyTicket through TypedTicket: $($entry)*);
        expand!(from Request to AnyRequest through TypedRequest: $($entry)*);
        expand!(from Prepared to AnyPrepared through TypedPrepared: $($entry)*);
    };

    (from $typed:ident to $any:ident through $variants:ident: $($protocol:ident)*) => {$(
        impl From<crate::$typed<crate::$protocol>> for super::$any {
            fn from(handle: crate::$typed<crate::$protocol>) -> Self {
                Self($variants::$protocol(handle.into()))
            }
        }
    )*};

    // Evaluates `$body` with `$P` as the protocol of a `ProtocolKind`.
    (order_entry [$($entry:ident),*] drop_copy [$($copy:ident),*]
        kind $kind:expr, $P:ident => $body:expr, unlisted => $unlisted:expr
    ) => {
        match $kind {
            $(kind if kind == <$crate::$entry as $crate::Protocol>::KIND => { type $P = $crate::$entry; $body })*
            $(kind if kind == <$crate::$copy as $crate::Protocol>::KIND => { type $P = $crate::$copy; $body })*
            _ => $unlisted,
        }
    };

    // Evaluates `$body` for a client that sends orders, and `$otherwise` for a drop copy.
    (order_entry [$($entry:ident),*] drop_copy [$($copy:ident),*]
        client $any:expr, $client:ident => $body:expr, drop_copy => $otherwise:expr
    ) => {
        match &$any.0 {
            $(TypedClient::$entry($client) => $body,)*
            $(TypedClient::$copy(_) => $otherwise,)*
        }
    };

    (order_entry [$($entry:ident),*] drop_copy [$($copy:ident),*] client $any:expr, $client:ident => $body:expr) => {
        match &$any.0 {
            $(TypedClient::$entry($client) => $body,)*
            $(TypedClient::$copy($client) => $body,)*
        }
    };

    (order_entry [$($entry:ident),*] drop_copy $copy:tt ticket $any:expr, $ticket:ident => $body:expr) => {
        match &$any.0 {
            $(TypedTicket::$entry($ticket) => $body,)*
        }
    };

    (order_entry [$($entry:ident),*] drop_copy $copy:tt request $any:expr, $request:ident => $body:expr) => {
        match &$any.0 {
            $(TypedRequest::$entry($request) => $body,)*
        }
    };

    (order_entry [$($entry:ident),*] drop_copy $copy:tt prepared $any:expr, $prepared:ident => $body:expr) => {
        match &mut $any.0 {
            $(TypedPrepared::$entry($prepared) => $body,)*
        }
    };
}

pub(super) use {dispatch, expand};

dispatch!(declare);
