//! Share links: a whole scenario and its options in a URL fragment.
//!
//! The fragment is `scene=1.` and then `{"scenario": …, "options": …}`, compressed with zlib and
//! written in URL-safe Base64.

pub use crate::input::fragment::is_link;
pub use crate::scenario::share::{decode, encode};
