//! Algebra that Cranelift cannot do, for want of bounds, or that translation itself needs.

use super::Term::Constant;
use super::{Bounds, Graph, Node, Term, is_low_mask, sign_extend};
use crate::isa::Binary::{self, *};
use crate::isa::{Domain, Relation, Unary};

/// How deep a nest of selects between constants is searched. Flags of four outcomes need three.
const SELECT_DEPTH: u32 = 3;

impl Graph {
    pub(in crate::engine::jit) fn unary(&mut self, operation: Unary, a: Term) -> Term {
        match (a, operation) {
            (Constant(a), _) => Constant(operation.apply(a)),
            (_, Unary::CountOnes) => self.intern(Node::Unary(operation, a), Bounds::up_to(64)),
            _ => self.intern(Node::Unary(operation, a), Bounds::ANY),
        }
    }

    pub(in crate::engine::jit) fn binary(&mut self, operation: Binary, a: Term, b: Term) -> Term {
        let (simpler, constant) = match (a, b) {
            (Constant(a), Constant(b)) => return Constant(operation.apply(a, b)),
            (Constant(_), _) => (mirrored(operation).map(|mirror| self.binary(mirror, b, a)), None),
            (_, Constant(b)) => (self.simplify_with_constant(operation, a, b), Some(b)),
            _ => (self.simplify_pair(operation, a, b), None),
        };
        simpler.unwrap_or_else(|| {
            let bounds = Bounds::of(operation, self.bounds(a), self.bounds(b), constant);
            self.intern(Node::Binary(operation, a, b), bounds)
        })
    }

    /// [`binary`](Self::binary) with a constant on the right.
    pub(in crate::engine::jit) fn with(&mut self, operation: Binary, a: Term, b: u64) -> Term {
        self.binary(operation, a, Constant(b))
    }

    pub(in crate::engine::jit) fn select(&mut self, condition: Term, yes: Term, no: Term) -> Term {
        let condition = self.with(Compare(Domain::Unsigned, Relation::DIFFERENT), condition, 0);
        match (condition, yes, no) {
            (Constant(0), ..) => return no,
            (Constant(_), ..) => return yes,
            _ if yes == no => return yes,
            (_, Constant(1), Constant(0)) => return condition,
            _ => {}
        }
        self.fuse_comparisons([condition, yes, no], |[condition, yes, no]| condition & yes | !condition & no)
            .unwrap_or_else(|| {
                self.intern(Node::Select(condition, yes, no), self.bounds(yes).either(self.bounds(no)))
            })
    }

    /// A term that agrees with `term` under the low `mask`, with less masking of its own.
    pub(in crate::engine::jit) fn unmasked(&mut self, term: Term, mask: u64) -> Term {
        let inside = |graph: &Graph, term| graph.split(term, And).filter(|(_, own)| own & mask == mask);
        if let Constant(value) = term {
            Constant(sign_extend(value, mask))
        } else if let Some((inner, _)) = inside(self, term) {
            inner
        } else if let Some((masked, flipped)) = self.split(term, Xor)
            && let Some((inner, _)) = inside(self, masked)
        {
            self.with(Xor, inner, sign_extend(flipped, mask))
        } else {
            term
        }
    }

    /// A simpler term for where `fact` is known to be `value`, as after a branch on it.
    pub(in crate::engine::jit) fn given(&mut self, term: Term, fact: Term, value: u64) -> Term {
        if term == fact {
            return Constant(value);
        }
        let holds = |[fact, _]: [u8; 2]| if value == 0 { !fact } else { fact };
        match (self.node(term), self.node(fact)) {
            (Some(Node::Select(condition, yes, no)), _) if self.selects_constants(term, SELECT_DEPTH) => {
                let [condition, yes, no] = [condition, yes, no].map(|part| self.given(part, fact, value));
                self.select(condition, yes, no)
            }
            (Some(Node::Binary(Compare(..), ..)), _) => {
                if self.fuse_comparisons([fact, term], |both| holds(both) & both[1]) == Some(Constant(0)) {
                    Constant(0)
                } else if self.fuse_comparisons([fact, term], |both| holds(both) & !both[1])
                    == Some(Constant(0))
                {
                    Constant(1)
                } else {
                    term
                }
            }
            (_, Some(Node::Binary(Compare(domain, relation), left, right @ Constant(_)))) if left == term => {
                let relation = if value == 0 { relation.negated(domain) } else { relation };
                match (domain, relation) {
                    (Domain::Unsigned | Domain::Signed, Relation::EQUAL) => right,
                    (Domain::Unsigned, Relation::DIFFERENT) if self.bounds(term).max == 1 => {
                        self.with(Xor, right, 1)
                    }
                    _ => term,
                }
            }
            _ => term,
        }
    }

    /// The same word with tighter bounds, if `fact` being `value` gives any.
    pub(in crate::engine::jit) fn narrowed(&mut self, term: Term, fact: Term, value: u64) -> Term {
        let Some(Node::Binary(Compare(Domain::Unsigned, relation), left, Constant(bound))) = self.node(fact)
        else {
            return term;
        };
        let max = match if value == 0 { relation.negated(Domain::Unsigned) } else { relation } {
            Relation::LESS => bound.wrapping_sub(1),
            Relation::AT_MOST => bound,
            _ => u64::MAX,
        };
        if left == term && max < self.bounds(term).max {
            self.unknown(Node::Narrowed(term, max), max)
        } else {
            term
        }
    }

    fn simplify_with_constant(&mut self, operation: Binary, a: Term, b: u64) -> Option<Term> {
        if self.selects_constants(a, SELECT_DEPTH)
            && let Some(Node::Select(condition, yes, no)) = self.node(a)
        {
            let (yes, no) = (self.with(operation, yes, b), self.with(operation, no, b));
            return Some(self.select(condition, yes, no));
        }
        let Bounds { max, bits } = self.bounds(a);
        let inner = self.split(a, operation);
        Some(match (operation, b) {
            (ShiftLeft | ShiftRight | SignedShiftRight | RotateRight, 64..) => {
                self.with(operation, a, b % 64)
            }
            (Add | Or | Xor | ShiftLeft | ShiftRight | SignedShiftRight | RotateRight, 0) => a,
            (Div | Rem | SignedDiv | SignedRem, 0) | (SignedRem, 1 | u64::MAX) => Constant(0),
            (SignedDiv, 1) => a,
            (SignedDiv, u64::MAX) => self.binary(Sub, Constant(0), a),
            (SignedDiv, _) if (max | b) as i64 >= 0 => self.with(Div, a, b),
            (SignedRem, _) if (max | b) as i64 >= 0 => self.with(Rem, a, b),
            (Sub, _) => self.with(Add, a, b.wrapping_neg()),
            (Mul, _) if b.is_power_of_two() => self.with(ShiftLeft, a, b.ilog2().into()),
            (Div, _) if b.is_power_of_two() => self.with(ShiftRight, a, b.ilog2().into()),
            (Rem, _) if b.is_power_of_two() => self.with(And, a, b - 1),
            (Rem, _) if max < b => a,
            (Min, _) if max <= b => a,
            (And, _) if bits & !b == 0 => a,
            (Div | Rem, _) if (max | b) >> 31 == 0 => self.divide_narrow(operation, a, b),
            (Add | And | Or | Xor | RotateRight, _) if inner.is_some() => {
                let (inner, first) = inner?;
                let combine = if operation == RotateRight { Add } else { operation };
                self.with(operation, inner, combine.apply(first, b))
            }
            // Flips move outwards, so that any run of flips and rotations is one of each.
            (RotateRight, _) => {
                let (inner, flipped) = self.split(a, Xor)?;
                let rotated = self.with(RotateRight, inner, b);
                self.with(Xor, rotated, flipped.rotate_right(b as u32))
            }
            (And, _) => self.simplify_mask(a, b)?,
            (Xor, 1) => self.negation(a)?,
            (Xor, _) if is_low_mask(b) => self.invert_sum(a, b)?,
            (Compare(Domain::Unsigned, relation), _) => self.simplify_comparison(relation, a, b)?,
            _ => return None,
        })
    }

    fn simplify_pair(&mut self, operation: Binary, a: Term, b: Term) -> Option<Term> {
        match operation {
            Sub | Xor if a == b => Some(Constant(0)),
            And | Or | Min if a == b => Some(a),
            Add if a == b => Some(self.with(ShiftLeft, a, 1)),
            Compare(Domain::Unsigned | Domain::Signed, _) if a == b => Some(Constant(operation.apply(0, 0))),
            Add => self.cancel(a, 1, b),
            Sub => self.cancel(a, u64::MAX, b),
            And => self.fuse_comparisons([a, b], |[a, b]| a & b),
            Or => self.fuse_comparisons([a, b], |[a, b]| a | b),
            _ => None,
        }
    }

    /// Divides by multiplying, which for 31 bits needs no wide product.
    fn divide_narrow(&mut self, operation: Binary, a: Term, divisor: u64) -> Term {
        let shift = self.bounds(a).max.ilog2() + divisor.ilog2() + 2;
        let product = self.with(Mul, a, (1u64 << shift).div_ceil(divisor));
        let quotient = self.with(ShiftRight, product, shift.into());
        if operation == Div {
            return quotient;
        }
        let whole = self.with(Mul, quotient, divisor);
        self.intern(Node::Binary(Sub, a, whole), Bounds::up_to(divisor - 1))
    }

    fn simplify_mask(&mut self, a: Term, mask: u64) -> Option<Term> {
        match self.node(a)? {
            Node::Binary(operation @ (Xor | Or), inner, Constant(bits)) => {
                let masked = self.with(And, inner, mask);
                Some(self.with(operation, masked, bits & mask))
            }
            Node::Binary(operation @ (Add | Sub | Mul), left, right) if is_low_mask(mask) => {
                let plain = (self.unmasked(left, mask), self.unmasked(right, mask));
                (plain != (left, right)).then(|| {
                    let result = self.binary(operation, plain.0, plain.1);
                    self.with(And, result, mask)
                })
            }
            _ => None,
        }
    }

    fn simplify_comparison(&mut self, relation: Relation, a: Term, b: u64) -> Option<Term> {
        let compare = Compare(Domain::Unsigned, relation);
        let Bounds { max, bits } = self.bounds(a);
        let possible = u8::from(b > 0) * Relation::LESS.0
            + u8::from(b <= max && b & !bits == 0) * Relation::EQUAL.0
            + u8::from(b < max) * Relation::GREATER.0;
        if possible & relation.0 == 0 || possible & !relation.0 == 0 {
            return Some(Constant((possible & relation.0 != 0).into()));
        }
        if max == 1 {
            return if compare.apply(1, b) == 1 { Some(a) } else { self.negation(a) };
        }
        if !matches!(relation, Relation::EQUAL | Relation::DIFFERENT) {
            return None;
        }
        if let Some((inner, flipped)) = self.split(a, Xor) {
            return Some(self.with(compare, inner, b ^ flipped));
        }
        // Machines without a compare instruction subtract.
        let masked = self.split(a, And).filter(|&(_, mask)| is_low_mask(mask));
        let (difference, mask) = masked.unwrap_or((a, u64::MAX));
        let (Node::Binary(Sub, left, right), 0) = (self.node(difference)?, b) else { return None };
        let (left, right) = (self.with(And, left, mask), self.with(And, right, mask));
        Some(self.binary(compare, left, right))
    }

    fn negation(&mut self, a: Term) -> Option<Term> {
        self.fuse_comparisons([a], |[a]| !a)
    }

    /// Combines truths about the same two words into one comparison. This is what makes a compare
    /// instruction and a later test of its flags a single compare and branch.
    fn fuse_comparisons<const N: usize>(
        &mut self,
        terms: [Term; N],
        combine: impl FnOnce([u8; N]) -> u8,
    ) -> Option<Term> {
        let Node::Binary(Compare(mut domain, _), a, b) = self.node(terms[0])? else { return None };
        let mut relations = [0; N];
        let mut is_ordered = false;
        for (relation, term) in relations.iter_mut().zip(terms) {
            *relation = match (term, self.node(term)) {
                (Constant(0), _) => 0,
                (Constant(1), _) => u8::MAX,
                (_, Some(Node::Binary(Compare(own, relation), left, right))) if (left, right) == (a, b) => {
                    // Equality of integers is the same with and without a sign.
                    let needs_order = !matches!(relation, Relation::EQUAL | Relation::DIFFERENT);
                    let is_float = own == Domain::Float || domain == Domain::Float;
                    if own != domain && (is_float || needs_order && is_ordered) {
                        return None;
                    }
                    if needs_order {
                        (domain, is_ordered) = (own, true);
                    }
                    relation.0
                }
                _ => return None,
            };
        }
        let all = domain.outcomes().0;
        Some(match combine(relations) & all {
            0 => Constant(0),
            relation if relation == all => Constant(1),
            relation => self.binary(Compare(domain, Relation(relation)), a, b),
        })
    }

    fn selects_constants(&self, term: Term, depth: u32) -> bool {
        match self.node(term) {
            None => true,
            Some(Node::Select(_, yes, no)) if depth > 0 => {
                self.selects_constants(yes, depth - 1) && self.selects_constants(no, depth - 1)
            }
            Some(_) => false,
        }
    }
}

/// The operation that gives the same with its operands swapped.
fn mirrored(operation: Binary) -> Option<Binary> {
    match operation {
        Add | Mul | And | Or | Xor | Min => Some(operation),
        Compare(domain, relation) => Some(Compare(domain, relation.mirrored())),
        _ => None,
    }
}
