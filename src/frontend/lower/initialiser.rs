//! Which part of an object each expression of an initialiser is for: braces, their elision, and
//! designators.

use std::collections::BTreeMap;

use lang_c::ast::{Designator, Expression, Initializer, InitializerListItem};
use lang_c::span::Node;

use super::flow::Mode;
use super::{Lowerer, Outcome};
use crate::frontend::types::{BitField, CType, Field, Length, Shape};

/// The most elements that the ranges of one designation may name.
const MAX_RANGE: u64 = 1 << 20;

/// A part of the object.
#[derive(Clone, Copy, Debug)]
pub(super) struct Slot {
    pub ty: CType,
    pub offset: u64,
    pub bits: Option<BitField>,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Content<'n> {
    Expression(&'n Node<Expression>),
    /// An element of a string literal.
    Character(u32),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Entry<'n> {
    pub slot: Slot,
    pub content: Content<'n>,
    /// The bit after its last.
    pub end: u128,
}

/// The parts of an object that an initialiser sets. The rest is zero.
#[derive(Debug)]
pub(super) struct Plan<'n> {
    /// The object's type, with the length that an array gets from its initialiser.
    pub ty: CType,
    /// By first bit, without overlaps.
    pub entries: BTreeMap<u128, Entry<'n>>,
    /// Whether an expression may stand for several parts.
    pub has_ranges: bool,
}

impl Plan<'_> {
    /// Drops the entries that a later initialiser overrides.
    fn clear(&mut self, start: u128, end: u128) {
        while let Some((&first, entry)) = self.entries.range(..end).next_back()
            && entry.end > start
        {
            self.entries.remove(&first);
        }
    }
}

/// The aggregates that enclose the next part, from the outermost, each with an index into it.
type Path = Vec<(Slot, u64)>;

impl Lowerer<'_> {
    pub(super) fn plan_if_given<'n>(
        &mut self,
        ty: CType,
        initialiser: Option<&'n Node<Initializer>>,
    ) -> Outcome<Plan<'n>> {
        initialiser.map_or_else(|| Ok(empty_plan(ty)), |given| self.plan(ty, given))
    }

    pub(super) fn plan<'n>(
        &mut self,
        ty: CType,
        given: &'n Node<Initializer>,
    ) -> Outcome<Plan<'n>> {
        let expression = match &given.node {
            Initializer::List(items) => return self.plan_list(ty, items),
            Initializer::Expression(expression) => expression,
        };
        let mut plan = empty_plan(ty);
        let length = self.set(&mut plan, Slot { ty, offset: 0, bits: None }, expression)?;
        Ok(self.with_length(plan, length))
    }

    pub(super) fn plan_list<'n>(
        &mut self,
        ty: CType,
        items: &'n [Node<InitializerListItem>],
    ) -> Outcome<Plan<'n>> {
        let mut plan = empty_plan(ty);
        let length = self.braced(&mut plan, Slot { ty, offset: 0, bits: None }, items)?;
        Ok(self.with_length(plan, length))
    }

    fn with_length<'n>(&mut self, mut plan: Plan<'n>, length: u64) -> Plan<'n> {
        if let Shape::Array(element, Length::Unknown) = self.types.shape(plan.ty) {
            plan.ty = self.types.array_of(element, length);
        }
        plan
    }

    fn bit_range(&self, slot: Slot) -> (u128, u128) {
        let start = u128::from(slot.offset) * 8 + slot.bits.map_or(0, |bits| bits.shift.into());
        let whole = || u128::from(self.types.size(slot.ty).unwrap_or(0)) * 8;
        (start, start + slot.bits.map_or_else(whole, |bits| bits.width.into()))
    }

    fn put<'n>(&self, plan: &mut Plan<'n>, slot: Slot, content: Content<'n>) {
        let (start, end) = self.bit_range(slot);
        plan.clear(start, end);
        if start < end {
            plan.entries.insert(start, Entry { slot, content, end });
        }
    }

    /// Initialises a whole slot from one expression. For an array, gives the number of elements.
    fn set<'n>(
        &mut self,
        plan: &mut Plan<'n>,
        slot: Slot,
        expression: &'n Node<Expression>,
    ) -> Outcome<u64> {
        match (&expression.node, self.types.shape(slot.ty)) {
            (Expression::StringLiteral(text), Shape::Array(..)) if self.holds_text(slot.ty) => {
                let units = self.unit().literal(&text.node).units;
                for (index, &unit) in (0..).zip(units.iter().chain(&[0])) {
                    let Some(element) = self.part((slot, index)) else { break };
                    self.put(plan, element, Content::Character(unit));
                }
                Ok(units.len() as u64 + 1)
            }
            (Expression::CompoundLiteral(literal), Shape::Array(..) | Shape::Record(_))
                if self.cursor.mode != Mode::Run =>
            {
                self.braced(plan, slot, &literal.node.initializer_list)
            }
            (_, Shape::Array(..)) => {
                Err(self.error_at(expression.span, "an array needs an initialiser in braces"))
            }
            _ => {
                self.put(plan, slot, Content::Expression(expression));
                Ok(1)
            }
        }
    }

    fn holds_text(&self, ty: CType) -> bool {
        matches!(self.types.shape(ty), Shape::Array(it, _) if self.types.as_integer(it).is_some())
    }

    /// Initialises a slot from a list in braces. For an array, gives the number of elements.
    fn braced<'n>(
        &mut self,
        plan: &mut Plan<'n>,
        slot: Slot,
        items: &'n [Node<InitializerListItem>],
    ) -> Outcome<u64> {
        let (start, end) = self.bit_range(slot);
        plan.clear(start, end);
        let has_parts = matches!(self.types.shape(slot.ty), Shape::Array(..) | Shape::Record(_));
        match items.first().map(|first| &first.node.initializer.node) {
            Some(Initializer::List(inner)) if !has_parts => return self.braced(plan, slot, inner),
            Some(Initializer::Expression(first))
                if !has_parts
                    || self.holds_text(slot.ty)
                        && matches!(first.node, Expression::StringLiteral(_)) =>
            {
                return self.set(plan, slot, first);
            }
            _ => {}
        }
        let (mut path, mut length) = (vec![(slot, 0)], 0);
        for item in items {
            let InitializerListItem { designation, initializer } = &item.node;
            if designation.is_empty() {
                length = length.max(self.next_item(plan, &mut path, initializer)?);
                continue;
            }
            let paths = self.designated(slot, designation)?;
            plan.has_ranges |= paths.len() > 1;
            for designated in paths {
                path = designated;
                length = length.max(self.next_item(plan, &mut path, initializer)?);
            }
        }
        Ok(length)
    }

    /// Initialises the part that `path` leads to, and moves on. Gives the number of outermost
    /// parts up to it. Like gcc, it drops an initialiser for which no part is left.
    fn next_item<'n>(
        &mut self,
        plan: &mut Plan<'n>,
        path: &mut Path,
        initialiser: &'n Node<Initializer>,
    ) -> Outcome<u64> {
        loop {
            let Some(part) = self.part(path[path.len() - 1]) else {
                if path.len() == 1 {
                    return Ok(0);
                }
                path.pop();
                self.advance(path);
                continue;
            };
            match &initialiser.node {
                Initializer::List(items) => self.braced(plan, part, items)?,
                Initializer::Expression(it) if self.takes_whole(part.ty, it)? => {
                    self.set(plan, part, it)?
                }
                Initializer::Expression(_) => {
                    path.push((part, 0));
                    continue;
                }
            };
            let length = path[0].1 + 1;
            self.advance(path);
            return Ok(length);
        }
    }

    fn advance(&self, path: &mut Path) {
        if let Some((slot, index)) = path.last_mut() {
            let is_union = self.types.as_record(slot.ty).is_some_and(|record| record.is_union);
            *index = if is_union { u64::MAX } else { index.saturating_add(1) };
        }
    }

    /// Whether an expression is for all of a type, and not for its first scalar.
    fn takes_whole(&mut self, ty: CType, expression: &Node<Expression>) -> Outcome<bool> {
        Ok(match (self.types.shape(ty), &expression.node) {
            (Shape::Array(..), Expression::StringLiteral(_)) => self.holds_text(ty),
            (Shape::Array(..), _) | (Shape::Record(_), Expression::Constant(_)) => false,
            (Shape::Record(_), _) => self.type_of(expression)?.is(ty),
            _ => true,
        })
    }

    fn part(&self, (whole, index): (Slot, u64)) -> Option<Slot> {
        let (ty, offset, bits) = match self.types.shape(whole.ty) {
            Shape::Array(_, Length::Fixed(length)) if index >= length => return None,
            Shape::Array(element, length) => {
                let size = self.types.size(element).filter(|&size| size > 0 || index == 0);
                let size = size.or(matches!(length, Length::Fixed(..=MAX_RANGE)).then_some(0))?;
                (element, size.checked_mul(index)?, None)
            }
            Shape::Record(id) => {
                let &Field { ty, offset, bits, .. } =
                    self.types.record(id).fields.get(usize::try_from(index).ok()?)?;
                (ty, offset, bits)
            }
            _ => return None,
        };
        Some(Slot { ty, offset: whole.offset.checked_add(offset)?, bits })
    }

    /// The paths to the parts that a designation names: several if it has a range.
    fn designated(&mut self, whole: Slot, designation: &[Node<Designator>]) -> Outcome<Vec<Path>> {
        let mut found = vec![(Path::new(), whole)];
        for designator in designation {
            let choices =
                self.choices(found[0].1.ty, designator, MAX_RANGE / found.len() as u64)?;
            let extend = |(path, slot): &(Path, Slot), indices: &Vec<u64>| {
                let (mut path, mut slot) = (path.clone(), *slot);
                for &index in indices {
                    path.push((slot, index));
                    slot = self.part((slot, index))?;
                }
                Some((path, slot))
            };
            let longer = found.iter().flat_map(|start| choices.iter().map(|it| extend(start, it)));
            found = longer.collect::<Option<_>>().ok_or_else(|| {
                self.error_at(designator.span, "this designator lies outside the object")
            })?;
        }
        Ok(found.into_iter().map(|(path, _)| path).collect())
    }

    /// The indices that lead to each part that one designator names.
    fn choices(
        &mut self,
        ty: CType,
        designator: &Node<Designator>,
        most: u64,
    ) -> Outcome<Vec<Vec<u64>>> {
        let is_array = matches!(self.types.shape(ty), Shape::Array(..));
        match &designator.node {
            Designator::Member(name) => {
                let path = self.types.member_path(ty, &name.node.name);
                let path = path.ok_or_else(|| self.no_member(name))?;
                Ok(vec![path.into_iter().map(|index| index as u64).collect()])
            }
            _ if !is_array => Err(self.error_at(designator.span, "this is not an array")),
            Designator::Index(index) => Ok(vec![vec![self.natural_constant(index)?]]),
            Designator::Range(range) => {
                let first = self.natural_constant(&range.node.from)?;
                let last = self.natural_constant(&range.node.to)?;
                if last.checked_sub(first).is_none_or(|more| more >= most) {
                    let message = format!("this range is empty or over the limit of {MAX_RANGE}");
                    return Err(self.error_at(designator.span, message));
                }
                Ok((first..=last).map(|index| vec![index]).collect())
            }
        }
    }
}

fn empty_plan<'n>(ty: CType) -> Plan<'n> {
    Plan { ty, entries: BTreeMap::new(), has_ranges: false }
}
