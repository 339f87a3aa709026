//! Lock parameters of classes, `<ghost Table t>`, and the arguments that types give them, `<this>`.

use super::Lowering;
use super::guards::Context;
use super::notes::Target;
use crate::ir::{Claim, LockExpression, Typed};
use crate::java::collect;
use crate::java::scope::Scope;
use crate::java::syntax::{Kind, Node, Note, Role};
use crate::java::types::Type;
use crate::name::name;
use crate::{ClassId, FunctionId, Name, ValueId};

impl Lowering<'_> {
    /// The type of a class's lock parameter of this name.
    pub(super) fn ghost_type(&self, class: ClassId, name: Name) -> Option<Type> {
        let anchor = self.anchors.classes[self.index.class_position(class)];
        let mut declared = self.tree.notes.iter().filter(|note| note.target == anchor).filter_map(parameters).flatten();
        let (ty, _) = declared.find(|(_, declared)| *declared == name)?;
        Some(self.index.simple_type(Scope::of_class(class), ty).unwrap_or_default())
    }

    pub(super) fn lock_parameters_or_arguments(&self, note: &Note, target: &Target) -> Result<Vec<Claim>, String> {
        let (program, node) = (&self.index.program, self.tree.node(note.target));
        let typed =
            |typed: Typed, context: Context| Ok(Claim::LockArguments(typed, self.lock_arguments(note, &context)?));
        match (target, node.kind()) {
            (&Target::Class(class), _) => {
                let names = parameters(note).ok_or("lock parameters are written `<ghost Table t, ghost Object l>`")?;
                Ok(vec![Claim::Ghost(class, names.into_iter().map(|(_, name)| name).collect())])
            }
            (Target::Fields(fields), _) => {
                let context =
                    |field| Context { class: program.fields[field].owner, itself: None, parameters: Vec::new() };
                fields.iter().map(|&field| typed(Typed::Field(field), context(field))).collect()
            }
            (&Target::Function(function), _) => {
                Ok(vec![typed(Typed::Result(function), self.function_context(function, node))?])
            }
            (_, Kind::FormalParameter) => {
                let (function, declaration, position) =
                    self.declarer_of(node).ok_or("a lambda's parameter takes no lock arguments")?;
                Ok(vec![typed(Typed::Parameter(function, position), self.function_context(function, declaration))?])
            }
            // A local variable has the type of its value, and `new` is read where it is lowered.
            (_, Kind::LocalVariableDeclaration | Kind::EnhancedForStatement | Kind::ObjectCreationExpression) => {
                Ok(Vec::new())
            }
            _ => Err("lock arguments belong after the class of a field, a parameter, a result or a `new`".to_owned()),
        }
    }

    fn declarer_of(&self, parameter: Node) -> Option<(FunctionId, Node<'_>, u16)> {
        let name = parameter.child(Role::Name)?.id();
        self.anchors.functions.iter().enumerate().find_map(|(function, &anchor)| {
            let declaration = Some(self.tree.node(anchor)).filter(|it| it.kind() != Kind::LambdaExpression)?;
            let position = collect::parameters(declaration).position(|(it, _)| it.is_some_and(|it| it.id() == name))?;
            Some((self.unit.function(function), declaration, position as u16))
        })
    }

    fn lock_arguments(&self, note: &Note, context: &Context) -> Result<Vec<LockExpression>, String> {
        let guards = note.operand.as_str().split(',').map(|text| self.note_guard(note, context, text.trim()));
        guards.filter_map(|guard| guard.map(|guard| guard.lock).transpose()).collect()
    }

    pub(super) fn note_new(&mut self, node: Node, object: ValueId) {
        let Some(note) = self.tree.notes.iter().find(|note| note.target == node.id() && note.keyword == name!("<"))
        else {
            return;
        };
        let (program, function) = (&self.index.program, self.current().function);
        let member = program.member_of(function);
        let context =
            self.function_context(member, self.tree.node(self.anchors.functions[self.index.function_position(member)]));
        let claim = match self.lock_arguments(note, &context) {
            Ok(arguments) => Claim::LockArguments(Typed::New(function, object), arguments),
            Err(problem) => Claim::Malformed(program.function_subject(function), problem),
        };
        self.out.declared.claims.push((note.node, claim));
    }
}

/// The types and names in `<ghost Table t, ghost Object l>`.
fn parameters(note: &Note) -> Option<Vec<(Name, Name)>> {
    let parameter = |text: &str| match text.split_whitespace().collect::<Vec<_>>()[..] {
        ["ghost", ty, name] if note.keyword == name!("<") => Some((Name::new(ty), Name::new(name))),
        _ => None,
    };
    note.operand.as_str().split(',').map(parameter).collect()
}
