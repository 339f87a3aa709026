//! Atomic operations order other accesses: each releases just before it is made, and acquires just after.

use rcc_analyzer::c::ast::{ExprId, ExprKind};
use rcc_inference::Treatment;

use super::places::Storage;
use super::sites;
use super::walk::Walk;

const PREFIXES: &[&str] = &["__atomic_", "__sync_", "__c11_atomic_"];
const RELAXED: i64 = 0;
const RELEASE: i64 = 3;

#[derive(Clone, Copy)]
struct Operation {
    is_write: bool,
    acquires: bool,
    releases: bool,
}

impl Walk<'_, '_> {
    /// A use of an `_Atomic` lvalue, which is `whole` or is in it.
    pub fn atomic_place(&mut self, whole: ExprId, place: ExprId, value: Option<ExprId>, is_write: bool) {
        self.checked.clear();
        if !self.has_ownership() && self.may_be_shared(self.storage(place)) {
            let (operation, copy) = (Operation { is_write, acquires: true, releases: is_write }, self.copy(place));
            let tail = self.atomic_tail(place, self.storage(place), &copy, operation);
            self.edits.wrap(self.expr(place).span, format!("(*(__typeof__{copy}*)rcc_atomic(&rcc_object,&("), tail);
            // Clang would give a block the atomic type of its last expression.
            self.edits.wrap(self.expr(whole).span, "((void)0,", ")");
            self.enclose(whole, value.as_slice(), operation);
        }
    }

    pub fn atomic_call(&mut self, call: ExprId, name: &str, arguments: &[ExprId]) {
        let (Some(verb), Some((&pointer, values))) =
            (PREFIXES.iter().find_map(|it| name.strip_prefix(it)), arguments.split_first())
        else {
            return;
        };
        if self.has_ownership() || verb.ends_with("fence") || verb.ends_with("lock_free") || verb == "init" {
            return;
        }
        let orders = match () {
            _ if name.starts_with("__sync_") => 0,
            _ if verb.starts_with("compare_exchange") => 2,
            _ => 1,
        };
        let orders = &values[values.len().saturating_sub(orders)..];
        let are_all = |weak: &[i64]| {
            let is_weak =
                |&it: &ExprId| matches!(self.expr(it).kind, ExprKind::Integer(order) if weak.contains(&order));
            // A fence anywhere may strengthen it.
            !orders.is_empty() && orders.iter().all(is_weak) && !self.file.has_fence
        };
        let is_write = !verb.starts_with("load");
        let acquires = !verb.starts_with("store") && !are_all(&[RELAXED, RELEASE]);
        let operation = Operation { is_write, acquires, releases: is_write && !are_all(&[RELAXED]) };
        let object = format!("(*{})", self.copy(pointer));
        let tail = self.atomic_tail(pointer, self.target(pointer), &object, operation);
        self.edits.wrap(self.expr(pointer).span, format!("((__typeof__{object}*)rcc_atomic(&rcc_object,("), tail);
        self.enclose(call, values, operation);
    }

    /// It is compared with plain accesses to the same bytes.
    fn atomic_tail(&mut self, id: ExprId, storage: Storage, object: &str, operation: Operation) -> String {
        let site = match self.verdict(id, storage, operation.is_write) {
            Some(Treatment::CheckOrder) => {
                self.site(id, &Treatment::CheckOrder, sites::ATOMIC | u32::from(operation.is_write))
            }
            _ => "0".to_owned(),
        };
        format!("),sizeof{object},{},{site}))", u8::from(operation.releases))
    }

    fn enclose(&mut self, whole: ExprId, values: &[ExprId], operation: Operation) {
        // A value may be evaluated after the object is, and what it reads must still come before the release.
        for &value in values.iter().filter(|_| operation.releases) {
            if self.reads_memory(value) {
                let again = ");if(rcc_object)rcc_release(rcc_object);rcc_operand;})";
                self.edits.wrap(self.expr(value).span, "({__auto_type rcc_operand=((void)0,", again);
            }
        }
        let cleanup = if operation.acquires { "__attribute__((cleanup(rcc_acquired)))" } else { "" };
        self.edits.wrap(self.expr(whole).span, format!("({{rcc_pointer rcc_object {cleanup}=0;"), ";})");
    }

    fn reads_memory(&self, id: ExprId) -> bool {
        match &self.expr(id).kind {
            &ExprKind::AddressOf(place) if self.storage(place) != Storage::Pointee => false,
            ExprKind::Call { .. } | ExprKind::Block(_) => true,
            kind if kind.is_lvalue() && self.may_be_shared(self.storage(id)) => true,
            kind => kind.operands().into_iter().any(|it| self.reads_memory(it)),
        }
    }
}
