//! The two things that assignments join: regions, which have a mode, and levels of types, which have a region.
//!
//! They are apart because `&s->a` and `&s->b` have the mode of `*s`, yet what `a` and `b` point to may differ.

use petgraph::unionfind::UnionFind;

use super::{Mode, Written};
use crate::{Id, Table, ids};

ids! {
    RegionId,
    LevelId,
}

#[derive(Clone, Copy, Default)]
struct Region {
    written: Option<Written>,
    /// The mode of a pointer to it, which the papers give it if it has none.
    default: Option<Written>,
    /// A global, a member or a thread holds a pointer to it, so it outlives a call.
    is_anchored: bool,
}

pub struct Regions {
    sets: UnionFind<u32>,
    regions: Table<RegionId, Region>,
}

impl Regions {
    pub(super) fn new() -> Regions {
        Regions { sets: UnionFind::new_empty(), regions: Table::default() }
    }

    pub(super) fn add(&mut self, written: Option<Written>, is_anchored: bool) -> RegionId {
        self.sets.new_set();
        self.regions.push(Region { written, default: None, is_anchored })
    }

    pub fn ids(&self) -> impl Iterator<Item = RegionId> + use<> {
        self.regions.ids()
    }

    pub fn blank<T: Default>(&self) -> Table<RegionId, T> {
        self.regions.blank()
    }

    /// The one that stands for all that it has been joined with.
    pub fn find(&self, region: RegionId) -> RegionId {
        RegionId::new(self.sets.find(region.index() as u32) as usize)
    }

    pub fn written(&self, region: RegionId) -> Option<Written> {
        self.regions[self.find(region)].written
    }

    pub fn mode(&self, region: RegionId) -> Option<Mode> {
        self.written(region).map(|it| it.mode)
    }

    pub(super) fn written_or_default(&self, region: RegionId) -> Option<Written> {
        let region = &self.regions[self.find(region)];
        region.written.or(region.default)
    }

    pub(super) fn set_default(&mut self, region: RegionId, default: Written) {
        let root = self.find(region);
        self.regions[root].default = Some(default);
    }

    pub(super) fn is_anchored(&self, region: RegionId) -> bool {
        self.regions[self.find(region)].is_anchored
    }

    /// True if that is news.
    pub(super) fn anchor(&mut self, region: RegionId) -> bool {
        let root = self.find(region);
        !std::mem::replace(&mut self.regions[root].is_anchored, true)
    }

    pub(super) fn join(&mut self, a: RegionId, b: RegionId) {
        let (first, second) = (self.regions[self.find(a)], self.regions[self.find(b)]);
        self.sets.union(a.index() as u32, b.index() as u32);
        let root = self.find(a);
        self.regions[root] = Region {
            written: second.written.or(first.written),
            default: second.default.or(first.default),
            is_anchored: first.is_anchored || second.is_anchored,
        };
    }
}

#[derive(Clone)]
pub(super) struct Level {
    pub region: RegionId,
    /// What the pointers in this memory point to.
    pub inner: Option<LevelId>,
    /// For a function: what its result points to, then what each parameter does.
    pub signature: Vec<LevelId>,
}

pub(super) struct Levels {
    sets: UnionFind<u32>,
    pub all: Table<LevelId, Level>,
}

impl Levels {
    pub fn new() -> Levels {
        Levels { sets: UnionFind::new_empty(), all: Table::default() }
    }

    pub fn add(&mut self, region: RegionId, inner: Option<LevelId>) -> LevelId {
        self.sets.new_set();
        self.all.push(Level { region, inner, signature: Vec::new() })
    }

    pub fn find(&self, level: LevelId) -> LevelId {
        LevelId::new(self.sets.find(level.index() as u32) as usize)
    }

    pub fn region(&self, level: LevelId) -> RegionId {
        self.all[level].region
    }

    pub fn inner(&self, level: LevelId) -> Option<LevelId> {
        self.all[self.find(level)].inner
    }

    pub fn signature(&self, level: LevelId) -> &[LevelId] {
        &self.all[self.find(level)].signature
    }

    pub fn root(&mut self, level: LevelId) -> &mut Level {
        let root = self.find(level);
        &mut self.all[root]
    }

    /// Gives the pairs of their parts, which must be joined in turn. The first of each pair is `a`'s.
    pub fn join(&mut self, a: LevelId, b: LevelId) -> Vec<(LevelId, LevelId)> {
        let (first, second) = (self.root(a).clone(), self.root(b).clone());
        self.sets.union(a.index() as u32, b.index() as u32);
        let signatures = first.signature.iter().copied().zip(second.signature.iter().copied());
        let pairs = first.inner.zip(second.inner).into_iter().chain(signatures).collect();
        let root = self.root(a);
        root.inner = root.inner.or(first.inner).or(second.inner);
        root.signature = std::cmp::max_by_key(first.signature, second.signature, Vec::len);
        pairs
    }
}
