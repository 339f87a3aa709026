//! A notation that shows how code was understood.
//!
//! Types read from left to right. A global is `::g`, a routine is `@f`, a name or member with no declaration is `?x`, and a
//! constant whose value is not known is `_`.

use crate::c::ast::{
    Code, Designator, ExprId, ExprKind, Global, Initializer, MemberRef, Routine, StatementId, StatementKind, Type,
    TypeKind, Unit,
};

pub fn ty(unit: &Unit, of: Type) -> String {
    let qualifiers = of.qualifiers.iter_names().map(|(name, _)| name.to_lowercase() + " ");
    let mode = of.mode.map(|mode| format!("{} ", unit.attributes[mode].name));
    let kind = match &unit.types[of.id] {
        TypeKind::Unknown => "?".to_owned(),
        TypeKind::Void => "void".to_owned(),
        TypeKind::Integer => "int".to_owned(),
        TypeKind::Floating => "float".to_owned(),
        TypeKind::Foreign(name) => format!("?{name}"),
        TypeKind::Pointer(target) => format!("*{}", ty(unit, *target)),
        TypeKind::Array(element) => format!("[]{}", ty(unit, *element)),
        TypeKind::Record(record) => unit.records[*record].name.name.to_string(),
        TypeKind::Function { returns, parameters } => {
            format!("fn({}) {}", list(parameters, ", ", |&it| ty(unit, it)), ty(unit, *returns))
        }
    };
    qualifiers.chain(mode).chain([kind]).collect()
}

/// Without its outermost braces.
pub fn body(unit: &Unit, routine: &Routine) -> String {
    let body = routine.body.as_ref().expect("the body was not read");
    let block = Renderer { unit, code: &body.code }.statement(body.block);
    block[1..block.len() - 1].to_owned()
}

pub fn initializer(unit: &Unit, global: &Global) -> String {
    let (code, values) = global.initializer.as_deref().expect("the initializer was not read");
    Renderer { unit, code }.initializer(values)
}

fn list<T>(items: &[T], separator: &str, render: impl Fn(&T) -> String) -> String {
    items.iter().map(render).collect::<Vec<_>>().join(separator)
}

struct Renderer<'a> {
    unit: &'a Unit,
    code: &'a Code,
}

impl Renderer<'_> {
    fn statement(&self, id: StatementId) -> String {
        let (expr, statement) = (|id| self.expr(id), |id| self.statement(id));
        let optional = |id: Option<ExprId>| id.map_or(String::new(), expr);
        match self.code.statements[id].kind {
            StatementKind::Empty => ";".to_owned(),
            StatementKind::Expr(value) => format!("{};", expr(value)),
            StatementKind::Declare(ref locals) => list(locals, " ", |(local, values)| {
                let local = &self.code.locals[*local];
                let value = if values.is_empty() { String::new() } else { format!(" = {}", self.initializer(values)) };
                let cleanup = local.cleanup.map(|it| format!(" then @{}", self.unit.routines[it].name.name));
                format!("let {}: {}{value}{};", local.name.name, ty(self.unit, local.ty), cleanup.unwrap_or_default())
            }),
            StatementKind::Block(ref items) => format!("{{{}}}", list(items, " ", |&it| statement(it))),
            StatementKind::If { condition, then, otherwise } => {
                let otherwise = otherwise.map_or(String::new(), |it| format!(", {}", statement(it)));
                format!("if({}, {}{otherwise})", expr(condition), statement(then))
            }
            StatementKind::Loop { start, condition, step, body } => {
                let start = start.map_or(";".to_owned(), statement);
                format!("loop({start}{};{}) {}", optional(condition), optional(step), statement(body))
            }
            StatementKind::DoWhile { body, condition } => format!("do {} while {};", statement(body), expr(condition)),
            StatementKind::Switch { value, body } => format!("switch {} {}", expr(value), statement(body)),
            StatementKind::Case(value) => format!("case {}:", value.map_or("_".to_owned(), |it| it.to_string())),
            StatementKind::Default => "default:".to_owned(),
            StatementKind::Label(name) => format!("{name}:"),
            StatementKind::Goto(name) => format!("goto {name};"),
            StatementKind::ComputedGoto(target) => format!("goto *{};", expr(target)),
            StatementKind::Break => "break;".to_owned(),
            StatementKind::Continue => "continue;".to_owned(),
            StatementKind::Return(value) => format!("return {};", optional(value)),
            StatementKind::Asm { ref outputs, ref inputs } => {
                format!("asm({} <- {});", self.exprs(outputs), self.exprs(inputs))
            }
        }
    }

    fn expr(&self, id: ExprId) -> String {
        let (expr, own_type) = (|id| self.expr(id), ty(self.unit, self.code.exprs[id].ty));
        match self.code.exprs[id].kind {
            ExprKind::Unknown(ref operands) => format!("unknown<{own_type}>({})", self.exprs(operands)),
            ExprKind::Integer(value) => value.to_string(),
            ExprKind::Constant => "_".to_owned(),
            ExprKind::Local(local) => self.code.locals[local].name.name.to_string(),
            ExprKind::Global(global) => format!("::{}", self.unit.globals[global].name.name),
            ExprKind::Routine(routine) => format!("@{}", self.unit.routines[routine].name.name),
            ExprKind::Undeclared(name) => format!("?{name}"),
            ExprKind::Member { object, member: Some(member), .. } => expr(object) + &self.member(member),
            ExprKind::Member { object, name, member: None } => format!("{}.?{name}", expr(object)),
            ExprKind::Deref(pointer) => format!("(*{})", expr(pointer)),
            ExprKind::Index { array, index } => format!("{}[{}]", expr(array), expr(index)),
            ExprKind::AddressOf(place) => format!("&{}", expr(place)),
            ExprKind::Not(operand) => format!("!{}", expr(operand)),
            ExprKind::Arithmetic(operand) => format!("-{}", expr(operand)),
            ExprKind::Binary(operator, left, right) => format!("{operator:?}({})", self.exprs(&[left, right])),
            ExprKind::AndAnd(left, right) => format!("({} && {})", expr(left), expr(right)),
            ExprKind::OrOr(left, right) => format!("({} || {})", expr(left), expr(right)),
            ExprKind::Conditional { condition, then, otherwise } => {
                format!("({} ? {} : {})", expr(condition), then.map_or(String::new(), expr), expr(otherwise))
            }
            ExprKind::Assign { operator, place, value } => {
                format!("{} {}= {}", expr(place), operator.map_or(String::new(), |it| format!("{it:?}")), expr(value))
            }
            ExprKind::Step { place, is_prefix, by } => {
                let sign = if by > 0 { "++" } else { "--" };
                if is_prefix { format!("{sign}{}", expr(place)) } else { format!("{}{sign}", expr(place)) }
            }
            ExprKind::Call { callee, ref arguments } => format!("{}({})", expr(callee), self.exprs(arguments)),
            ExprKind::SharingCast { source, .. } => format!("scast<{own_type}>({})", expr(source)),
            ExprKind::Cast(operand) => format!("as<{own_type}>({})", expr(operand)),
            ExprKind::Comma(left, right) => format!("({})", self.exprs(&[left, right])),
            ExprKind::CompoundLiteral(ref values) => format!("new<{own_type}>{}", self.initializer(values)),
            ExprKind::Block(block) => self.statement(block),
            ExprKind::OffsetOf(ref members) => format!("offset({})", list(members, "", |&it| self.member(it))),
        }
    }

    fn exprs(&self, ids: &[ExprId]) -> String {
        list(ids, ", ", |&id| self.expr(id))
    }

    fn member(&self, member: MemberRef) -> String {
        format!(".{}", self.unit.records[member.record].members[member.position as usize].name.name)
    }

    fn initializer(&self, values: &Initializer) -> String {
        let designator = |designator: &Designator| match *designator {
            Designator::Member(member) => self.member(member),
            Designator::Element(Some(index)) => format!("[{index}]"),
            Designator::Element(None) => "[_]".to_owned(),
        };
        match &**values {
            [(path, value)] if path.is_empty() => self.expr(*value),
            _ => {
                let part =
                    |(path, value): &(Box<[_]>, _)| format!("{}: {}", list(path, "", designator), self.expr(*value));
                format!("{{{}}}", list(values, ", ", part))
            }
        }
    }
}
