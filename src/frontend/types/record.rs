//! Structs and unions, laid out by the System V ABI with gcc's packing rules.

use std::rc::Rc;

use super::{CType, Length, Shape, Types};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct RecordId(u32);

#[derive(Debug, Default)]
pub struct Record {
    pub is_union: bool,
    /// Whether an attribute asks for a layout that is not modelled.
    pub foreign: bool,
    holds_pointer: bool,
    /// `None` until the members are known.
    pub size: Option<u64>,
    pub alignment: u64,
    /// All but the unnamed bit-fields.
    pub fields: Rc<[Field]>,
}

/// A member as it is declared.
#[derive(Debug)]
pub struct Member {
    pub name: Option<Rc<str>>,
    pub ty: CType,
    pub width: Option<u8>,
    pub packed: bool,
    pub alignment: Option<u64>,
}

/// What is asked of a struct or union as a whole.
#[derive(Clone, Copy, Debug)]
pub struct RecordStyle {
    pub alignment: Option<u64>,
    /// The limit of `#pragma pack`.
    pub packing: Option<u64>,
}

/// A member with its place. One without a name is a struct or union whose members show through.
#[derive(Clone, Debug)]
pub struct Field {
    pub name: Option<Rc<str>>,
    pub ty: CType,
    pub offset: u64,
    pub alignment: u64,
    pub bits: Option<BitField>,
}

/// Where a bit-field lies in the bytes that are loaded and stored for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BitField {
    pub bytes: u8,
    pub shift: u8,
    pub width: u8,
}

impl Types {
    /// A new struct or union, whose members are not known yet.
    pub fn declare_record(&mut self, is_union: bool) -> CType {
        let id = RecordId(self.records.len() as u32);
        self.records.push(Record { is_union, alignment: 1, ..Record::default() });
        self.with_shape(Shape::Record(id))
    }

    pub fn record(&self, id: RecordId) -> &Record {
        &self.records[id.0 as usize]
    }

    pub fn as_record(&self, ty: CType) -> Option<&Record> {
        match self.shape(ty) {
            Shape::Record(id) => Some(self.record(id)),
            _ => None,
        }
    }

    pub fn mark_foreign(&mut self, ty: CType) {
        if let Shape::Record(id) = self.shape(ty) {
            self.records[id.0 as usize].foreign = true;
        }
    }

    /// Lays out a record. Fails if it has a layout, a member has no constant size, or it is too large.
    pub fn define_record(
        &mut self,
        ty: CType,
        members: Vec<Member>,
        style: RecordStyle,
    ) -> Option<()> {
        let Shape::Record(id) = self.shape(ty) else { return None };
        let Record { is_union, size: None, .. } = *self.record(id) else { return None };
        let holds_pointer = members.iter().any(|member| self.holds_pointer(member.ty));
        let (mut end, mut alignment) = (0u128, style.alignment.unwrap_or(1));
        let mut placed = Vec::with_capacity(members.len());
        for member in members {
            let size = match self.shape(member.ty) {
                Shape::Array(_, Length::Unknown) => 0,
                _ => self.size(member.ty)?,
            };
            let (start, own) = self.place(&member, size, if is_union { 0 } else { end }, style);
            end = end.max(start + member.width.map_or(u128::from(size) * 8, u128::from));
            if member.name.is_some() || member.width.is_none() {
                alignment = alignment.max(own);
                placed.push((member, start, own));
            }
        }
        let size = u64::try_from(end.div_ceil(8).next_multiple_of(alignment.into())).ok()?;
        let fields = placed.into_iter().map(|(member, start, own)| field(member, start, own, size));
        let record = &mut self.records[id.0 as usize];
        (record.fields, record.alignment) = (fields.collect::<Option<_>>()?, alignment);
        (record.size, record.holds_pointer) = (Some(size), holds_pointer);
        self.size(ty).map(drop)
    }

    /// The first bit of a member that may start at bit `free`, and the alignment that it asks for.
    fn place(&self, member: &Member, size: u64, free: u128, style: RecordStyle) -> (u128, u64) {
        let natural = self.alignment(member.ty);
        let limited = |alignment: u64| alignment.min(style.packing.unwrap_or(u64::MAX));
        let round = |bit: u128, bytes: u64| bit.next_multiple_of(u128::from(bytes) * 8);
        let asked = member.alignment.unwrap_or(1);
        let own = limited(if member.packed { asked } else { natural.max(asked) });
        match member.width {
            None => (round(free, own), own),
            Some(0) => (round(free, natural), 1),
            Some(width) => {
                let start = member.alignment.map_or(free, |asked| round(free, limited(asked)));
                let unit = u128::from(natural) * 8;
                let units = (start % unit + u128::from(width)).div_ceil(unit);
                let straddles = units > u128::from(size / natural);
                match style.packing {
                    Some(_) => (start, limited(natural.max(asked))),
                    None if straddles && !member.packed => (round(start, natural), own),
                    None => (start, own),
                }
            }
        }
    }

    /// The indices that lead to a named member, through members without names.
    pub fn member_path(&self, ty: CType, name: &str) -> Option<Vec<usize>> {
        self.as_record(ty)?.fields.iter().enumerate().find_map(|(index, field)| match &field.name {
            Some(own) => (**own == *name).then(|| vec![index]),
            None => Some([vec![index], self.member_path(field.ty, name)?].concat()),
        })
    }

    /// A named member, with its offset from the start of `ty`.
    pub fn member(&self, ty: CType, name: &str) -> Option<Field> {
        self.as_record(ty)?.fields.iter().find_map(|field| match &field.name {
            Some(own) => (**own == *name).then(|| field.clone()),
            None => {
                let inner = self.member(field.ty, name)?;
                Some(Field { offset: field.offset + inner.offset, ..inner })
            }
        })
    }

    /// How C names the scalar at an offset inside a type, as in `.corner[1].x`.
    pub fn path_to(&self, ty: CType, offset: u64) -> Option<String> {
        match self.shape(ty) {
            Shape::Array(element, _) => {
                let size = self.size(element).filter(|&size| size > 0)?;
                Some(format!("[{}]{}", offset / size, self.path_to(element, offset % size)?))
            }
            Shape::Record(id) => self.record(id).fields.iter().find_map(|field| {
                let inside = offset.checked_sub(field.offset)?;
                self.size(field.ty).filter(|&size| inside < size)?;
                let mut rest = self.path_to(field.ty, inside)?;
                // The bytes of a bit-field hold its neighbours too.
                rest.extend(field.bits.map(|_| '…'));
                Some(field.name.as_ref().map_or(rest.clone(), |name| format!(".{name}{rest}")))
            }),
            _ => (offset == 0).then(String::new),
        }
    }

    /// Whether a value of a type is a pointer or has one inside.
    pub fn holds_pointer(&self, ty: CType) -> bool {
        match self.shape(self.innermost(ty)) {
            Shape::Pointer(_) => true,
            Shape::Record(id) => self.record(id).holds_pointer,
            _ => false,
        }
    }
}

/// A bit-field is accessed through the smallest aligned word that holds it, if the record has one.
fn field(member: Member, start: u128, alignment: u64, record_size: u64) -> Option<Field> {
    let Member { name, ty, width, .. } = member;
    let first = (start / 8) as u64;
    let Some(width) = width else {
        return Some(Field { name, ty, offset: first, alignment, bits: None });
    };
    let end = (start + u128::from(width)).div_ceil(8) as u64;
    let mut words = [1, 2, 4, 8].into_iter().map(|bytes| (first / bytes * bytes, bytes));
    let word = words.find(|(offset, bytes)| (end..=record_size).contains(&(offset + bytes)));
    let (offset, bytes) = word.unwrap_or((first, end - first));
    let shift = (start - u128::from(offset) * 8) as u8;
    let bits = Some(BitField { bytes: bytes as u8, shift, width });
    (bytes <= 16).then_some(Field { name, ty, offset, alignment, bits })
}
