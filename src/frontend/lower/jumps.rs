//! Labels, `goto` and `switch`, and what jumps do to the variables whose scopes they cross.

use lang_c::ast::{Expression, SwitchStatement};
use lang_c::span::Node;
use slicecheck_sdk::ir::{BinaryOp, ExprId, LocationId, Op, Source};

use super::expression::Need;
use super::flow::Join;
use super::link::SymbolId;
use super::place::{Place, Value};
use super::{Lowerer, Outcome};
use crate::frontend::types::CType;

/// Labels get the addresses after this one, which no object has.
const LABEL_ADDRESSES: u128 = 0x40_0000;

/// The variables in scope, as the index of the one declared last.
pub(super) type Live = Option<usize>;
/// A point to jump to, with the variables in scope there.
pub(super) type Destination = (Join, Live);

/// An automatic variable.
#[derive(Clone, Copy, Debug)]
pub(super) struct Life {
    before: Live,
    place: Place,
    /// `None` for a variable-length array, whose scope no jump may enter.
    size: Option<u64>,
    cleanup: Option<(SymbolId, CType)>,
}

#[derive(Debug)]
pub(super) struct Label {
    name: String,
    join: Join,
    /// The variables in scope, once it is defined.
    live: Option<Live>,
    address: Option<u128>,
    /// Where it is first mentioned.
    offset: usize,
}

/// A `goto`, which is emitted when all labels are known.
#[derive(Debug)]
pub(super) struct Goto {
    from: LocationId,
    live: Live,
    offset: usize,
    to: Aim,
}

#[derive(Debug)]
enum Aim {
    Label(usize),
    Address(ExprId),
}

/// More cases than this are halved, or the ways to all of them would be quadratic in their number.
const LONGEST_CHAIN: usize = 128;

#[derive(Debug)]
pub(super) struct Case {
    /// The least and the greatest value; `None` for `default`.
    values: Option<(i128, i128)>,
    destination: Destination,
    offset: usize,
}

impl Lowerer<'_> {
    pub(super) fn begin_life(
        &mut self,
        place: Place,
        size: Option<u64>,
        cleanup: Option<(SymbolId, CType)>,
    ) {
        self.body.lives.push(Life { before: self.body.live, place, size, cleanup });
        self.body.live = Some(self.body.lives.len() - 1);
        self.body.has_cleanups |= cleanup.is_some();
    }

    /// Cleans up the variables whose scope a jump leaves, and scrambles those whose scope it enters.
    pub(super) fn cross_scopes(&mut self, mut from: Live, mut to: Live) -> Outcome<()> {
        while self.cursor.here.is_some() && from != to {
            let Some(index) = from.max(to) else { break };
            let Life { before, place, size, cleanup } = self.body.lives[index];
            if from < to {
                let size = self.builder.size(size.unwrap_or(0));
                self.emit(Op::Scramble { to: place.address, size, source: Source::Uninitialised });
                to = before;
                continue;
            }
            if let Some((function, ty)) = cleanup {
                let pointer = Value { ty: self.types.pointer_to(place.ty), expr: place.address };
                self.call_symbol(function, ty, &[pointer], Need::Effects)?;
            }
            from = if to.is_none() && !self.body.has_cleanups { None } else { before };
        }
        Ok(())
    }

    fn jump_across(&mut self, from: Live, (join, to): Destination) -> Outcome<()> {
        self.cross_scopes(from, to)?;
        self.jump(join);
        Ok(())
    }

    /// `break`, `continue` and the end of `return`.
    pub(super) fn leave(
        &mut self,
        destination: Option<Destination>,
        misplaced: &str,
    ) -> Outcome<()> {
        let destination = destination.ok_or_else(|| self.error(misplaced))?;
        self.jump_across(self.body.live, destination)
    }

    fn new_label(&mut self, name: &str) -> usize {
        let (name, join, offset) = (name.to_owned(), self.join(), self.context.offset);
        self.body.labels.push(Label { name, join, live: None, address: None, offset });
        self.body.labels.len() - 1
    }

    pub(super) fn declare_local_label(&mut self, name: &str) {
        let index = self.new_label(name);
        self.innermost_scope().labels.insert(name.to_owned(), index);
    }

    fn label(&mut self, name: &str) -> usize {
        let known = self.context.blocks.iter().rev().find_map(|scope| scope.labels.get(name));
        known.copied().unwrap_or_else(|| {
            let index = self.new_label(name);
            if let Some(function) = self.context.blocks.first_mut() {
                function.labels.insert(name.to_owned(), index);
            }
            index
        })
    }

    pub(super) fn define_label(&mut self, name: &str) -> Outcome<()> {
        if !self.is_evaluated() {
            return Ok(());
        }
        let index = self.label(name);
        if self.body.labels[index].live.replace(self.body.live).is_some() {
            return Err(self.error(format!("the label `{name}` is defined twice")));
        }
        self.land_open(self.body.labels[index].join);
        self.body.label = name.into();
        self.reach_label(name);
        Ok(())
    }

    /// `&&name`
    pub(super) fn label_address(&mut self, name: &str) -> Value {
        let index = self.label(name);
        let address = *self.body.labels[index].address.get_or_insert_with(|| {
            self.deferred.label_addresses += 1;
            LABEL_ADDRESSES + self.deferred.label_addresses
        });
        self.number(CType::VOID_POINTER, address)
    }

    pub(super) fn goto(&mut self, name: &str) {
        let index = self.label(name);
        self.defer_goto(Aim::Label(index));
    }

    pub(super) fn computed_goto(&mut self, address: &Node<Expression>) -> Outcome<()> {
        let address = self.value(address)?;
        let address = self.convert(address, CType::VOID_POINTER)?;
        self.defer_goto(Aim::Address(address.expr));
        Ok(())
    }

    fn defer_goto(&mut self, to: Aim) {
        if let Some(from) = self.cursor.here.take() {
            self.body.gotos.push(Goto {
                from,
                live: self.body.live,
                offset: self.context.offset,
                to,
            });
        }
    }

    pub(super) fn finish_gotos(&mut self) -> Outcome<()> {
        for Goto { from, live, offset, to } in std::mem::take(&mut self.body.gotos) {
            (self.cursor.here, self.context.offset) = (Some(from), offset);
            match to {
                Aim::Label(index) => self.jump_to_label(live, index)?,
                Aim::Address(address) => {
                    for index in 0..self.body.labels.len() {
                        let Some(own) = self.body.labels[index].address else { continue };
                        let is_it = self.with_constant(BinaryOp::Eq, address, own);
                        self.when(is_it, |this| this.jump_to_label(live, index))?;
                    }
                    // Any other address is undefined, like an invalid access.
                    self.halt();
                }
            }
        }
        Ok(())
    }

    fn jump_to_label(&mut self, from: Live, index: usize) -> Outcome<()> {
        let Label { ref name, join, live, offset, .. } = self.body.labels[index];
        let Some(live) = live else {
            self.context.offset = offset;
            return Err(self.error(format!("the label `{name}` is not defined")));
        };
        self.jump_across(from, (join, live))
    }

    pub(super) fn switch(&mut self, switch: &SwitchStatement) -> Outcome<()> {
        let value = self.value(&switch.expression)?;
        self.at(switch.expression.span);
        if self.types.as_integer(value.ty).is_none() {
            return Err(self.error("a `switch` needs an integer"));
        }
        let promoted = self.types.promoted(value.ty);
        let value = self.convert(value, promoted)?.expr;
        let (dispatch, after, live) = (self.cursor.here.take(), self.join(), self.body.live);
        let outer_break = self.body.breaks.replace((after, live));
        let outer_cases = self.body.cases.replace(Vec::new());
        self.statement(&switch.statement)?;
        self.jump(after);
        self.body.breaks = outer_break;
        let mut cases = std::mem::replace(&mut self.body.cases, outer_cases).unwrap_or_default();

        self.cursor.here = dispatch;
        let default = cases.iter().find(|case| case.values.is_none());
        let default = default.map_or((after, live), |case| case.destination);
        self.dispatch(value, &mut cases, live)?;
        self.jump_across(live, default)?;
        self.land(after);
        Ok(())
    }

    /// Jumps to the case that has the value, if one does.
    fn dispatch(&mut self, value: ExprId, cases: &mut [Case], live: Live) -> Outcome<()> {
        if cases.len() > LONGEST_CHAIN {
            return self.bisect(value, cases, live);
        }
        for &mut Case { values, destination, offset } in cases {
            self.context.offset = offset;
            if let Some((least, greatest)) = values {
                let matches = self.lies_between(value, least as u128, greatest as u128);
                self.when(matches, |this| this.jump_across(live, destination))?;
            }
        }
        Ok(())
    }

    fn bisect(&mut self, value: ExprId, cases: &mut [Case], live: Live) -> Outcome<()> {
        // Labels are converted to the value's type, which may change their order.
        let ty = self.builder.type_of(value);
        let flip = if ty.is_signed() { ty.sign_bit() } else { 0 };
        cases.sort_by_key(|case| case.values.map(|(least, _)| least as u128 & ty.mask() ^ flip));
        let (low, high) = cases.split_at_mut(cases.len() / 2);
        let middle = high[0].values.map_or(0, |(least, _)| least as u128);
        let is_low = self.with_constant(BinaryOp::Lt, value, middle);
        let joins = [self.join(), self.join(), self.join()];
        self.branch(is_low, joins[0], joins[1]);
        for (join, half) in joins.into_iter().zip([low, high]) {
            self.land(join);
            self.dispatch(value, half, live)?;
            self.jump(joins[2]);
        }
        self.land(joins[2]);
        Ok(())
    }

    pub(super) fn lies_between(&mut self, value: ExprId, least: u128, greatest: u128) -> ExprId {
        if least == greatest {
            return self.with_constant(BinaryOp::Eq, value, least);
        }
        let least = self.builder.number(self.builder.type_of(value), least);
        let above = self.builder.binary(BinaryOp::Le, least, value);
        let below = self.with_constant(BinaryOp::Le, value, greatest);
        self.builder.binary(BinaryOp::And, above, below)
    }

    pub(super) fn case(
        &mut self,
        range: Option<(&Node<Expression>, &Node<Expression>)>,
    ) -> Outcome<()> {
        let values = match range {
            Some((low, high)) => Some((self.integer_constant(low)?, self.integer_constant(high)?)),
            None => None,
        };
        let join = self.join();
        self.land_open(join);
        let case =
            Case { values, destination: (join, self.body.live), offset: self.context.offset };
        let Some(cases) = &mut self.body.cases else {
            return Err(self.error("a `case` or `default` outside a `switch`"));
        };
        cases.push(case);
        Ok(())
    }
}
