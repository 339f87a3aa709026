//! The places in checked code, as `prelude.h` lays them out.

use crate::base::buffer::Literal;
use crate::sync::threads::Order;

#[repr(C)]
pub struct Function {
    pub name: Literal,
    pub file: Literal,
    /// Where the compiler ran.
    pub directory: Literal,
}

#[repr(C)]
pub struct Site {
    pub expression: Literal,
    pub function: &'static Function,
    pub line: u32,
    flags: u32,
}

impl Site {
    #[inline]
    pub fn is_write(&self) -> bool {
        self.flags & 1 != 0
    }

    #[inline]
    pub fn order(&self) -> Order {
        [Order::Any, Order::Phase, Order::Family, Order::Family][(self.flags >> 1 & 3) as usize]
    }

    #[inline]
    pub fn is_atomic(&self) -> bool {
        self.flags & 8 != 0
    }

    /// A comment in the source suppresses its reports.
    pub fn is_ignored(&self) -> bool {
        self.flags & 16 != 0
    }

    /// It is a cast, a call or an assertion, and no access.
    pub fn is_event(&self) -> bool {
        self.flags & 32 != 0
    }

    /// The link step has proved that it needs no check.
    #[inline]
    pub fn is_proved(&self) -> bool {
        self.flags & 64 != 0
    }
}
