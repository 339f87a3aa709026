//! Words for the findings that are about a lock.

use rcc_analyzer::facts::{Lock, LockId};
use rcc_analyzer::{Site, Span};
use rustc_hash::FxHashMap;

use crate::detector::locking::takes::Take;
use crate::detector::locking::{Order, What};
use crate::findings::analysis::Analysis;
use crate::{Finding, Label, LockOrder, Rule};

impl Analysis<'_> {
    pub fn label_at(&self, site: Site, message: String) -> Label {
        Label { span: self.code.span(site), message }
    }

    pub fn about_lock(&self, rule: &'static Rule, lock: &Lock, message: String, primary: Label, help: &str) -> Finding {
        let subject = self.lock_subject(lock, primary.span);
        Finding::at(rule, subject.message, subject.span, message, primary, help.to_owned())
    }

    /// A lock that is not declared in the tree is placed where it is used.
    fn lock_subject(&self, lock: &Lock, used: Span) -> Label {
        let (program, positions) = (self.program, &self.code.positions);
        let id = match (lock.id, lock.path.holder()) {
            (LockId::Local(..), Some((_, field))) => LockId::Field(field),
            (id, _) => id,
        };
        let (message, span) = match id {
            LockId::Field(field) if program.classes[program.fields[field].owner].file.is_some() => {
                (program.field_subject(field), positions.field(field))
            }
            LockId::Instance(class) | LockId::Class(class) if program.classes[class].file.is_some() => {
                (program.classes[class].qualified.to_string(), positions.class(class))
            }
            LockId::Named(name) => (name.to_string(), used),
            _ => ("lock".to_owned(), used),
        };
        Label { span, message }
    }

    pub fn lock_orders(&self) -> Vec<LockOrder> {
        let (mut numbers, mut labels, mut all) = (FxHashMap::default(), FxHashMap::default(), Vec::new());
        let faults = self.code.files.ids().flat_map(|it| self.locking.faults(it));
        let cycles = faults.filter_map(|it| if let What::Cycle(orders) = &it.what { Some(orders) } else { None });
        let in_cycles = cycles.flat_map(|all| all.iter().map(|it| (it, Some(self.code.span(all[0].inner.way[0])))));
        let others = self.locking.orders().filter(|it| it.outer.id != it.inner.lock.id).map(|it| (it, None));
        for (order, cycle) in in_cycles.chain(others) {
            let site = self.code.span(order.inner.way[0]);
            let mut label = |lock: &Lock| {
                let Label { span, message } =
                    labels.entry(lock.id).or_insert_with(|| self.lock_subject(lock, site)).clone();
                Label { span, message: if matches!(lock.id, LockId::Class(_)) { message + ".class" } else { message } }
            };
            let number = *numbers.entry((order.outer.id, order.inner.lock.id)).or_insert_with(|| {
                all.push(LockOrder {
                    outer: label(&order.outer),
                    inner: label(&self.as_taken(&order.inner)),
                    site,
                    cycles: Vec::new(),
                });
                all.len() - 1
            });
            all[number].cycles.extend(cycle);
        }
        all
    }

    /// The lock, in the words of the function that takes it if the first one has none.
    pub fn as_taken(&self, take: &Take) -> Lock {
        let last = take.way[take.way.len() - 1];
        let mut events = self.context.facts.functions[last.function].lock_events.iter();
        events
            .find(|it| it.op == last.op && !take.lock.path.is_known())
            .map_or(take.lock, |it| Lock { path: it.lock.path, ..take.lock })
    }

    /// The outer lock, and the inner.
    pub fn names_in_order(&self, order: &Order) -> (String, String) {
        let name = |lock: &Lock| self.lock_name(lock, order.taken.function);
        let (path, last) = (order.inner.lock.path, order.inner.way[order.inner.way.len() - 1]);
        let is_spelled =
            path.is_known() && (order.inner.class.is_none() || path.steps().all(|it| it.field().is_some()));
        let inner = match (is_spelled, order.inner.class, order.inner.lock.id) {
            (false, Some(class), LockId::Instance(_)) => {
                format!("the lock of a `{}`", self.program.classes[class].name)
            }
            (false, _, LockId::Field(field)) => {
                format!(
                    "{} of a `{}`",
                    name(&order.inner.lock),
                    self.program.classes[self.program.fields[field].owner].name
                )
            }
            (false, _, LockId::Local(..)) => self.lock_name(&self.as_taken(&order.inner), last.function),
            _ => name(&order.inner.lock),
        };
        let outer = name(&order.outer);
        if outer != inner || order.outer.id == order.inner.lock.id {
            return (outer, inner);
        }
        // Two files may each have a `static` lock of one name.
        (outer, format!("the {inner} of {}", self.function_name(last.function)))
    }

    pub fn steps_of_order(&self, order: &Order) -> Vec<Label> {
        let ((outer, inner), way) = (self.names_in_order(order), &order.inner.way);
        let first = self.label_at(order.taken, format!("{} takes {outer}", self.function_name(order.taken.function)));
        let last = self.label_at(way[way.len() - 1], format!("it waits for {inner}"));
        [first].into_iter().chain(self.calls_on_way(way)).chain([last]).collect()
    }

    pub fn calls_on_way(&self, way: &[Site]) -> impl Iterator<Item = Label> {
        way.windows(2).map(|it| self.label_at(it[0], format!("it calls {}", self.function_name(it[1].function))))
    }
}
