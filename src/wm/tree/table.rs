//! The two containers that the tree is made of.

use std::collections::{BTreeMap, HashMap};
use std::hash::{BuildHasherDefault, Hash, Hasher};
use std::ops::{Deref, DerefMut, Index, IndexMut};

/// A place among siblings: a band, then a sequence number. Higher is on top.
pub(in crate::wm) type Rank = (i32, i64);

/// Siblings in z-order, bottom first. Raising one costs the same however many there are.
pub(in crate::wm) type Stack<Id> = BTreeMap<Rank, Id>;

/// Ids count upwards and no client chooses them, so one multiplication spreads them well enough.
#[derive(Default)]
pub struct IdHasher(u64);

impl Hasher for IdHasher {
    fn finish(&self) -> u64 {
        self.0
    }

    fn write(&mut self, bytes: &[u8]) {
        bytes.iter().for_each(|byte| self.write_u64(u64::from(*byte)));
    }

    fn write_u64(&mut self, id: u64) {
        self.0 = (self.0 ^ id).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    }
}

/// A hash map for the model's ids.
pub type IdMap<Id, T> = HashMap<Id, T, BuildHasherDefault<IdHasher>>;

/// Nodes by id. Index it with ids found in the tree; an id from outside may be stale, so `get` it.
pub(in crate::wm) struct Table<Id, T> {
    nodes: IdMap<Id, T>,
    last_id: u64,
}

impl<Id: From<u64>, T> Table<Id, T> {
    pub fn new() -> Self {
        Self { nodes: IdMap::default(), last_id: 0 }
    }

    pub fn next_id(&mut self) -> Id {
        self.last_id += 1;
        Id::from(self.last_id)
    }
}

impl<Id, T> Deref for Table<Id, T> {
    type Target = IdMap<Id, T>;

    fn deref(&self) -> &Self::Target {
        &self.nodes
    }
}

impl<Id, T> DerefMut for Table<Id, T> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.nodes
    }
}

impl<Id: Hash + Eq, T> Index<Id> for Table<Id, T> {
    type Output = T;

    fn index(&self, id: Id) -> &T {
        self.nodes.get(&id).expect("the tree links only to live nodes")
    }
}

impl<Id: Hash + Eq, T> IndexMut<Id> for Table<Id, T> {
    fn index_mut(&mut self, id: Id) -> &mut T {
        self.nodes.get_mut(&id).expect("the tree links only to live nodes")
    }
}
