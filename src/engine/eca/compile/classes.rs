//! Splits the values that a step takes from outside into classes, exactly.
//!
//! A round is compiled for the least value of a class. Each comparison of that value with a
//! constant cuts the class short where the outcome would change, and any other use cuts it down to
//! the one value. So all values that remain give the same code, and the next class starts above.

use slicecheck_sdk::ir::{Source, Type};

use super::{Compiled, unsuited};
use crate::engine::eca::system::{Answer, Question};

/// A value from outside that nothing has looked at yet.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Open {
    pub question: Question,
    pub source: Source,
    pub ty: Type,
}

/// The current class of each value that was looked at, with the greatest value of its type. They
/// advance like the digits of a counter.
#[derive(Default)]
pub(super) struct Classes(Vec<(Answer, i32)>);

impl Classes {
    /// Whether the value lies from `low` to `high`.
    pub fn is_within(&mut self, open: Open, low: i32, high: i32) -> bool {
        let class = self.class(open);
        if class.low < low {
            class.high = class.high.min(low - 1);
        } else if class.low <= high {
            class.high = class.high.min(high);
        }
        low <= class.low && class.low <= high
    }

    /// The value itself.
    pub fn pin(&mut self, open: Open) -> Compiled<i32> {
        let class = self.class(open);
        class.high = class.low;
        if class.low == i32::MIN {
            unsuited("arithmetic on an unbounded input")
        } else {
            Ok(class.low)
        }
    }

    pub fn answers(&self) -> Vec<Answer> {
        self.0.iter().map(|&(answer, _)| answer).collect()
    }

    /// Moves to the next combination of classes, if there is one.
    pub fn advance(&mut self) -> bool {
        while let Some((class, greatest)) = self.0.last_mut() {
            if class.high < *greatest {
                (class.low, class.high) = (class.high + 1, *greatest);
                return true;
            }
            self.0.pop();
        }
        false
    }

    fn class(&mut self, Open { question, source, ty }: Open) -> &mut Answer {
        let known = self.0.iter().position(|(class, _)| class.question == question);
        let index = known.unwrap_or_else(|| {
            let (low, high) = super::terms::limits(ty);
            self.0.push((Answer { question, source, low, high }, high));
            self.0.len() - 1
        });
        &mut self.0[index].0
    }
}
