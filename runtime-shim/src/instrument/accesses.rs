//! Wraps reads and writes in their checks.
//!
//! A place `x` becomes `(*(typeof(x) *)check(&(x)))`, which is still an lvalue and evaluates `x` once.

use rcc_analyzer::c::ast::{ExprId, ExprKind, Qualifiers};
use rcc_inference::Treatment;

use super::walk::{Heat, Walk};
use crate::parcel::literal;

/// How many earlier checks are remembered, which keeps a long run of statements linear.
const REMEMBERED: usize = 32;

/// The address that a check takes, and how to put something around it.
struct Handle {
    /// The place, or for a bit-field its struct.
    wrapped: ExprId,
    is_pointer: bool,
    /// The type of the pointer.
    pointer: String,
    offset_and_size: String,
}

impl Walk<'_, '_> {
    pub fn is_atomic(&self, place: ExprId) -> bool {
        self.expr(place).ty.qualifiers.contains(Qualifiers::ATOMIC) && !self.is_array(place)
    }

    pub fn access(&mut self, place: ExprId, is_write: bool) {
        if self.is_atomic(place) {
            return self.atomic_place(place, place, None, is_write);
        }
        if let Some(treatment) = self.fresh_check(place, is_write) {
            let handle = self.handle(place);
            let (before, after) = self.check_around(place, &handle, &treatment, is_write);
            self.wrap_address(&handle, &before, &after);
        }
    }

    /// An assignment or a step, which is `whole`.
    pub fn update(&mut self, whole: ExprId, place: ExprId, value: Option<ExprId>) {
        if self.is_atomic(place) {
            return self.atomic_place(whole, place, value, true);
        }
        let is_counted = self.has_counted_pointer(place);
        // The value may come from the call that takes the lock, so the check must follow it.
        let is_late = value.is_some_and(|it| self.effects_of(it).may_synchronise);
        if !is_counted && !is_late {
            return self.access(place, true);
        }
        let treatment = self.fresh_check(place, true);
        if treatment.is_none() && !is_counted {
            return;
        }
        let (handle, address) = (self.handle(place), self.temporary());
        self.wrap_address(&handle, &format!("({address}="), ")");
        let mut checks = String::new();
        if let Some(treatment) = treatment {
            let (before, after) = self.check_around(place, &handle, &treatment, true);
            checks = format!("{before}{address}{after},");
        }
        if is_counted {
            checks += &self.count_pointers(place, &address);
        }
        let (span, is_step) = (self.expr(whole).span, value.is_none());
        let ty = if self.bit_field(place).is_some() {
            format!("0+{}", self.copy(place))
        } else {
            format!("(void)0,{}", self.copy(place))
        };
        if is_step || self.expr(place).ty.qualifiers.contains(Qualifiers::VOLATILE) {
            self.edits.wrap(
                span,
                format!("({{__typeof__({ty}) rcc_value=("),
                format!(");{checks}(void)0;rcc_value;}})"),
            );
        } else {
            let member =
                if let (Some(_), ExprKind::Member { name, .. }) = (self.bit_field(place), &self.expr(place).kind) {
                    format!(".{name}")
                } else {
                    String::new()
                };
            let (open, close) = self.dereference(&handle);
            self.edits.wrap(span, "(", format!(",{checks}{open}{address}{close}{member})"));
        }
    }

    /// None if no check is needed, or if an earlier one serves.
    fn fresh_check(&mut self, place: ExprId, is_write: bool) -> Option<Treatment> {
        let treatment = self.needed_check(place, is_write).filter(|_| !self.hoisted.contains(&place))?;
        if self.file.options.checks_all {
            return Some(treatment);
        } else if let Some(&(earlier, _)) = self.checked.iter().find(|it| it.1 >= is_write && self.is_same(it.0, place))
        {
            self.sites.serves(self.expr(earlier).span, self.expr(place).span, is_write);
            return None;
        } else if self.checked.len() < REMEMBERED && self.has_stable_address(place, &Default::default()) {
            self.checked.push((place, is_write));
        }
        Some(treatment)
    }

    /// In `p->x`, the struct has no text of its own.
    pub fn record_type(&self, object: ExprId) -> String {
        match self.expr(object).kind {
            ExprKind::Deref(pointer) => format!("__typeof__(*{})", self.copy(pointer)),
            _ => format!("__typeof__{}", self.copy(object)),
        }
    }

    fn handle(&self, place: ExprId) -> Handle {
        let Some((object, member)) = self.bit_field(place) else {
            let copy = self.copy(place);
            return Handle {
                wrapped: place,
                is_pointer: false,
                pointer: format!("__typeof__{copy}*"),
                offset_and_size: format!("0,sizeof{copy}"),
            };
        };
        let (wrapped, is_pointer) =
            if let ExprKind::Deref(pointer) = self.expr(object).kind { (pointer, true) } else { (object, false) };
        let record = self.record_type(object);
        Handle {
            wrapped,
            is_pointer,
            pointer: format!("{record}*"),
            offset_and_size: format!("{},1", self.bit_field_offset(&record, member)),
        }
    }

    fn wrap_address(&mut self, handle: &Handle, before: &str, after: &str) {
        let (open, close) =
            if handle.is_pointer { (format!("(({})", handle.pointer), ")") } else { self.dereference(handle) };
        let ampersand = if handle.is_pointer { "" } else { "&" };
        self.edits.wrap(
            self.expr(handle.wrapped).span,
            format!("{open}{before}{ampersand}("),
            format!("){after}{close}"),
        );
    }

    /// The text to put around an address to get the place. A member of a packed struct may be out of alignment.
    fn dereference(&self, handle: &Handle) -> (String, &'static str) {
        match handle.pointer.strip_suffix('*').filter(|_| self.file.has_packing) {
            Some(ty) => (format!("(((struct __attribute__((packed)){{{ty} it;}}*)"), ")->it)"),
            None => (format!("(*({})", handle.pointer), ")"),
        }
    }

    /// GCC reads `n` last in `n + f()`, but only if it sees the variable itself.
    pub fn operand(&mut self, id: ExprId) {
        if !matches!(self.expr(id).kind, ExprKind::Global(_) | ExprKind::Local(_)) || self.is_atomic(id) {
            return self.value(id);
        }
        if let Some(treatment) = self.fresh_check(id, false) {
            let (before, after) = self.check_around(id, &self.handle(id), &treatment, false);
            self.edits.wrap(self.expr(id).span, format!("({before}&{}{after},", self.copy(id)), ")");
        }
    }

    /// The function of `prelude.h` that checks one access.
    pub fn checker(&self, heat: Heat) -> &'static str {
        match heat {
            _ if self.has_ownership() => "rcc_owned_access",
            Heat::Hot if !self.file.options.has_intel_syntax => "rcc_hot_access",
            Heat::Hot | Heat::Warm => "rcc_warm_access",
            Heat::Cold => "rcc_access",
        }
    }

    /// The text to put around the address. Together they give the address again.
    fn check_around(
        &mut self,
        place: ExprId,
        handle: &Handle,
        treatment: &Treatment,
        is_write: bool,
    ) -> (String, String) {
        let site = self.site(place, treatment, is_write.into());
        let plain = || {
            (
                format!("{}(", self.checker(self.heat)),
                format!(",{},{},{site})", handle.offset_and_size, u8::from(is_write)),
            )
        };
        lock_check(treatment, &site).unwrap_or_else(plain)
    }
}

/// The text to put around an address, if its data is `locked`.
pub fn lock_check(treatment: &Treatment, site: &str) -> Option<(String, String)> {
    const POINTER_CLASS: u8 = 5;
    let (lock, name) = (treatment.lock()?, literal(treatment.lock()?));
    Some(match treatment {
        Treatment::CheckStripe(_) => ("rcc_striped(".to_owned(), format!(",{lock},sizeof({lock}),{name},{site})")),
        _ => {
            let address =
                format!("__builtin_choose_expr(__builtin_classify_type({lock})=={POINTER_CLASS},{lock},&{lock})");
            ("rcc_locked(".to_owned(), format!(",{address},{name},{site})"))
        }
    })
}
