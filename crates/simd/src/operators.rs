//! The arithmetic operators of a vector type.

/// Implements `+ - * /` for a `Real`, between two of them and with an `f64`.
///
/// The brackets hold the type's generic parameters. Each operator is given as an expression of
/// the two operands, which have the names between the bars.
macro_rules! operators {
    (@ [$($generics:tt)*] $type:ty, $a:ident, $b:ident, $operator:ident, $method:ident, $value:expr) => {
        impl<$($generics)*> std::ops::$operator for $type {
            type Output = Self;
            #[inline(always)]
            fn $method(self, $b: Self) -> Self {
                let $a = self;
                $value
            }
        }

        impl<$($generics)*> std::ops::$operator<f64> for $type {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: f64) -> Self {
                std::ops::$operator::$method(self, Self::splat(other))
            }
        }
    };
    ($generics:tt $type:ty, |$a:ident, $b:ident| $($operator:ident $method:ident: $value:expr),* $(,)?) => {
        $(operators!(@ $generics $type, $a, $b, $operator, $method, $value);)*
    };
}
