//! Structs and arrays as wholes: copies, initialisers, and what `memcpy` and its like do to them.

use super::Lowering;
use super::places::Place;
use crate::c::ast::{Designator, ExprId, Initializer, MemberRef, Qualifiers, Type};
use crate::c::link::Kind;
use crate::ir::Value;
use crate::{Span, ValueId};

/// A use of a whole struct counts as a use of this many of its scalars.
const MAX_SCALARS: usize = 96;

impl Lowering<'_> {
    /// The scalars of an object, in order. An array gives those of one element, at an unknown index.
    pub(super) fn scalars(&mut self, place: Place, ty: Type) -> Vec<(Place, Type)> {
        let (mut scalars, mut pending) = (Vec::new(), vec![(place, ty)]);
        for _ in 0..4 * MAX_SCALARS {
            let Some((place, ty)) = pending.pop().filter(|_| scalars.len() < MAX_SCALARS) else { break };
            match (place, self.kind(ty)) {
                (Place::Object(object), Kind::Record(record)) => {
                    let members = self.unit.records[record].members.iter().take(MAX_SCALARS);
                    for (position, member) in members.enumerate().rev() {
                        let field = self.field(MemberRef { record, position: position as u32 });
                        let qualifiers = member.ty.qualifiers | (ty.qualifiers & Qualifiers::ATOMIC);
                        let ty = Type { qualifiers, ..member.ty };
                        pending.extend(field.map(|field| (self.member(Some(object), field, ty), ty)));
                    }
                }
                (Place::Object(array), Kind::Array(element)) => {
                    pending.push((self.any_element(array, element), element))
                }
                (Place::Object(_), _) => {}
                _ => scalars.push((place, ty)),
            }
        }
        scalars
    }

    pub(super) fn any_element(&mut self, array: ValueId, ty: Type) -> Place {
        let index = self.unknown();
        let pointer = self.indexed(array, index);
        self.pointee(pointer, ty)
    }

    pub(super) fn read_whole(&mut self, place: Place, ty: Type, span: Span) -> Vec<ValueId> {
        self.scalars(place, ty).into_iter().map(|(scalar, ty)| self.load(scalar, ty, span)).collect()
    }

    /// Scalars past the end of `values` get one that is not known.
    pub(super) fn write_whole(&mut self, place: Place, ty: Type, values: &[ValueId], span: Span) {
        for (position, (scalar, ty)) in self.scalars(place, ty).into_iter().enumerate() {
            let value = values.get(position).copied().unwrap_or_else(|| self.typed(Value::Unknown, ty));
            self.store(scalar, value, ty, span);
        }
    }

    /// Evaluates an expression of any type, and gives the values of its scalars.
    pub(super) fn whole_value(&mut self, id: ExprId) -> Vec<ValueId> {
        let expr = self.expr(id);
        match self.kind(expr.ty) {
            Kind::Record(_) => {
                let place = self.place(id);
                self.read_whole(place, expr.ty, expr.span)
            }
            _ => vec![self.rvalue(id)],
        }
    }

    pub(super) fn initialize(&mut self, whole: Place, ty: Type, initializer: &Initializer, span: Span) {
        for (designators, value) in initializer {
            let values = self.whole_value(*value);
            let (place, ty) = designators.iter().fold((whole, ty), |(place, ty), &it| self.designated(place, ty, it));
            self.write_whole(place, ty, &values, span);
        }
    }

    fn designated(&mut self, place: Place, ty: Type, designator: Designator) -> (Place, Type) {
        match (place, designator, self.kind(ty)) {
            (Place::Object(object), Designator::Member(member), _) if let Some(field) = self.field(member) => {
                let ty = self.unit.records[member.record].members[member.position as usize].ty;
                (self.member(Some(object), field, ty), ty)
            }
            (Place::Object(array), Designator::Element(index), Kind::Array(element)) => {
                let index = index.map(|it| self.integer(it as i32)).unwrap_or_else(|| self.unknown());
                let pointer = self.indexed(array, index);
                (self.pointee(pointer, element), element)
            }
            _ => (Place::Untracked(self.unknown()), ty),
        }
    }
}
