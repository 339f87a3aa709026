//! Calls of code that is not in the tree. To a proof, a library keeps its arguments unless a row says that it borrows them.

use super::pointers::{Place, Pointer};
use super::regions::LevelId;
use super::seeds::Seed;
use super::walk::Walk;
use super::{Manner, RegionId, Timing};
use crate::c::ast::{ExprId, ExprKind, Qualifiers, RoutineId, Type, TypeKind};
use crate::c::link::{Kind, kind};
use crate::models::c::{self, Atomic, CModel, Returns};
use crate::models::{Effect, Mode, unmodelled};
use crate::name::name;
use crate::{Span, UserEffect};

impl Walk<'_, '_> {
    pub fn library_call(&mut self, id: ExprId, routine: RoutineId, operands: &[ExprId]) -> Option<Pointer> {
        let (name, span) = (self.view.unit.routines[routine].name.name, self.home.code.exprs[id].span);
        let operand = |position: u8| operands.get(usize::from(position)).copied();
        let (used, result): (&[Option<ExprId>], _) = match (self.view.model(routine), self.view.configured(routine)) {
            (Some(CModel::Memory(uses, returns)), _) => return self.summarized(id, name, uses, returns, operands),
            (Some(CModel::Hidden(uses, state, mode)), _) => {
                self.use_hidden_state(routine, state, mode == Mode::Write, span);
                let result = match uses {
                    "" => self.unsummarized(id, routine, operands),
                    _ => self.summarized(id, name, uses, Returns::Kept, operands),
                };
                // What it returns is the state itself, which the next call overwrites.
                let state = self.channel(state);
                result
                    .filter(|_| mode == Mode::Write && !uses.starts_with('w'))
                    .into_iter()
                    .for_each(|it| self.flow(state.into(), it, id));
                return result;
            }
            (Some(CModel::Atomic(operation)), _) => return self.atomic(operation, operands),
            (Some(CModel::Spawn { handle, routine, argument }), _) => {
                let handle = handle.and_then(operand);
                if let Some((place, ty, at)) = handle.and_then(|it| self.lent(it)) {
                    self.access_as(Manner::Summarized(name), place, ty, [at, span], true);
                }
                self.start_thread(id, operand(routine), operand(argument), Timing::Thread);
                let used = [handle, operand(routine), operand(argument)];
                // Another function is called back when the work is done.
                for &done in operands.iter().filter(|&&it| !used.contains(&Some(it))) {
                    if self.is_function(done) {
                        self.give_callback(id, done, operands, true);
                    }
                }
                (&{ used }, None)
            }
            (Some(CModel::Pool { routine, argument, .. }), _) => {
                if let Some(level) = self.start_thread(id, operand(routine), operand(argument), Timing::Kept) {
                    let (item, queue) = (self.system.part_of_signature(level, 1), self.queue(span));
                    self.flow(queue.into(), item.into(), id);
                }
                (&[operand(routine), operand(argument)], None)
            }
            (Some(CModel::Once), _) => {
                self.give_callback(id, operand(1)?, &operands[2..], false);
                (&[operand(1)], None)
            }
            (Some(CModel::CleanupPush), _) => {
                let (handler, argument) = (self.value(operand(0)?), operand(1).map(|it| (it, self.value(it))));
                self.transfer(id, operand(0)?, handler?.level, Timing::Inline);
                return self.bind(id, (handler?.level, None), argument.as_slice(), None);
            }
            (Some(CModel::Sync(Effect::Destroy)), _) if unmodelled::frees(name) => {
                if let Some((place, ty, at)) = self.lent(operand(0)?) {
                    self.access_as(Manner::Freed, place, ty, [at, span], true);
                }
                return None;
            }
            (Some(CModel::Sync(Effect::Join) | CModel::SyncIfZero(Effect::TryJoin)), _)
                if let Some(out) = operand(1) =>
            {
                if let Some((place, ty, at)) = self.lent(out) {
                    self.access_as(Manner::Summarized(name), place, ty, [at, span], true);
                    let (result, to) = (self.channel("results"), self.contents(place));
                    self.flow(result.into(), to, id);
                }
                (&[operand(1)], None)
            }
            (Some(CModel::Sync(Effect::Signal)), _) if let Some(item) = operand(1) => {
                let queue = self.queue(span);
                self.value(item).into_iter().for_each(|from| self.flow(from, queue.into(), item));
                (&[operand(1)], None)
            }
            (Some(CModel::Sync(Effect::Await)), _) if name.as_str().contains("pop") => (&[], Some(self.queue(span))),
            (None, Some(UserEffect::Spawn | UserEffect::SpawnSerial)) => {
                let at = operands.iter().position(|&it| self.is_function(it)).unwrap_or(0);
                let used = [operands.get(at).copied(), operands.get(at + 1).copied()];
                self.start_thread(id, used[0], used[1], Timing::Thread);
                (&{ used }, None)
            }
            (None, None | Some(UserEffect::Inline)) => return self.unsummarized(id, routine, operands),
            _ => (&[], None),
        };
        operands.iter().filter(|&&it| !used.contains(&Some(it))).for_each(|&it| _ = self.lent(it));
        result.map(Pointer::from)
    }

    fn channel(&mut self, name: &'static str) -> LevelId {
        let level = self.system.channels.get(name).copied().unwrap_or_else(|| self.system.fresh());
        self.system.regions.anchor(self.system.levels.region(level));
        self.system.channels.insert(name, level);
        level
    }

    fn queue(&mut self, span: Span) -> LevelId {
        let level = self.channel("queue");
        self.system.seeds.push((self.system.levels.region(level), Seed::Thread(span)));
        level
    }

    /// Gives the level of the routine. That of a pool gets its item first, and then the argument.
    fn start_thread(
        &mut self,
        id: ExprId,
        routine: Option<ExprId>,
        data: Option<ExprId>,
        timing: Timing,
    ) -> Option<LevelId> {
        let position = if timing == Timing::Kept { 2 } else { 1 };
        let (level, value) = (self.value(routine?).map(|it| it.level), data.and_then(|it| self.value(it)));
        let (formal, result) =
            (self.system.part_of_signature(level?, position), self.system.part_of_signature(level?, 0));
        self.transfer(id, routine?, level?, timing);
        let results = self.channel("results");
        self.flow(result.into(), results.into(), id);
        let Some((data, from)) = data.zip(value) else { return level };
        // What a sharing cast gives has no other reference, so the new thread may have it to itself.
        let is_handed_over = matches!(self.home.code.exprs[self.uncast(data)].kind, ExprKind::SharingCast { .. });
        if is_handed_over {
            self.flow(from, formal.into(), data);
            return level;
        }
        let shared = self.system.fresh();
        let region = self.system.levels.region(shared);
        self.system.regions.anchor(region);
        self.system.seeds.push((region, Seed::Thread(self.home.code.exprs[id].span)));
        self.flow(from, shared.into(), data);
        self.flow(shared.into(), formal.into(), data);
        level
    }

    fn is_function(&self, id: ExprId) -> bool {
        let ty = self.home.code.exprs[self.uncast(id)].ty;
        matches!(self.view.unit.types[self.view.target(ty).unwrap_or(ty).id], TypeKind::Function { .. })
    }

    /// What an argument points to, with the type that it has before any cast. Its address goes no further.
    fn lent(&mut self, id: ExprId) -> Option<(Place, Type, Span)> {
        let id = self.uncast(id);
        let expr = &self.home.code.exprs[id];
        let Some(target) = self.view.target(expr.ty).filter(|_| !self.is_function(id)) else {
            self.value(id);
            return None;
        };
        let span =
            if let ExprKind::AddressOf(place) = expr.kind { self.home.code.exprs[place].span } else { expr.span };
        Some((self.pointee(id)?, target, span))
    }

    /// Of what follows a format, only a string is read.
    pub fn lend_text(&mut self, id: ExprId, manner: Manner, call: Span) -> Option<RegionId> {
        let (place, ty, span) = self.lent(id)?;
        if self.view.unit.types[ty.id] == TypeKind::Integer {
            // The address of a lone number is no string, but `%n` writes to it.
            let exprs = &self.home.code.exprs;
            let is_number = matches!(exprs[self.uncast(id)].kind, ExprKind::AddressOf(it) if !matches!(exprs[it].kind, ExprKind::Index { .. }));
            self.access_as(manner, place, ty, [span, call], is_number && self.system.outside.is_for_proof);
        }
        Some(place.region)
    }

    /// Outside code gets the address of a place.
    fn lose_place(&mut self, place: Place, ty: Type, at: ExprId) {
        if self.system.outside.is_for_proof
            && !self.is_handle(place, ty)
            && !matches!(kind(self.view.unit, ty), Kind::Sync)
        {
            let level = self.address(place, ty).level;
            self.lose(level, at);
        }
    }

    /// The bytes of a place go out or come in.
    fn serialize(&mut self, place: Place, ty: Type, at: ExprId) {
        if self.system.outside.is_for_proof && self.holds_pointer(ty) {
            let level = self.contents(place).level;
            self.lose(level, at);
        } else if !matches!(self.view.unit.types[ty.id], TypeKind::Integer | TypeKind::Floating)
            || place.field.is_none()
        {
            self.system.outside.serialized.push((place.region, self.home.code.exprs[at].span));
        }
    }

    fn summarized(
        &mut self,
        id: ExprId,
        name: crate::Name,
        uses: &str,
        returns: Returns,
        operands: &[ExprId],
    ) -> Option<Pointer> {
        let (manner, call) = (Manner::Summarized(name), self.home.code.exprs[id].span);
        if name == name!("pthread_exit") || name.as_str().ends_with("setspecific") || name.as_str().ends_with("_set") {
            let channel = self.channel(if returns == Returns::Never { "results" } else { "keys" });
            let (&last, from) = (operands.last()?, self.value(*operands.last()?)?);
            self.flow(from, channel.into(), last);
            return None;
        }
        // A key's destructor is given what the thread had stored.
        if uses == "wk"
            && let Some(level) = operands.get(1).and_then(|&it| self.value(it)).map(|it| it.level)
        {
            let (keys, formal) = (self.channel("keys"), self.system.part_of_signature(level, 1));
            self.flow(keys.into(), formal.into(), operands[1]);
        }
        let mut places = Vec::new();
        for (position, &operand) in operands.iter().enumerate() {
            let letter = c::use_of(uses, position);
            places.push(match letter {
                Some(b'r') if uses.ends_with("r*") => {
                    self.lend_text(operand, manner, call);
                    None
                }
                Some(b'k' | b'c') if self.is_function(operand) => {
                    self.give_callback(id, operand, operands, letter == Some(b'k'));
                    None
                }
                _ => self.lent(operand),
            });
            let Some((place, ty, span)) = places[position] else { continue };
            if let Some(mode) = letter.and_then(c::access_of) {
                self.access_as(manner, place, ty, [span; 2], mode == Mode::Write);
            }
            match letter {
                Some(b'i' | b'o') => self.serialize(place, ty, operand),
                Some(b'e') if let Some((into, ty, _)) = places[0] => {
                    let (from, to) = (Pointer { name: None, ..self.address(into, ty) }, self.contents(place));
                    self.flow(from, to, operand);
                }
                None | Some(b'k') => self.lose_place(place, ty, operand),
                _ => {}
            }
        }
        if let ("wr", Returns::Argument(0), [Some((to, ty, _)), Some((from, source, _)), ..]) =
            (uses, returns, &places[..])
        {
            self.copy((*from, *source), (*to, *ty), id);
        }
        match returns {
            Returns::Argument(position) if let Some(&Some((place, ty, _))) = places.get(usize::from(position)) => {
                Some(Pointer { name: None, ..self.address(place, ty) })
            }
            Returns::Moved if let Some(&Some((place, ty, span))) = places.first() => {
                self.access_as(Manner::Freed, place, ty, [span, call], true);
                Some(Pointer { name: None, ..self.address(place, ty) })
            }
            Returns::Inner if let Some(&Some((place, ..))) = places.first() => {
                let (text, ty) = (self.contents(place), self.home.code.exprs[id].ty);
                // It ends each word where it stands.
                self.access_as(Manner::Entrusted, self.deref(text), ty, [call; 2], true);
                Some(Pointer { name: None, ..text })
            }
            Returns::Kept => {
                // A later call may go on with a text that this one writes, as `strtok` does.
                if let Some((place, ty, _)) = places.first().copied().flatten().filter(|_| uses.starts_with("wr")) {
                    self.lose_place(place, ty, id);
                }
                self.result_from_outside(id)
            }
            Returns::PerThread => {
                Some(self.channel(if name == name!("__errno_location") { "errno" } else { "keys" }).into())
            }
            _ => self.new_object(id, returns == Returns::NewObject),
        }
    }

    fn result_from_outside(&mut self, call: ExprId) -> Option<Pointer> {
        self.holds_pointer(self.home.code.exprs[call].ty).then(|| self.foreign_pointer(call))
    }

    fn new_object(&mut self, call: ExprId, is_certain: bool) -> Option<Pointer> {
        (is_certain || self.holds_pointer(self.home.code.exprs[call].ty)).then(|| self.system.fresh().into())
    }

    /// `memcpy` moves the pointers in what it copies.
    fn copy(&mut self, (from, source): (Place, Type), (to, ty): (Place, Type), call: ExprId) {
        let is_record = |ty| matches!(kind(self.view.unit, ty), Kind::Record(_));
        let has_pointers =
            |ty| is_record(ty) || self.holds_pointer(ty) || self.view.unit.types[ty.id] == TypeKind::Void;
        if source.id != ty.id && (has_pointers(source) || has_pointers(ty))
            || self.view.unit.types[ty.id] == TypeKind::Void
        {
            self.serialize(from, source, call);
            self.serialize(to, ty, call);
        }
        let is_untyped = self.view.unit.types[ty.id] == TypeKind::Void;
        let (from, to) = match self.has_group(ty) {
            true => (self.address(from, ty), self.address(to, ty)),
            false if is_untyped || self.holds_pointer(ty) => (self.contents(from), self.contents(to)),
            false => return,
        };
        self.flow(from, to, call);
    }

    fn use_hidden_state(&mut self, routine: RoutineId, state: &'static str, is_write: bool, span: Span) {
        let Some((field, (function, _))) = self.view.links.hidden[routine].zip(self.home.function) else { return };
        let level = self.channel(state);
        let region = self.system.levels.region(level);
        self.system.seeds.push((region, Seed::Global(function, field, span)));
        let (manner, through) = (Manner::Direct, None);
        let (field, instance, lock) = (Some(field), None, None);
        let operation = span;
        self.system.accesses.push(super::Access {
            function,
            span,
            operation,
            is_write,
            manner,
            region,
            instance,
            field,
            through,
            is_variable: true,
            lock,
        });
    }

    /// A library passes its callback what it was given: at once, or later and on any thread.
    fn give_callback(&mut self, call: ExprId, callback: ExprId, others: &[ExprId], is_kept: bool) {
        let Some(level) = self.value(callback).map(|it| it.level) else { return };
        self.transfer(call, callback, level, if is_kept { Timing::Kept } else { Timing::Inline });
        let (parameters, span) = (self.system.levels.signature(level).len(), self.home.code.exprs[call].span);
        let is_data = |&&it: &&ExprId| self.view.target(self.home.code.exprs[self.uncast(it)].ty).is_some();
        let data: Vec<ExprId> = others.iter().filter(is_data).copied().filter(|&it| !self.is_function(it)).collect();
        for position in 1..parameters {
            let formal = self.system.levels.region(self.system.levels.signature(level)[position]);
            self.system.seeds.extend(is_kept.then_some((formal, Seed::Callback(span))));
        }
        for &operand in data.iter().filter(|_| !is_kept) {
            let Some((place, ty, _)) = self.lent(operand) else { continue };
            let actual = (operand, Some(self.address(place, ty)));
            self.bind(call, (level, None), &vec![actual; parameters.saturating_sub(1)], None);
        }
        if let Some(&result) = self.system.levels.signature(level).first().filter(|_| is_kept) {
            self.lose(result, call);
        }
    }

    fn unsummarized(&mut self, id: ExprId, routine: RoutineId, operands: &[ExprId]) -> Option<Pointer> {
        let is_kept = self.view.configured(routine).is_none();
        let (routine, call) = (&self.view.unit.routines[routine], self.home.code.exprs[id].span);
        let parameters = match &self.view.unit.types[routine.ty.id] {
            TypeKind::Function { parameters, .. } => &parameters[..],
            _ => &[],
        };
        let has_callback = is_kept && operands.iter().any(|&it| self.is_function(it));
        for (position, &operand) in operands.iter().enumerate() {
            if self.is_function(operand) {
                self.give_callback(id, operand, operands, is_kept);
            } else if let Some((place, ty, span)) = self.lent(operand) {
                self.system.seeds.extend(has_callback.then_some((place.region, Seed::Callback(call))));
                if is_kept {
                    self.lose_place(place, ty, operand);
                }
                let declared = parameters.get(position).and_then(|&it| self.view.target(it));
                let is_constant = declared.into_iter().chain([ty]).any(|it| it.qualifiers.contains(Qualifiers::CONST));
                if !self.is_handle(place, ty) {
                    self.access_as(Manner::Unsummarized(routine.name.name), place, ty, [span, call], !is_constant);
                }
            }
        }
        let allocates = routine.attributes.iter().any(|&it| self.view.unit.attributes[it].name == name!("malloc"));
        if let TypeKind::Function { returns, .. } = self.view.unit.types[routine.ty.id] {
            let is_record = |ty| matches!(kind(self.view.unit, ty), Kind::Record(_));
            self.system.outside.names_externals |= !allocates && self.view.target(returns).is_some_and(is_record);
        }
        if allocates { self.new_object(id, false) } else { self.result_from_outside(id) }
    }

    /// A `FILE` locks itself, and nothing is known of what a pointer in a library's struct points to.
    fn is_handle(&self, place: Place, ty: Type) -> bool {
        let is_stream = matches!(self.view.unit.types[ty.id], TypeKind::Foreign(name) if name == name!("FILE"));
        is_stream || (place.field.is_none() && self.view.unit.types[ty.id] == TypeKind::Unknown)
    }

    /// The library will use what a pointer in its struct points to. That counts as a use now.
    pub fn store_in_library(&mut self, from: Pointer, source: ExprId) {
        let expr = &self.home.code.exprs[self.uncast(source)];
        self.lose(from.level, source);
        if self.is_function(source) {
            self.give_callback(source, source, &[], true);
        } else if let Some(ty) = self.view.target(expr.ty) {
            let (manner, is_write) = (Manner::Entrusted, !ty.qualifiers.contains(Qualifiers::CONST));
            self.access_as(manner, self.deref(from), ty, [expr.span; 2], is_write);
        }
    }

    fn atomic(&mut self, operation: Atomic, operands: &[ExprId]) -> Option<Pointer> {
        let (&first, rest) = operands.split_first()?;
        let target = self.lent(first);
        let depth = |this: &Self, ty| std::iter::successors(Some(ty), |&it| this.view.target(it)).count();
        let Some((place, ty, span)) = target else {
            rest.iter().for_each(|&it| _ = self.value(it));
            return None;
        };
        self.access_as(Manner::Atomic, place, ty, [span; 2], operation != Atomic::Load);
        let contents = self.holds_pointer(ty).then(|| self.contents(place));
        for (position, &source) in rest.iter().enumerate() {
            // An expected value is passed by its address, and so are the operands of the generic builtins.
            let is_indirect = depth(self, self.home.code.exprs[source].ty) > depth(self, ty);
            let from = match is_indirect.then(|| self.lent(source)) {
                Some(Some((other, ty, at))) => {
                    let is_result =
                        position == usize::from(operation == Atomic::Exchange) && operation != Atomic::Store;
                    self.access_as(Manner::Direct, other, ty, [at; 2], is_result);
                    contents.map(|_| self.contents(other))
                }
                Some(None) => None,
                None => self.value(source),
            };
            from.zip(contents).into_iter().for_each(|(from, to)| self.flow(from, to, source));
        }
        contents
    }
}
