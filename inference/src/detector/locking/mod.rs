//! Which locks are taken wrongly, and which steps that must be one are not?
//!
//! Each file gives the faults that its own functions show, and the orders in which they take locks. The cycles are then
//! found among the orders of all files.

mod atomicity;
pub mod callers;
mod cycles;
mod graph;
mod orders;
mod pairing;
mod paths;
mod reentrancy;
pub mod takes;
mod waits;

use rcc_analyzer::facts::Lock;
use rcc_analyzer::memo::{Memos, Pass, Whole};
use rcc_analyzer::{Cancelled, FieldId, FileId, FileRole, Site};

use self::graph::Graph;
pub use self::orders::Order;
use self::reentrancy::Reentrancy;
use super::Detector;
use super::rank::{self, Signals};
use crate::Confidence;
use crate::proofs::context::Context;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fault {
    pub what: What,
    pub signals: Signals,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum What {
    /// The rarest order comes first.
    Cycle(Vec<Order>),
    /// The lock is held at `wait`. The calls of the awaited work end where that takes it.
    Wait {
        lock: Lock,
        wait: Site,
        work: Vec<Site>,
    },
    Relock(Order),
    Leak {
        lock: Lock,
        taken: Site,
        last: Site,
        how: Leaving,
        released: Site,
    },
    Unheld {
        lock: Lock,
        site: Site,
        released: Option<Site>,
    },
    Split {
        field: FieldId,
        check: Site,
        act: Site,
        how: Split,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Leaving {
    Return,
    Throw,
    NextTurn,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Split {
    Insert,
    Replace,
    Set,
    Reread,
}

impl Fault {
    pub fn confidence(&self) -> Confidence {
        rank::confidence(rank::score(self.signals))
    }

    pub fn harm(&self) -> i32 {
        rank::harm(self.signals)
    }
}

#[derive(Default)]
pub struct Locking {
    reentrancy: Reentrancy,
    local: Memos<FileId, Vec<Fault>>,
    orders: Memos<FileId, Vec<Order>>,
    /// By the file of the first order.
    global: Whole<FileId, Vec<Fault>>,
    graph: Whole<(), Graph>,
}

impl Locking {
    pub fn update(&mut self, context: Context, races: &mut Detector, pass: &mut Pass) -> Result<(), Cancelled> {
        let Locking { reentrancy, local, orders, global, graph } = self;
        let code = context.facts.aliases.code;
        let functions = |file: FileId| {
            let all = code.functions_in(file).map(|it| it.0);
            all.filter(move |&it| code.program.class_of(it).role == FileRole::Production)
        };

        let reach = code
            .program
            .dialect()
            .has_monitors
            .then(|| races.reach.update(context.facts, context.graph, pass))
            .transpose()?;
        reentrancy.update(context.facts, pass)?;
        orders.update(pass, "orders", code.files.len(), |file| orders::find(context, reentrancy, functions(file)))?;
        local.update(pass, "locking", code.files.len(), |file| {
            let splits = |it| reach.map(|reach| atomicity::find(context, reach, it)).unwrap_or_default();
            let of = |it| [pairing::find(context, it), waits::find(context, it), splits(it)];
            functions(file).flat_map(of).flatten().collect()
        })?;
        graph.update_value(pass, "lock order", || Graph::new(orders.values().flatten()))?;
        global.update(pass, "cycles", || {
            let mut by_file: rcc_analyzer::Table<FileId, Vec<Fault>> = code.files.blank();
            for (file, fault) in cycles::find(code.program, orders) {
                by_file[file].push(fault);
            }
            by_file
        })
    }

    pub fn graph(&self) -> &Graph {
        &self.graph[()]
    }

    pub fn orders(&self) -> impl Iterator<Item = &Order> {
        self.orders.values().flatten().filter(|it| !it.is_relock)
    }

    pub fn faults(&self, file: FileId) -> impl Iterator<Item = &Fault> {
        let all = self.local.get(file).into_iter().chain(self.global.get(file)).flatten();
        all.filter(|it| rank::score(it.signals) >= rank::LOW)
    }
}
