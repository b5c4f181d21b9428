//! Bytes to and from NYSE UTPDirect messages.
