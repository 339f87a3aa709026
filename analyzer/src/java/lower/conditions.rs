//! Conditions as branches, so that `tryLock() && …` holds the lock on the right; and patterns.

use super::{Lowering, Typed};
use crate::BlockId;
use crate::ir::{Exit, OpKind, Value};
use crate::java::outline::TypeName;
use crate::java::syntax::{Kind, Node, Role};
use crate::java::types::Type;

impl<'a> Lowering<'a> {
    /// Branches on a condition, and goes on in `next`. No condition is true.
    pub(super) fn branch(&mut self, condition: Option<Node<'a>>, then: BlockId, otherwise: BlockId, next: BlockId) {
        let Some(node) = condition.map(Node::unparenthesized) else {
            return self.builder().end(Exit::Goto(then), next);
        };
        self.deeper(|this| match (node.kind(), node.text()) {
            (Kind::UnaryExpression, "!") => this.branch(node.first(), otherwise, then, next),
            (Kind::BinaryExpression, operator @ ("&&" | "||")) => {
                let right = this.builder().block();
                let (left_then, left_otherwise) = if operator == "&&" { (right, otherwise) } else { (then, right) };
                this.branch(node.child(Role::Left), left_then, left_otherwise, right);
                this.branch(node.child(Role::Right), then, otherwise, next);
            }
            (Kind::True, _) => this.builder().end(Exit::Goto(then), next),
            _ => {
                let condition = this.expression(node).value;
                this.builder().end(Exit::Branch { condition, then, otherwise }, next);
            }
        });
    }

    pub(super) fn condition_value(&mut self, node: Node<'a>) -> Typed {
        let after = self.builder().block();
        self.branch(Some(node), after, after, after);
        self.typed(Value::Unknown, Type::BOOLEAN)
    }

    /// Declares the variables of a pattern, or of `instanceof T name`.
    pub(super) fn bind_pattern(&mut self, pattern: Node<'a>, tested: Typed) {
        let (written, name) = match pattern.kind() {
            Kind::Pattern => {
                return pattern.first().into_iter().for_each(|inner| self.bind_pattern(inner, tested.clone()));
            }
            Kind::RecordPattern => return self.deeper(|this| this.bind_components(pattern, tested)),
            Kind::InstanceofExpression => (pattern.child(Role::Right), pattern.child(Role::Name)),
            _ => (pattern.first(), pattern.child_of(Kind::Identifier)),
        };
        if name.is_some() {
            let written = written.map_or(TypeName::Unknown, TypeName::read);
            let ty = if written.is_inferred() { tested.ty } else { self.resolve(&written) };
            let bound = self.narrowed(tested.value, ty);
            self.declare(name, bound);
        }
    }

    fn bind_components(&mut self, pattern: Node<'a>, tested: Typed) {
        let index = self.index;
        let record = self.resolve(&pattern.first().map_or(TypeName::Unknown, TypeName::read));
        let fields = index.erasure(&record).into_iter().flat_map(|class| &index.program.classes[class].fields);
        let mut fields = fields.filter(|&&field| !index.program.fields[field].is(crate::FieldFlags::STATIC));
        for component in pattern.children_of(Kind::RecordPatternBody).flat_map(Node::children) {
            let value = match fields.next() {
                Some(&field) => {
                    let ty = index.member_type(&index.field_types[field], index.program.fields[field].owner, &record);
                    let place = self.typed(Value::Field(Some(tested.value), field), ty);
                    self.emit(OpKind::Read(place.value), component);
                    place
                }
                None => self.unknown(),
            };
            self.bind_pattern(component, value);
        }
    }
}
