//! A solution as bytes, every digit kept, for another process to read. The layout is that of one version alone.

use std::collections::BTreeSet;
use std::sync::{Mutex, PoisonError};

use super::{Occurrence, Snapshot, Solution, Stats, Status, StepRecord, Tally, Trace};
use crate::diagnostic::{Diagnostic, Span};
use crate::model::FarField;
use crate::system::System;

const VERSION: &[u8] = concat!("escarp ", env!("CARGO_PKG_VERSION"), "\n").as_bytes();

pub trait Pack: Sized {
    fn pack(&self, out: &mut Vec<u8>);
    fn unpack(input: &mut Input) -> Option<Self>;
}

/// What is left to read, and the system that it is a solution of.
pub struct Input<'a> {
    bytes: &'a [u8],
    system: &'a System,
}

/// Packs a struct field by field. The compiler asks for any field that is not listed.
macro_rules! packed {
    ($type:ty: $($field:ident),*) => {
        impl crate::solution::packed::Pack for $type {
            fn pack(&self, out: &mut Vec<u8>) {
                $(crate::solution::packed::Pack::pack(&self.$field, out);)*
            }

            fn unpack(input: &mut crate::solution::packed::Input) -> Option<Self> {
                Some(Self { $($field: crate::solution::packed::Pack::unpack(input)?),* })
            }
        }
    };
}
pub(super) use packed;

packed!(Solution: system, method, method_line, is_nodal, status, message, t_end, times, snapshots, at_end, events, measured, stats, warnings, doubts, trace);
packed!(Stats: steps, rejected, remeshes, max_elements, more, tighter_tol, seconds);
packed!(Occurrence: time, event, line, is_idle);
packed!(Trace: steps, frames);
packed!(StepRecord: time, size, mesh);
packed!(Diagnostic: message, span, help);
packed!(Span: start, end);
packed!(FarField: core, growing, is_settled);

impl Solution {
    pub(crate) fn packed(&self) -> Vec<u8> {
        let mut bytes = VERSION.to_vec();
        self.pack(&mut bytes);
        bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
        bytes
    }

    pub(crate) fn unpacked(bytes: &[u8], system: &System) -> Option<Self> {
        let (bytes, _) =
            bytes.split_last_chunk().filter(|(bytes, sum)| crc32fast::hash(bytes).to_le_bytes() == **sum)?;
        let mut input = Input { bytes: bytes.strip_prefix(VERSION)?, system };
        Self::unpack(&mut input).filter(|_| input.bytes.is_empty())
    }
}

/// It is made again from the problem's text, but for what the solve has found of an infinite domain.
impl Pack for System {
    fn pack(&self, out: &mut Vec<u8>) {
        self.binding.params.pack(out);
        self.binding.ends.pack(out);
        self.binding.far.pack(out);
    }

    fn unpack(input: &mut Input) -> Option<Self> {
        let mut system = input.system.clone();
        let params: Vec<f64> = Pack::unpack(input)?;
        system.binding.params = Some(params).filter(|own| own.len() == system.binding.params.len())?;
        (system.binding.ends, system.binding.far) = (Pack::unpack(input)?, Pack::unpack(input)?);
        Some(system)
    }
}

impl Pack for f64 {
    fn pack(&self, out: &mut Vec<u8>) {
        out.extend(self.to_le_bytes());
    }

    fn unpack(input: &mut Input) -> Option<Self> {
        Some(Self::from_le_bytes(input.bytes.split_off(..size_of::<Self>())?.try_into().ok()?))
    }
}

impl Pack for [f64; 2] {
    fn pack(&self, out: &mut Vec<u8>) {
        <(f64, f64)>::from(*self).pack(out);
    }

    fn unpack(input: &mut Input) -> Option<Self> {
        <(f64, f64)>::unpack(input).map(Self::from)
    }
}

impl Pack for usize {
    fn pack(&self, out: &mut Vec<u8>) {
        (*self as f64).pack(out);
    }

    fn unpack(input: &mut Input) -> Option<Self> {
        Some(f64::unpack(input)? as Self)
    }
}

impl Pack for bool {
    fn pack(&self, out: &mut Vec<u8>) {
        out.push(u8::from(*self));
    }

    fn unpack(input: &mut Input) -> Option<Self> {
        Some(*input.bytes.split_off_first()? != 0)
    }
}

impl Pack for String {
    fn pack(&self, out: &mut Vec<u8>) {
        self.len().pack(out);
        out.extend(self.bytes());
    }

    fn unpack(input: &mut Input) -> Option<Self> {
        let length = usize::unpack(input)?;
        Self::from_utf8(input.bytes.split_off(..length)?.to_vec()).ok()
    }
}

/// These are the names of methods and of their counts. There are few, and each is kept once.
impl Pack for &'static str {
    fn pack(&self, out: &mut Vec<u8>) {
        (*self).to_owned().pack(out);
    }

    fn unpack(input: &mut Input) -> Option<Self> {
        static KNOWN: Mutex<BTreeSet<&str>> = Mutex::new(BTreeSet::new());
        let (name, mut known) =
            (String::unpack(input)?, KNOWN.lock().unwrap_or_else(PoisonError::into_inner));
        let name = known.get(name.as_str()).copied().unwrap_or_else(|| name.leak());
        known.insert(name);
        Some(name)
    }
}

impl Pack for Status {
    fn pack(&self, out: &mut Vec<u8>) {
        self.as_str().pack(out);
    }

    fn unpack(input: &mut Input) -> Option<Self> {
        let word = String::unpack(input)?;
        [Self::Done, Self::Stopped, Self::Failed, Self::Interrupted]
            .into_iter()
            .find(|status| status.as_str() == word)
    }
}

impl Pack for Tally {
    fn pack(&self, out: &mut Vec<u8>) {
        match self {
            Self::Number(value) => (0_usize, *value).pack(out),
            Self::Summit { time, height } => (1_usize, (*time, *height)).pack(out),
            Self::Curve(curve) => (2_usize, Snapshot::clone(curve)).pack(out),
        }
    }

    fn unpack(input: &mut Input) -> Option<Self> {
        Some(match usize::unpack(input)? {
            0 => Self::Number(f64::unpack(input)?),
            1 => Self::Summit { time: f64::unpack(input)?, height: f64::unpack(input)? },
            _ => Self::Curve(Snapshot::unpack(input)?.into()),
        })
    }
}

impl<T: Pack> Pack for Option<T> {
    fn pack(&self, out: &mut Vec<u8>) {
        self.is_some().pack(out);
        self.iter().for_each(|value| value.pack(out));
    }

    fn unpack(input: &mut Input) -> Option<Self> {
        if bool::unpack(input)? { T::unpack(input).map(Some) } else { Some(None) }
    }
}

impl<T: Pack> Pack for Box<T> {
    fn pack(&self, out: &mut Vec<u8>) {
        T::pack(self, out);
    }

    fn unpack(input: &mut Input) -> Option<Self> {
        T::unpack(input).map(Self::new)
    }
}

impl<T: Pack> Pack for Vec<T> {
    fn pack(&self, out: &mut Vec<u8>) {
        self.len().pack(out);
        self.iter().for_each(|item| item.pack(out));
    }

    fn unpack(input: &mut Input) -> Option<Self> {
        (0..usize::unpack(input)?).map(|_| T::unpack(input)).collect()
    }
}

impl<A: Pack, B: Pack> Pack for (A, B) {
    fn pack(&self, out: &mut Vec<u8>) {
        self.0.pack(out);
        self.1.pack(out);
    }

    fn unpack(input: &mut Input) -> Option<Self> {
        A::unpack(input).zip(B::unpack(input))
    }
}
