//! What is remembered about rows from one iteration to the next.

use super::Key;

/// Values in order of their keys.
#[derive(Debug, Clone)]
pub(crate) struct Keyed<T>(pub Vec<(Key, T)>);

impl<T> Default for Keyed<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T: Copy> Keyed<T> {
    /// A look-up that must be asked for keys in rising order, as rows come.
    pub fn reader(&self) -> impl FnMut(Key) -> Option<T> {
        let mut rest = self.0.as_slice();
        move |key| {
            if rest.first()?.0 < key {
                rest = &rest[1..];
                if rest.first()?.0 < key {
                    rest = &rest[rest.partition_point(|entry| entry.0 < key)..];
                }
            }
            rest.first()
                .filter(|entry| entry.0 == key)
                .map(|entry| entry.1)
        }
    }
}
