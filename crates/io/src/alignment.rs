//! Where large arrays start in a file.

/// A field of at least this many bytes starts at a multiple of [`ALIGNMENT`].
pub(crate) const ALIGNED_FROM: u64 = 32 << 20;
/// The usual size of a Lustre stripe.
pub(crate) const ALIGNMENT: u64 = 1 << 20;

/// The room that an array of this many bytes may take.
pub(crate) fn padded(bytes: u128) -> u128 {
    bytes + u128::from(bytes >= ALIGNED_FROM.into()) * u128::from(ALIGNMENT) + 1024
}
