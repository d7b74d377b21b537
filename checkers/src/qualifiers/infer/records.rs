//! Structs and unions. All objects of one type share the cells of their members, as in CQual.
//!
//! Members that overlap are the same place: those of a union, and those of two types that one pointer is cast between.

use rustc_hash::{FxHashMap, FxHashSet};
use tagc_grammar::types::{FieldRef, RecordId, RecordKind, Types};

use super::Inference;
use crate::qualifiers::annotation::Annotation;
use crate::qualifiers::cells::{Cell, RecordKey};
use crate::qualifiers::solver::{Kind, SHARED, Var, Why};
use crate::qualifiers::subject::Subject;

/// A record with more scalars than this counts as one where it is a member.
const MOST_LEAVES: usize = 1024;

/// A scalar member, at any depth.
#[derive(Clone, Copy)]
struct Leaf {
    start: u64,
    end: u64,
    cell: Cell,
}

struct Record {
    members: Vec<Cell>,
    leaves: Vec<Leaf>,
    /// The records that are part of it, at any depth.
    nested: FxHashSet<RecordKey>,
    /// What reading it byte by byte gives.
    bytes: Var,
    /// What has been written to the records in it as wholes.
    wholes: Var,
}

#[derive(Default)]
pub(super) struct Records {
    by_id: FxHashMap<(usize, RecordId), RecordKey>,
    /// Files agree on a record if they agree on its [`spelling`].
    by_spelling: FxHashMap<String, RecordKey>,
    /// Where each is declared, and its cells once they are needed.
    all: Vec<(usize, RecordId, Option<Record>)>,
}

impl Inference<'_> {
    /// Notes that `cell` holds this record.
    pub(super) fn view_as(&mut self, cell: Cell, unit: usize, id: RecordId) {
        if self.types(unit).record(id).complete {
            let (key, shape) = (self.record_key(unit, id), self.cells.shape(cell));
            if !shape.records.contains(&key) {
                shape.records.push(key);
            }
        }
    }

    pub(super) fn member(&mut self, unit: usize, member: FieldRef) -> Cell {
        let key = self.record_key(unit, member.record);
        self.record(key).members[member.index as usize]
    }

    /// The members of the records that are used: where each is declared, and its cell.
    pub(super) fn all_members(&self) -> Vec<(usize, FieldRef, Cell)> {
        let made = self.records.all.iter().filter_map(|(unit, id, record)| Some((*unit, *id, record.as_ref()?)));
        made.flat_map(|(unit, record, made)| {
            (0..).zip(&made.members).map(move |(index, &cell)| (unit, FieldRef { record, index }, cell))
        })
        .collect()
    }

    fn record_key(&mut self, unit: usize, id: RecordId) -> RecordKey {
        let (types, Records { by_id, by_spelling, all }) = (self.types(unit), &mut self.records);
        *by_id.entry((unit, id)).or_insert_with(|| {
            *by_spelling.entry(spelling(types, id)).or_insert_with(|| {
                all.push((unit, id, None));
                RecordKey(all.len() - 1)
            })
        })
    }

    fn record(&mut self, key: RecordKey) -> &Record {
        if let (unit, id, None) = self.records.all[key.0] {
            let owner = std::mem::replace(&mut self.cells.graph.owner, SHARED);
            self.make_record(key, unit, id);
            self.cells.graph.owner = owner;
        }
        self.records.all[key.0].2.as_ref().expect("it has just been made")
    }

    fn make_record(&mut self, key: RecordKey, unit: usize, id: RecordId) {
        let types = self.types(unit);
        let mut record = Record {
            members: Vec::new(),
            leaves: Vec::new(),
            nested: FxHashSet::default(),
            bytes: self.cells.graph.var(),
            wholes: self.cells.graph.var(),
        };
        for field in &types.record(id).fields {
            let subject = Subject::Member(field.name.as_ref().map_or("", |name| name.as_str()));
            let annotation = Annotation::of(types, field.ty, self.declarations.lattice());
            let cell = self.declare(unit, field.ty, &annotation, field.span, subject);
            self.cells.graph.edge(self.cells.entry(cell).read, record.bytes, Kind::Use, Why::NONE);
            record.members.push(cell);
            let size = field.bits.map(|bits| bits.bytes().into()).or(types.size(field.ty));
            let whole = Leaf { start: field.offset, end: size.map_or(u64::MAX, |size| field.offset + size), cell };
            let inner = types.record_id(types.innermost_element(field.ty)).map(|inner| self.record_key(unit, inner));
            let Some(inner) = inner else {
                record.leaves.push(whole);
                continue;
            };
            let Record { leaves, nested, bytes, wholes, .. } = self.record(inner);
            record.nested.extend(nested.iter().chain([&inner]));
            if leaves.len() > MOST_LEAVES || types.is_array(field.ty) {
                record.leaves.push(whole);
            } else {
                let moved = |leaf: &Leaf| Leaf {
                    start: leaf.start + field.offset,
                    end: leaf.end.saturating_add(field.offset),
                    ..*leaf
                };
                record.leaves.extend(leaves.iter().map(moved));
            }
            let (bytes, wholes) = (*bytes, *wholes);
            for var in [wholes, self.cells.entry(cell).read] {
                self.cells.graph.edge(var, record.wholes, Kind::Use, Why::NONE);
            }
            self.cells.graph.edge(bytes, record.bytes, Kind::Use, Why::NONE);
        }
        if types.record(id).kind == RecordKind::Union {
            let why = self.cells.graph.why(
                types.record(id).span,
                "it is read as another member of",
                Subject::Other("this union"),
            );
            self.overlay(record.leaves.clone(), Kind::Alias, why);
            self.spill(record.wholes, record.members.clone(), Kind::Alias, why);
        }
        self.records.all[key.0].2 = Some(record);
    }

    /// A check of user pointers keeps what is written to a record as a whole out of its members' cells, so that
    /// overlaying those does not carry it over.
    fn spill(&mut self, wholes: Var, members: Vec<Cell>, kind: Kind, why: Why) {
        for member in members.into_iter().filter(|_| self.user.is_some()) {
            self.cells.graph.edge(wholes, self.cells.entry(member).written, kind, why);
        }
    }

    fn overlay(&mut self, mut leaves: Vec<Leaf>, kind: Kind, why: Why) {
        leaves.sort_by_key(|leaf| leaf.start);
        let mut longest: Option<Leaf> = None;
        for leaf in leaves {
            if let Some(earlier) = longest.filter(|earlier| leaf.start < earlier.end) {
                self.cells.equate(earlier.cell, leaf.cell, kind, why);
            }
            longest = longest.filter(|earlier| earlier.end >= leaf.end).or(Some(leaf));
        }
    }

    /// Relates the members of each record to whatever else its memory has been used as.
    pub(super) fn reconcile_views(&mut self) {
        let (mut overlaid, mut opened) = (FxHashSet::default(), FxHashSet::default());
        loop {
            let before = overlaid.len() + opened.len();
            for cell in self.cells.all() {
                if self.cells.root(cell) == cell && !self.cells.shape(cell).records.is_empty() {
                    self.reconcile(cell, &mut overlaid, &mut opened);
                }
            }
            if overlaid.len() + opened.len() == before {
                break;
            }
        }
        let mut bytes_of_class = FxHashMap::default();
        for cell in self.cells.all() {
            let (entry, shape) = (self.cells.entry(cell), self.cells.shape(cell));
            // A cell with a bound gets the bytes from the pointer that is passed to it, which is where the fault lies.
            if entry.is_scalar
                && shape.as_scalar
                && !shape.records.is_empty()
                && !self.cells.graph.is_bounded(entry.read)
            {
                let bytes = *bytes_of_class.entry(self.cells.root(cell)).or_insert_with(|| self.bytes_of(cell));
                self.cells.graph.edge(bytes, self.cells.entry(cell).read, Kind::Use, Why::NONE);
            }
        }
    }

    fn bytes_of(&mut self, cell: Cell) -> Var {
        let all = self.cells.graph.var();
        for key in self.cells.shape(cell).records.clone() {
            let (bytes, why) = (self.record(key).bytes, self.recast(key));
            self.cells.graph.edge(bytes, all, Kind::Guess, why);
        }
        all
    }

    fn recast(&mut self, key: RecordKey) -> Why {
        let (unit, id, _) = self.records.all[key.0];
        self.cells.graph.why(
            self.types(unit).record(id).span,
            "it is read through a cast of a pointer to",
            Subject::Other("this type"),
        )
    }

    fn reconcile(
        &mut self,
        cell: Cell,
        overlaid: &mut FxHashSet<[RecordKey; 2]>,
        opened: &mut FxHashSet<(Cell, RecordKey)>,
    ) {
        let records = self.cells.shape(cell).records.clone();
        for (index, &a) in records.iter().enumerate() {
            for &b in &records[..index] {
                // A record and one of its members: the cast goes to that member, or back from it.
                if overlaid.insert([a.min(b), a.max(b)])
                    && !self.record(a).nested.contains(&b)
                    && !self.record(b).nested.contains(&a)
                {
                    let leaves = [self.record(a).leaves.clone(), self.record(b).leaves.clone()].concat();
                    let why = self.recast(a);
                    self.overlay(leaves, Kind::Guess, why);
                    for (from, to) in [(a, b), (b, a)] {
                        let (wholes, members) = (self.record(from).wholes, self.record(to).members.clone());
                        self.spill(wholes, members, Kind::Guess, why);
                    }
                }
            }
            let shape = self.cells.shape(cell);
            if let Some(pointee) = shape.pointee.filter(|&pointee| shape.as_address && opened.insert((pointee, a))) {
                let why = self.recast(a);
                for leaf in self.record(a).leaves.clone().into_iter().filter(|leaf| leaf.end - leaf.start >= 8) {
                    let target = self.cells.pointee(leaf.cell);
                    self.cells.equate(target, pointee, Kind::Guess, why);
                }
            }
        }
    }
}

/// The names of a record and its members. With how deep records nest in it, so that none is spelt like a part of itself.
fn spelling(types: &Types, id: RecordId) -> String {
    let largest_part = |id: &RecordId| {
        let parts =
            types.record(*id).fields.iter().filter_map(|field| types.record_id(types.innermost_element(field.ty)));
        parts.max_by_key(|&part| types.record(part).size)
    };
    let (record, depth) = (types.record(id), std::iter::successors(Some(id), largest_part).count());
    let members: Vec<_> = record.fields.iter().map(|field| (&field.name, field.offset)).collect();
    format!("{} {} {depth} {members:?}", types.record_name(id), record.size)
}
