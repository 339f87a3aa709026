//! An analysis that keeps its results, and after an edit redoes only those that the edit can have changed.

use rcc_analyzer::c::openmp;
use rcc_analyzer::memo::{Ledger, Memos, Pass};
use rcc_analyzer::{Cancelled, Code, Database, FileId, Language, Lowered, Progress, Span, modes};

use crate::annotations::{Annotator, Wanted};
use crate::detector::Detector;
use crate::detector::locking::Locking;
use crate::findings::analysis::{Analysis, Found, HeldWhileWaiting};
use crate::findings::apply::{self, locking};
use crate::findings::rules::mode_mismatch;
use crate::findings::{safeguards, unmodelled};
use crate::proofs::context::{Context, ContextStore};
use crate::sharing::Sharing;
use crate::{Detail, Finding, Knowledge, Outcome, Reading, UnreadFile};

/// Call it on a rayon pool with deep stacks. After a panic, make a new one.
pub struct Session {
    /// The two languages share no declarations, and are analysed side by side.
    parts: [Part; 2],
}

struct Part {
    language: Language,
    reading: Reading,
    ledger: Ledger,
    lowered: Lowered,
    results: Results,
}

/// All that depends on how declarations are numbered.
#[derive(Default)]
struct Results {
    assumed: ContextStore,
    proved: ContextStore,
    detector: Detector,
    locking: Locking,
    /// By the file that declares their subjects.
    findings: Memos<FileId, Vec<Finding>>,
}

/// Which findings get their fixes, by the file that declares their subjects. Fixes need a pass over all calls.
#[derive(Clone, Copy)]
pub(crate) enum Fixes {
    None,
    In(FileId),
    /// For a session that is used once.
    All,
}

impl Session {
    pub fn new(reading: Reading) -> Session {
        Session::with_ledger(reading, Ledger::kept)
    }

    pub(crate) fn with_ledger(reading: Reading, ledger: fn() -> Ledger) -> Session {
        let part = |language| Part {
            language,
            reading,
            ledger: ledger(),
            lowered: Lowered::new(language),
            results: Results::default(),
        };
        Session { parts: [Language::Java, Language::C].map(part) }
    }

    /// For a session that is used once, for [`Session::outcome`]. A review keeps what its two revisions share.
    pub(crate) fn free_syntax(&mut self) {
        self.parts
            .iter_mut()
            .filter(|it| !it.reading.is_strict && !it.reading.lists_protections)
            .for_each(|it| it.lowered.free_syntax());
    }

    fn parts(&mut self, db: &Database) -> Vec<&mut Part> {
        self.parts
            .iter_mut()
            .filter(|part| db.files().any(|file| Language::of(db.path(file)) == part.language))
            .collect()
    }

    /// As [`check_with`](crate::check_with), but no finding has fixes.
    pub fn check(&mut self, db: &Database, progress: &dyn Progress) -> Result<Outcome, Cancelled> {
        self.outcome(db, Fixes::None, progress)
    }

    /// As [`Session::check`], with the fixes of the findings whose subjects one file declares.
    pub fn check_with_fixes(
        &mut self,
        db: &Database,
        declared_in: FileId,
        progress: &dyn Progress,
    ) -> Result<Outcome, Cancelled> {
        self.outcome(db, Fixes::In(declared_in), progress)
    }

    /// The declarations of some files with their explanations, and the fields elsewhere whose guards those declare.
    pub fn describe(
        &mut self,
        db: &Database,
        unread: &[UnreadFile],
        files: &[FileId],
        progress: &dyn Progress,
    ) -> Result<Knowledge, Cancelled> {
        self.knowledge(db, unread, Detail::Explanations, Wanted::In(files), progress)
    }

    /// The name at an offset, and the name of the class, field or method that it declares or refers to.
    pub fn declaration_at(
        &mut self,
        db: &Database,
        file: FileId,
        offset: u32,
        progress: &dyn Progress,
    ) -> Result<Option<(Span, Span)>, Cancelled> {
        let part = self.parts.iter_mut().find(|part| part.language == Language::of(db.path(file)));
        part.map_or(Ok(None), |part| part.with_code(db, progress, |code, _, _| Ok(code.declaration_at(file, offset))))
    }

    pub(crate) fn outcome(
        &mut self,
        db: &Database,
        fixes: Fixes,
        progress: &dyn Progress,
    ) -> Result<Outcome, Cancelled> {
        let outcomes = self.parts(db).into_iter().map(|part| part.outcome(db, fixes, progress));
        Ok(joined(outcomes.collect::<Result<_, _>>()?))
    }

    pub(crate) fn knowledge(
        &mut self,
        db: &Database,
        unread: &[UnreadFile],
        detail: Detail,
        wanted: Wanted,
        progress: &dyn Progress,
    ) -> Result<Knowledge, Cancelled> {
        let (mut all, mut outcomes) = (Knowledge::default(), Vec::new());
        for part in self.parts(db) {
            let knowledge = part.knowledge(db, unread, detail, wanted, progress)?;
            all.declarations.extend(knowledge.declarations);
            all.sole_holders.extend(knowledge.sole_holders);
            all.exempt.extend(knowledge.exempt);
            all.unread.extend(knowledge.unread);
            all.casts.extend(knowledge.casts);
            all.lock_orders.extend(knowledge.lock_orders);
            all.local_locking.extend(knowledge.local_locking);
            outcomes.push(knowledge.outcome);
        }
        all.declarations.sort_by_key(|declaration| declaration.name.file);
        Ok(Knowledge { outcome: joined(outcomes), ..all })
    }
}

fn joined(outcomes: Vec<Outcome>) -> Outcome {
    let mut all = Outcome::default();
    for Outcome { findings, gaps, plan, protections } in outcomes {
        all.protections.extend(protections);
        all.plan.accesses.extend(plan.accesses);
        all.plan.obligations.extend(plan.obligations);
        all.findings.extend(findings);
        all.gaps.extend(gaps);
    }
    all.findings
        .sort_by(|a, b| (a.primary.span, &a.subject, a.rule.name).cmp(&(b.primary.span, &b.subject, b.rule.name)));
    all.gaps.sort();
    all.gaps.dedup();
    all
}

impl Part {
    fn with_code<T>(
        &mut self,
        db: &Database,
        progress: &dyn Progress,
        work: impl FnOnce(&Code, &mut Results, &mut Pass) -> Result<T, Cancelled>,
    ) -> Result<T, Cancelled> {
        let pass = &mut self.ledger.pass(progress);
        if self.lowered.declare(db, pass)? {
            self.results = Results::default();
        }
        work(&self.lowered.code(db, pass)?, &mut self.results, pass)
    }

    fn outcome(&mut self, db: &Database, fixes: Fixes, progress: &dyn Progress) -> Result<Outcome, Cancelled> {
        let reading = self.reading;
        self.with_code(db, progress, |code, Results { assumed, proved, detector, locking, findings }, pass| {
            let lenient = reading.lenient();
            // Misused locks are the same in both readings.
            let misuses = assumed.with(code, lenient, pass, |context, pass| {
                locking.update(context, detector, pass)?;
                Ok(misuses(context, Found { races: detector, locking }, fixes))
            })?;
            let mut by_rules = |context: Context, pass: &mut Pass| {
                let unranked = Detector::default();
                let detector = if context.reading.is_strict {
                    &unranked
                } else {
                    pass.progress.phase("threads", 0);
                    detector.update(context, pass)?;
                    &*detector
                };
                pass.progress.phase("rules", 0);
                let (found, for_fixes) = (Found { races: detector, locking }, HeldWhileWaiting::default());
                let Fixes::All = fixes else {
                    findings.update(pass, "rules", code.files.len(), |file| findings_in(context, found, file, None))?;
                    let of = |file| match fixes {
                        Fixes::In(fixed) if fixed == file => findings_in(context, found, file, Some(&for_fixes)),
                        _ => findings[file].clone(),
                    };
                    return Ok(outcome(context, code.files.ids().flat_map(of).chain(misuses.clone()).collect()));
                };
                Ok(outcome_with_fixes(context, found, misuses.clone()))
            };
            if !code.program.dialect().has_sharing_modes {
                return match reading.is_strict {
                    true => proved.with(code, reading, pass, by_rules),
                    false => assumed.with(code, lenient, pass, by_rules),
                };
            }
            // C's strict reading is the sharing modes, on top of the races that the default one has evidence of.
            let mut outcome = assumed.with(code, lenient, pass, |lenient, pass| {
                let mut outcome = by_rules(lenient, pass)?;
                let mut amend = |context: Context, pass: &mut Pass| {
                    pass.progress.phase("modes", 0);
                    if let Some(sharing) = Sharing::new(context) {
                        sharing.amend(&mut outcome, lenient, reading.is_strict.then(|| sharing.locations()).as_ref());
                    }
                    Ok(())
                };
                if reading.is_strict {
                    proved.with(code, reading, pass, amend)?;
                } else if modes::are_written(code) {
                    amend(lenient, pass)?;
                }

                outcome.gaps.retain(|it| reading.is_strict || !openmp::is_only_unproved(it));
                Ok(outcome)
            })?;
            detector.distrust(code, &mut outcome.plan);
            Ok(outcome)
        })
    }

    fn knowledge(
        &mut self,
        db: &Database,
        unread: &[UnreadFile],
        detail: Detail,
        wanted: Wanted,
        progress: &dyn Progress,
    ) -> Result<Knowledge, Cancelled> {
        let strict =
            if self.reading.is_strict { self.reading } else { Reading { is_strict: true, ..Reading::default() } };
        let lenient = self.reading.lenient();
        self.with_code(db, progress, |code, Results { assumed, proved, detector, locking, .. }, pass| {
            assumed.with(code, lenient, pass, |assumed, pass| {
                progress.phase("threads", 0);
                detector.update(assumed, pass)?;
                proved.with(code, strict, pass, |proved, pass| {
                    let has_findings = detail == Detail::Explanations && matches!(wanted, Wanted::All);
                    if has_findings {
                        locking.update(assumed, detector, pass)?;
                    }
                    let found = Found { races: detector, locking };
                    progress.phase("annotate", 0);
                    let solve = |context| Analysis::of_program(context, found, progress);
                    let (by_proof, by_assumption) = rayon::join(|| solve(proved), || solve(assumed));
                    let annotator = Annotator { proved: &by_proof?, assumed: &by_assumption?, detail };
                    let reading = if code.program.dialect().has_sharing_modes { assumed } else { proved };
                    let mut knowledge = Knowledge {
                        declarations: annotator.declarations(wanted),
                        unread: code.positions.gaps(),
                        casts: Vec::new(),
                        local_locking: if detail == Detail::Verdicts { annotator.local_locking() } else { Vec::new() },
                        ..Knowledge::default()
                    };
                    if matches!(wanted, Wanted::All) && !code.program.dialect().has_sharing_modes {
                        (knowledge.sole_holders, knowledge.exempt) = (annotator.sole_holders(), annotator.exempt());
                    }
                    if has_findings {
                        knowledge.outcome = outcome_with_fixes(reading, found, misuses(assumed, found, Fixes::All));
                        knowledge.lock_orders = annotator.assumed.lock_orders();
                    }
                    if let Some(sharing) =
                        code.program.dialect().has_sharing_modes.then(|| Sharing::new(proved)).flatten()
                    {
                        progress.phase("modes", 0);
                        let locations = sharing.locations();
                        sharing.annotate(&locations, &mut knowledge.declarations, detail, &|it| wanted.has(Some(it)));
                        knowledge.casts = sharing.modes.problems.iter().filter_map(mode_mismatch::fix).collect();
                        match wanted {
                            _ if has_findings => sharing.amend(&mut knowledge.outcome, assumed, Some(&locations)),
                            Wanted::All => knowledge.outcome.plan = sharing.plan(&locations),
                            Wanted::In(_) => {}
                        }
                    }
                    detector.distrust(code, &mut knowledge.outcome.plan);
                    annotator.withhold_proofs(unread, &mut knowledge);
                    annotator.withhold_raced(&mut knowledge);
                    Ok(knowledge)
                })
            })
        })
    }
}

fn findings_in(context: Context, found: Found, file: FileId, for_fixes: Option<&HeldWhileWaiting>) -> Vec<Finding> {
    apply::in_file(&Analysis { for_fixes, ..Analysis::of_file(context, found, file) }, file)
}

fn misuses(context: Context, found: Found, fixes: Fixes) -> Vec<Finding> {
    let analysis = Analysis::of_no_field(context, found);
    let findings = context.facts.aliases.code.files.ids().flat_map(|it| locking::find(&analysis, it));
    let keep_fixes = |it: Finding| match fixes {
        Fixes::In(file) if file == it.declaration.file => it,
        Fixes::All => it,
        _ => Finding { fixes: Vec::new(), ..it },
    };
    findings.map(keep_fixes).collect()
}

fn outcome_with_fixes(context: Context, found: Found, misuses: Vec<Finding>) -> Outcome {
    let for_fixes = HeldWhileWaiting::default();
    let by_file = context.facts.aliases.code.files.par_map(|file| findings_in(context, found, file, Some(&for_fixes)));
    outcome(context, by_file.into_iter().flatten().chain(misuses).collect())
}

fn outcome(context: Context, findings: Vec<Finding>) -> Outcome {
    let code = context.facts.aliases.code;
    let mut gaps: Vec<_> = code.gaps().chain(context.facts.gaps()).chain(context.graph.gaps(code)).collect();
    if context.reading.is_strict {
        gaps.extend(code.files.par_map(|file| unmodelled::gaps(context, file)).into_iter().flatten());
    }
    let protections = if context.reading.lists_protections { safeguards::find(context) } else { Vec::new() };
    Outcome { findings, gaps, protections, ..Outcome::default() }
}
