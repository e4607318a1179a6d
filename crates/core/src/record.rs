//! Records: structs of scalars and vectors whose place in memory follows from their declaration.
//!
//! A record is generic over what it holds. `Record<f64>` is one cell's values, and a record of SIMD
//! vectors those of several cells. `Record<usize>` holds each number's slot, and is the address
//! by which a kernel reads or writes the whole record or any part of it.

use crate::vec3::Vec3;

/// A field of a record with one number.
pub type Scalar<R> = R;

/// Numbers that can be read by slot.
pub trait Read<R> {
    fn read(&self, slot: usize) -> R;
}

/// Numbers that can be written by slot.
pub trait Write<R> {
    fn write(&mut self, slot: usize, value: R);
}

impl<R: Copy, const N: usize> Read<R> for [R; N] {
    #[inline(always)]
    fn read(&self, slot: usize) -> R {
        self[slot]
    }
}

impl<R, const N: usize> Write<R> for [R; N] {
    #[inline(always)]
    fn write(&mut self, slot: usize, value: R) {
        self[slot] = value;
    }
}

/// The slots of a scalar, a vector or a record.
///
/// The components of vectors are cycled so that the one along `axis` is called x.
pub trait Address<R>: Copy {
    type Value;
    fn get(self, from: &impl Read<R>, axis: usize) -> Self::Value;
    fn set(self, to: &mut impl Write<R>, axis: usize, value: Self::Value);
}

impl<R> Address<R> for usize {
    type Value = R;

    #[inline(always)]
    fn get(self, from: &impl Read<R>, _axis: usize) -> R {
        from.read(self)
    }

    #[inline(always)]
    fn set(self, to: &mut impl Write<R>, _axis: usize, value: R) {
        to.write(self, value);
    }
}

impl<R> Address<R> for Vec3<usize> {
    type Value = Vec3<R>;

    #[inline(always)]
    fn get(self, from: &impl Read<R>, axis: usize) -> Vec3<R> {
        let Vec3 { x, y, z } = self.turned(axis);
        Vec3::new(from.read(x), from.read(y), from.read(z))
    }

    #[inline(always)]
    fn set(self, to: &mut impl Write<R>, axis: usize, value: Vec3<R>) {
        let Vec3 { x, y, z } = self.turned(axis);
        to.write(x, value.x);
        to.write(y, value.y);
        to.write(z, value.z);
    }
}

impl Vec3<usize> {
    pub(crate) const fn slots_from(first: usize) -> Self {
        Self::new(first, first + 1, first + 2)
    }

    #[inline(always)]
    fn turned(self, axis: usize) -> Self {
        Self::new(
            self.x + axis % 3,
            self.x + (axis + 1) % 3,
            self.x + (axis + 2) % 3,
        )
    }
}

/// Declares a record. Each field is a `Scalar`, a `Vec3` or another record.
///
/// `Name::SLOT` is its address at the start of a row, and `Name::COUNT` the slots that it takes.
/// Records add, subtract and scale field by field.
macro_rules! record {
    (@slots Scalar, $first:expr) => { $first };
    (@slots $shape:ident, $first:expr) => { $shape::slots_from($first) };
    ($(#[$doc:meta])* pub struct $name:ident {
        $($(#[$field_doc:meta])* $field:ident: $shape:ident,)*
    }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq)]
        #[repr(C)]
        pub struct $name<R = f64> {
            $($(#[$field_doc])* pub $field: $shape<R>,)*
        }

        #[allow(dead_code, reason = "not every record needs each item")]
        impl $name<usize> {
            pub(crate) const COUNT: usize = size_of::<$name<u8>>();
            pub(crate) const SLOT: Self = Self::slots_from(0);

            /// All the slots of the record at this address, whatever the order of its fields.
            pub(crate) fn slots(self) -> [usize; Self::COUNT] {
                let mut slots = [0; Self::COUNT];
                $crate::record::Address::set(Self::SLOT, &mut slots, 0, self);
                slots
            }

            pub(crate) const fn slots_from(first: usize) -> Self {
                Self { $($field: $crate::record::record!(
                    @slots $shape, first + std::mem::offset_of!($name<u8>, $field)
                ),)* }
            }
        }

        impl<R> $crate::record::Address<R> for $name<usize> {
            type Value = $name<R>;

            #[inline(always)]
            fn get(self, from: &impl $crate::record::Read<R>, axis: usize) -> $name<R> {
                $name { $($field: $crate::record::Address::get(self.$field, from, axis),)* }
            }

            #[inline(always)]
            fn set(self, to: &mut impl $crate::record::Write<R>, axis: usize, value: $name<R>) {
                $($crate::record::Address::set(self.$field, to, axis, value.$field);)*
            }
        }

        impl<R: splitmhd_simd::Real> std::ops::Add for $name<R> {
            type Output = Self;
            #[inline(always)]
            fn add(self, other: Self) -> Self {
                Self { $($field: self.$field + other.$field,)* }
            }
        }

        impl<R: splitmhd_simd::Real> std::ops::Sub for $name<R> {
            type Output = Self;
            #[inline(always)]
            fn sub(self, other: Self) -> Self {
                Self { $($field: self.$field - other.$field,)* }
            }
        }

        impl<R: splitmhd_simd::Real> std::ops::Mul<R> for $name<R> {
            type Output = Self;
            #[inline(always)]
            fn mul(self, factor: R) -> Self {
                Self { $($field: self.$field * factor,)* }
            }
        }

        #[allow(dead_code, reason = "not every record needs it")]
        impl<R: splitmhd_simd::Real> $name<R> {
            /// `self * factor + term`, each number rounded once.
            #[inline(always)]
            pub(crate) fn mul_add(self, factor: R, term: Self) -> Self {
                Self { $($field: self.$field.mul_add(factor, term.$field),)* }
            }
        }
    };
}
pub(crate) use record;
