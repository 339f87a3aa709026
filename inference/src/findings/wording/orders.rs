//! Words for the findings that are about a lock.

use rcc_analysis::Site;
use rcc_analysis::facts::{Lock, LockId};

use crate::detector::locking::Order;
use crate::findings::analysis::Analysis;
use crate::{Finding, Label, Rule};

impl Analysis<'_> {
    pub fn label_at(&self, site: Site, message: String) -> Label {
        Label { span: self.code.span(site), message }
    }

    pub fn about_lock(&self, rule: &'static Rule, lock: &Lock, message: String, primary: Label, help: &str) -> Finding {
        let (program, positions) = (self.program, &self.code.positions);
        let (subject, declaration) = match lock.id {
            LockId::Field(field) if program.classes[program.fields[field].owner].file.is_some() => {
                (program.field_subject(field), positions.field(field))
            }
            LockId::Instance(class) | LockId::Class(class) if program.classes[class].file.is_some() => {
                (program.classes[class].qualified.to_string(), positions.class(class))
            }
            LockId::Named(name) => (name.to_string(), primary.span),
            _ => ("lock".to_owned(), primary.span),
        };
        Finding::at(rule, subject, declaration, message, primary, help.to_owned())
    }

    /// The outer lock, and the inner.
    pub fn names_in_order(&self, order: &Order) -> (String, String) {
        let name = |lock: &Lock| self.lock_name(lock, order.taken.function);
        let inner = match (order.inner.lock.path.is_known(), order.inner.class, order.inner.lock.id) {
            (false, Some(class), _) => format!("the lock of a `{}`", self.program.classes[class].name),
            (false, _, LockId::Field(field)) => {
                format!(
                    "{} of a `{}`",
                    name(&order.inner.lock),
                    self.program.classes[self.program.fields[field].owner].name
                )
            }
            _ => name(&order.inner.lock),
        };
        (name(&order.outer), inner)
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
