//! Races between threads that can be seen in Java code.
//!
//! A scenario is a `main`, or a class that starts threads or that many threads call. rcc walks through it once,
//! following calls with the objects that they are given, and traces each thread where it is started. Two accesses
//! race if they reach the same object, nothing orders them, and they have no lock in common. A loop is walked once,
//! and a thread that it starts may overlap itself. Order found here is assumed, not proved.

mod calls;
mod confidence;
mod objects;
mod order;
mod pairs;
mod routes;
mod scenario;
mod spawns;
mod trace;
mod values;
mod walk;

use rcc_analysis::facts::Facts;
use rcc_analysis::memo::{Grouping, Member, Memos, Pass};
use rcc_analysis::{Cancelled, Code, FieldId, FileId, FunctionId, Gap, Id, OpId, Site};

use self::pairs::Judgement;
pub use self::pairs::{Race, Side};
pub use self::routes::reaches;
use self::scenario::Scenario;
pub use self::trace::{Subject, ThreadKind};
use crate::call_graph::CallGraph;
use crate::detector::Detector;

/// Until it is first updated, it has seen nothing.
#[derive(Default)]
pub struct Threads {
    /// It judges C, and the scenarios judge Java.
    pub detector: Detector,
    scenarios: Memos<FileId, Vec<Scenario>>,
    judgements: Memos<FileId, Vec<Judgement>>,
    field_races: Grouping<FieldId, Seen<Race>>,
    local_races: Grouping<FunctionId, Seen<Race>>,
    /// The scenarios that reach each access.
    sightings: Grouping<FunctionId, Seen<Sighting>>,
    /// Later accesses that may be simultaneous with one and on the same object, whatever locks they hold.
    overlaps: Grouping<FunctionId, Seen<Site>>,
}

/// Something that the scenarios of one file show.
#[derive(Clone, PartialEq)]
struct Seen<T> {
    file: FileId,
    /// The access that it is about, in a group that is searched by access.
    op: Option<OpId>,
    what: T,
}

impl<T: Clone + PartialEq + Send + Sync> Member for Seen<T> {
    type Source = FileId;

    fn source(&self) -> FileId {
        self.file
    }

    fn rank(&self) -> usize {
        self.op.map_or(0, Id::index)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Sighting {
    /// Its place among the scenarios of its file.
    scenario: usize,
    /// Callers that the scenario does not show may run it too.
    by_unknown_caller: bool,
    /// The scenario shows every thread that runs it.
    is_closed: bool,
}

fn at<T: Clone + PartialEq + Send + Sync>(groups: &Grouping<FunctionId, Seen<T>>, site: Site) -> &[Seen<T>] {
    let group = groups.get(site.function).map_or(&[][..], Vec::as_slice);
    &group[group.partition_point(|it| it.op < Some(site.op))..group.partition_point(|it| it.op <= Some(site.op))]
}

impl Threads {
    pub fn update(&mut self, facts: &Facts, graph: &CallGraph, pass: &mut Pass) -> Result<(), Cancelled> {
        let Threads { scenarios, judgements, field_races, local_races, sightings, overlaps, .. } = self;
        let (program, files) = (facts.aliases.code.program, facts.aliases.code.files.len());
        scenarios.update(pass, "scenarios", files, |file| scenario::find(facts, graph, file))?;
        judgements.update(pass, "walks", files, |file| {
            let numbered = scenarios[file].iter().enumerate();
            numbered.map(|(number, it)| pairs::judge(&walk::trace(facts, it), graph, number)).collect()
        })?;
        let races = |file: FileId| {
            let races = judgements[file].iter().flat_map(|it| &it.races);
            races.map(move |race| (race.subject, Seen { file, op: None, what: race.clone() }))
        };
        field_races.update(pass, "races", (files, program.fields.len()), |file| {
            races(file)
                .filter_map(|(it, seen)| if let Subject::Field(field) = it { Some((field, seen)) } else { None })
                .collect()
        })?;
        local_races.update(pass, "races", (files, program.functions.len()), |file| {
            let home = |subject| if let Subject::Local(function, _) = subject { Some(function) } else { None };
            races(file).filter_map(|(subject, seen)| Some((home(subject)?, seen))).collect()
        })?;
        sightings.update(pass, "sightings", (files, program.functions.len()), |file| {
            let all = judgements[file].iter().flat_map(|it| &it.sightings);
            all.map(|(site, &what)| (site.function, Seen { file, op: Some(site.op), what })).collect()
        })?;
        overlaps.update(pass, "overlaps", (files, program.functions.len()), |file| {
            let mut all: Vec<(Site, Site)> = judgements[file].iter().flat_map(|it| &it.overlaps).copied().collect();
            all.sort_unstable();
            all.dedup();
            all.into_iter().map(|(site, what)| (site.function, Seen { file, op: Some(site.op), what })).collect()
        })
    }

    pub fn races(&self, subject: Subject) -> impl Iterator<Item = &Race> {
        let group = match subject {
            Subject::Field(field) => self.field_races.get(field),
            Subject::Local(function, _) => self.local_races.get(function),
        };
        group.into_iter().flatten().map(|seen| &seen.what).filter(move |race| race.subject == subject)
    }

    /// Sorted, and each once.
    pub fn raced_locals(&self, function: FunctionId) -> Vec<Subject> {
        let mut locals: Vec<Subject> =
            self.local_races.get(function).into_iter().flatten().map(|it| it.what.subject).collect();
        locals.sort();
        locals.dedup();
        locals
    }

    pub fn gaps(&self, code: &Code) -> impl Iterator<Item = Gap> {
        self.judgements.values().flatten().filter_map(|it| it.cut_short).map(|root| Gap {
            span: code.positions.function(root),
            reason: "could not tell what every thread does from here: there are too many calls to follow".to_owned(),
        })
    }

    /// Whether some scenario shows both accesses, and none shows them at the same time.
    pub fn are_ordered(&self, a: Site, b: Site) -> bool {
        let (first, second) = (at(&self.sightings, a), at(&self.sightings, b));
        let shows_order = |Seen { file, what: x, .. }: &Seen<Sighting>, other: &Seen<Sighting>| {
            let y = other.what;
            (*file, x.scenario) == (other.file, y.scenario)
                && ((x.is_closed && y.is_closed) || x.by_unknown_caller != y.by_unknown_caller)
        };
        first.iter().any(|x| second.iter().any(|y| shows_order(x, y))) && !self.overlap(a, b)
    }

    pub fn overlap(&self, a: Site, b: Site) -> bool {
        at(&self.overlaps, a.min(b)).iter().any(|it| it.what == a.max(b))
    }

    /// Whether only threads that the code starts itself are seen to make an access.
    pub fn is_only_spawned(&self, site: Site) -> bool {
        let sightings = at(&self.sightings, site);
        !sightings.is_empty() && sightings.iter().all(|it| !it.what.by_unknown_caller)
    }
}
