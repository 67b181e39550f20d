//! The leaves of an expression, and a summary of which kinds an expression holds.

use std::ops::BitOr;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Axis {
    Space,
    Time,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Side {
    Left,
    Right,
}

impl Side {
    pub const BOTH: [Self; 2] = [Self::Left, Self::Right];

    /// The direction in which `x` leaves the domain here.
    pub fn outward(self) -> f64 {
        match self {
            Self::Left => -1.0,
            Self::Right => 1.0,
        }
    }
}

/// `dx` and `dt` count derivatives in space and in time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Var {
    Param(u32),
    X,
    T,
    /// An unknown function of space, at the place `X`.
    Field {
        index: u16,
        dx: u8,
        dt: u8,
    },
    /// The same, at an end of the domain.
    End {
        side: Side,
        index: u16,
        dx: u8,
        dt: u8,
    },
    /// An unknown number: a scalar unknown, or an integral or a point value that the equations use.
    Global {
        index: u16,
        dt: u8,
    },
    /// A quantity taken from a finished snapshot, such as a maximum.
    Measure(u32),
    /// The imaginary unit. Only an expression that is being read holds it.
    Imaginary,
    /// One of the deltas of the text. The reduction leaves none.
    Delta(u16),
}

impl Var {
    pub fn value(field: usize) -> Self {
        Self::Field { index: field as u16, dx: 0, dt: 0 }
    }

    pub fn slope(field: usize) -> Self {
        Self::Field { index: field as u16, dx: 1, dt: 0 }
    }

    pub fn rate(field: usize) -> Self {
        Self::Field { index: field as u16, dx: 0, dt: 1 }
    }

    pub fn global(index: usize) -> Self {
        Self::Global { index: index as u16, dt: 0 }
    }

    /// The variable that is this one's derivative, if it is an unknown that changes along `axis`.
    pub fn differentiated(mut self, axis: Axis) -> Option<Self> {
        match (&mut self, axis) {
            (Self::Field { dx: count, .. }, Axis::Space)
            | (Self::Field { dt: count, .. } | Self::End { dt: count, .. }, Axis::Time)
            | (Self::Global { dt: count, .. }, Axis::Time) => *count = count.saturating_add(1),
            _ => return None,
        }
        Some(self)
    }

    pub fn kind(self) -> Holds {
        let orders = |dx: u8, dt: u8| Holds::SLOPE.when(dx > 0) | Holds::RATE.when(dt > 0);
        match self {
            Self::Param(_) => Holds::PARAM,
            Self::X => Holds::X,
            Self::T => Holds::T,
            Self::Field { dx, dt, .. } => Holds::FIELD | orders(dx, dt),
            Self::End { dx, dt, .. } => Holds::END | orders(dx, dt),
            Self::Global { dt, .. } => Holds::GLOBAL | orders(0, dt),
            Self::Measure(_) => Holds::MEASURE,
            Self::Imaginary => Holds::IMAGINARY,
            Self::Delta(_) => Holds::DELTA,
        }
    }
}

/// A set of kinds of node. Every expression knows its own, so passes skip what cannot concern them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Holds(u16);

impl Holds {
    pub const NOTHING: Self = Self(0);
    pub const PARAM: Self = Self(1);
    pub const X: Self = Self(1 << 1);
    pub const T: Self = Self(1 << 2);
    pub const FIELD: Self = Self(1 << 3);
    pub const END: Self = Self(1 << 4);
    pub const GLOBAL: Self = Self(1 << 5);
    pub const MEASURE: Self = Self(1 << 6);
    /// A space derivative of an unknown.
    pub const SLOPE: Self = Self(1 << 7);
    /// A time derivative of an unknown.
    pub const RATE: Self = Self(1 << 8);
    /// A derivative that has not been worked out.
    pub const PENDING: Self = Self(1 << 9);
    /// An operation with a jump or a kink.
    pub const SWITCH: Self = Self(1 << 10);
    pub const NUMBER: Self = Self(1 << 11);
    /// An operation on `X` or `T`, and no unknown, that may jump or be steep; or a division by such data.
    pub const LANDMARK: Self = Self(1 << 12);
    pub const IMAGINARY: Self = Self(1 << 13);
    pub const DELTA: Self = Self(1 << 14);

    pub const UNKNOWN: Self = Self(Self::FIELD.0 | Self::END.0 | Self::GLOBAL.0 | Self::MEASURE.0);
    pub const VARIABLE: Self = Self(Self::UNKNOWN.0 | Self::PARAM.0 | Self::X.0 | Self::T.0);
    pub const ANYTHING: Self = Self(u16::MAX);

    /// `|`, for constants.
    pub const fn with(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub fn any(self, kinds: Self) -> bool {
        self.0 & kinds.0 != 0
    }

    pub fn when(self, condition: bool) -> Self {
        if condition { self } else { Self::NOTHING }
    }
}

impl BitOr for Holds {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}
