//! Gives terms their Cranelift values, each where it is first needed.

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::immediates::Ieee64;
use cranelift_codegen::ir::types::{F64, I8, I64};
use cranelift_codegen::ir::{AbiParam, Endianness, InstBuilder, MemFlagsData, Signature, Type, Value};

use super::frame;
use super::function::Emitter;
use crate::engine::jit::graph::{Node, Term};
use crate::isa::{Binary, Domain, Relation, Unary};

const MOST_SHARED_CONSTANTS: usize = 3;

/// Whether each use is better off with its own, which the host folds into the using instruction.
fn is_made_afresh(node: Node) -> bool {
    matches!(node, Node::Binary(Binary::Compare(..), ..) | Node::Room(_))
}

extern "C" fn float_remainder(a: u64, b: u64) -> u64 {
    Binary::FloatRem.apply(a, b)
}

impl Emitter<'_> {
    /// The value of a term, as an integer, a double, or a byte that is 0 or 1.
    pub(super) fn value(&mut self, term: Term) -> Value {
        match (term, self.tree.graph.node(term)) {
            (Term::Constant(value), _) => self.constant(value),
            (_, Some(node)) if is_made_afresh(node) => self.node(node),
            (Term::Node(index), _) => self.values[index as usize].unwrap_or_else(|| self.evaluate(index)),
        }
    }

    /// A chain of nodes is as long as the guest's code, so this must not recurse.
    fn evaluate(&mut self, root: u32) -> Value {
        let mut stack = vec![(root, false)];
        while let Some((index, has_operands)) = stack.pop() {
            let node = self.tree.graph.at(index);
            if self.values[index as usize].is_some() {
                continue;
            }
            if has_operands {
                let value = self.node(node);
                self.define(Term::Node(index), value);
                continue;
            }
            stack.extend((!is_made_afresh(node)).then_some((index, true)));
            let operands =
                node.operands().filter_map(|t| if let Term::Node(n) = t { Some((n, false)) } else { None });
            stack.extend(operands);
        }
        self.values[root as usize].expect("it has just been defined")
    }

    /// A wide constant takes an instruction of its own, so it is shared.
    pub(super) fn constant(&mut self, bits: u64) -> Value {
        let known =
            self.wide_constants.iter().rev().take(MOST_SHARED_CONSTANTS).find(|known| known.0 == bits);
        if let Some(&(_, value)) = known {
            return value;
        }
        let value = self.builder.ins().iconst(I64, bits as i64);
        self.wide_constants.extend(i32::try_from(bits as i64).is_err().then_some((bits, value)));
        value
    }

    /// Makes now what is sure to be needed of `term`, from a block of this probability.
    pub(super) fn settle(&mut self, term: Term, probability: f32, depth: u32) {
        let Term::Node(index) = term else { return };
        let node = self.tree.graph.at(index);
        if self.demand.needs(index, probability) && !is_made_afresh(node) {
            if !matches!(node, Node::Input(_)) {
                self.value(term);
            }
        } else if depth > 0 {
            node.operands().for_each(|operand| self.settle(operand, probability, depth - 1));
        }
    }

    pub(super) fn define(&mut self, term: Term, value: Value) {
        if let Term::Node(index) = term {
            self.values[index as usize] = Some(value);
            self.defined.push(index);
        }
    }

    pub(super) fn integer(&mut self, term: Term) -> Value {
        let value = self.value(term);
        self.convert(value, I64)
    }

    fn float(&mut self, term: Term) -> Value {
        if let Term::Constant(bits) = term {
            return self.builder.ins().f64const(Ieee64::with_bits(bits));
        }
        let value = self.value(term);
        self.convert(value, F64)
    }

    /// The same 64 bits, as an integer or as a double.
    pub(super) fn convert(&mut self, value: Value, kind: Type) -> Value {
        match self.builder.func.dfg.value_type(value) {
            own if own == kind => value,
            I8 => {
                let wide = self.builder.ins().uextend(I64, value);
                self.convert(wide, kind)
            }
            _ => self.builder.ins().bitcast(kind, MemFlagsData::new(), value),
        }
    }

    /// A value to branch on, and whether it is true just when the truth `term` is `truth`.
    pub(super) fn condition(&mut self, term: Term, truth: bool) -> (Value, bool) {
        if let Some(Node::Binary(Binary::Xor, opposite, Term::Constant(1))) = self.tree.graph.node(term) {
            return self.condition(opposite, !truth);
        }
        let Some(Node::Binary(Binary::Compare(domain, relation), a, b)) = self.tree.graph.node(term) else {
            let value = self.value(term);
            let value = self.convert(value, I64);
            return (
                self.builder.ins().icmp_imm_u(if truth { IntCC::NotEqual } else { IntCC::Equal }, value, 0),
                true,
            );
        };
        let relation = if truth { relation } else { relation.negated(domain) };
        self.compare(domain, relation, a, b)
    }

    pub(super) fn load(&mut self, pointer: Value, offset: i32, bytes: usize, kind: Type) -> Value {
        let (flags, builder) = (guest_memory(), self.builder.ins());
        let value = match bytes {
            1 => builder.uload8(I64, flags, pointer, offset),
            2 => builder.uload16(I64, flags, pointer, offset),
            4 => builder.uload32(flags, pointer, offset),
            _ => builder.load(kind, flags, pointer, offset),
        };
        self.convert(value, kind)
    }

    pub(super) fn store(&mut self, pointer: Value, offset: i32, bytes: usize, value: Value) {
        let is_double = bytes == 8 && self.builder.func.dfg.value_type(value) == F64;
        let value = if is_double { value } else { self.convert(value, I64) };
        let (flags, builder) = (guest_memory(), self.builder.ins());
        match bytes {
            1 => builder.istore8(flags, value, pointer, offset),
            2 => builder.istore16(flags, value, pointer, offset),
            4 => builder.istore32(flags, value, pointer, offset),
            _ => builder.store(flags, value, pointer, offset),
        };
    }

    fn node(&mut self, node: Node) -> Value {
        match node {
            Node::Input(place) => self.input(place),
            Node::Loaded(_) => unreachable!("a load comes before the uses of its value"),
            Node::Room(window) => self.builder.ins().load(
                I64,
                MemFlagsData::trusted(),
                self.frame,
                8 * (frame::ROOMS + window) as i32,
            ),
            Node::Narrowed(term, _) => self.value(term),
            Node::Unary(operation, a) => self.unary(operation, a),
            Node::Binary(operation, a, b) => self.binary(operation, a, b),
            Node::Select(condition, yes, no) => {
                let (condition, is_same) = self.condition(condition, true);
                let (yes, no) = if is_same { (yes, no) } else { (no, yes) };
                let (yes, no) = (self.integer(yes), self.integer(no));
                self.builder.ins().select(condition, yes, no)
            }
        }
    }

    fn unary(&mut self, operation: Unary, a: Term) -> Value {
        let takes_float = matches!(operation, Unary::FloatToSigned | Unary::FloatSqrt);
        let a = if takes_float { self.float(a) } else { self.integer(a) };
        match operation {
            Unary::CountOnes => self.builder.ins().popcnt(a),
            Unary::SignedToFloat => self.builder.ins().fcvt_from_sint(F64, a),
            Unary::FloatToSigned => self.builder.ins().fcvt_to_sint_sat(I64, a),
            Unary::FloatSqrt => self.builder.ins().sqrt(a),
        }
    }

    fn binary(&mut self, operation: Binary, a: Term, b: Term) -> Value {
        use Binary::*;
        match (operation, b) {
            // Extending has a register of its own for its result, which masking has not.
            (And, Term::Constant(mask @ (0xff | 0xffff | 0xffff_ffff))) => {
                let wide = self.integer(a);
                let narrow = Type::int(mask.count_ones() as u16).expect("a whole number of bytes");
                let narrow = self.builder.ins().ireduce(narrow, wide);
                return self.builder.ins().uextend(I64, narrow);
            }
            // Given two additions, Cranelift keeps one constant in a register.
            (Add, Term::Constant(own)) => {
                let (base, offset) = self.tree.graph.offset_from_base(a);
                let base = self.integer(base);
                return match offset.wrapping_add(own) {
                    0 => base,
                    offset => {
                        let offset = self.constant(offset);
                        self.builder.ins().iadd(base, offset)
                    }
                };
            }
            (Mul, Term::Constant(factor)) => {
                let value = self.integer(a);
                return self.multiply(value, factor);
            }
            (Xor, Term::Constant(u64::MAX)) => {
                let value = self.integer(a);
                return self.builder.ins().bnot(value);
            }
            _ => {}
        }
        let (left, right) = match operation {
            Compare(domain, relation) => {
                let (truth, is_same) = self.compare(domain, relation, a, b);
                return if is_same { truth } else { self.builder.ins().bxor_imm_u(truth, 1) };
            }
            Div | Rem | SignedDiv | SignedRem => return self.divide(operation, a, b),
            FloatAdd | FloatSub | FloatMul | FloatDiv => (self.float(a), self.float(b)),
            _ => (self.integer(a), self.integer(b)),
        };
        let builder = self.builder.ins();
        match operation {
            Add => builder.iadd(left, right),
            Sub => builder.isub(left, right),
            Mul => builder.imul(left, right),
            And => builder.band(left, right),
            Or => builder.bor(left, right),
            Xor => builder.bxor(left, right),
            ShiftLeft => builder.ishl(left, right),
            ShiftRight => builder.ushr(left, right),
            SignedShiftRight => builder.sshr(left, right),
            RotateRight => builder.rotr(left, right),
            Min => builder.umin(left, right),
            FloatAdd => builder.fadd(left, right),
            FloatSub => builder.fsub(left, right),
            FloatMul => builder.fmul(left, right),
            FloatDiv => builder.fdiv(left, right),
            FloatRem => self.call(float_remainder, left, right),
            Div | Rem | SignedDiv | SignedRem | Compare(..) => unreachable!("handled above"),
        }
    }

    /// A byte, and whether it is 1 when the relation holds rather than when it does not.
    fn compare(&mut self, domain: Domain, relation: Relation, a: Term, b: Term) -> (Value, bool) {
        if domain == Domain::Float {
            // Not every back end has the conditions that a NaN meets.
            let is_same = relation.0 & Relation::UNORDERED.0 == 0;
            let (a, b) = (self.float(a), self.float(b));
            let mut holds = |condition| self.builder.ins().fcmp(condition, a, b);
            let truth = match if is_same { relation } else { relation.negated(domain) } {
                Relation::LESS => holds(FloatCC::LessThan),
                Relation::EQUAL => holds(FloatCC::Equal),
                Relation::GREATER => holds(FloatCC::GreaterThan),
                Relation::AT_MOST => holds(FloatCC::LessThanOrEqual),
                Relation::AT_LEAST => holds(FloatCC::GreaterThanOrEqual),
                Relation::DIFFERENT => {
                    let (is_less, is_greater) = (holds(FloatCC::LessThan), holds(FloatCC::GreaterThan));
                    self.builder.ins().bor(is_less, is_greater)
                }
                _ => holds(FloatCC::Ordered),
            };
            return (truth, is_same);
        }
        let signed = match relation {
            Relation::LESS => IntCC::SignedLessThan,
            Relation::EQUAL => IntCC::Equal,
            Relation::GREATER => IntCC::SignedGreaterThan,
            Relation::AT_MOST => IntCC::SignedLessThanOrEqual,
            Relation::AT_LEAST => IntCC::SignedGreaterThanOrEqual,
            _ => IntCC::NotEqual,
        };
        let condition = if domain == Domain::Signed { signed } else { signed.unsigned() };
        let (a, b) = (self.integer(a), self.integer(b));
        (self.builder.ins().icmp(condition, a, b), true)
    }

    /// Small factors are a shift and an addition, which is quicker than multiplying.
    pub(super) fn multiply(&mut self, value: Value, factor: u64) -> Value {
        if factor.is_power_of_two() {
            self.builder.ins().ishl_imm_u(value, i64::from(factor.ilog2()))
        } else if matches!(factor, 3 | 5 | 9) {
            let shifted = self.multiply(value, factor - 1);
            self.builder.ins().iadd(value, shifted)
        } else {
            let factor = self.constant(factor);
            self.builder.ins().imul(value, factor)
        }
    }

    fn call(&mut self, function: extern "C" fn(u64, u64) -> u64, a: Value, b: Value) -> Value {
        let mut signature = Signature::new(self.builder.func.signature.call_conv);
        (signature.params, signature.returns) = (vec![AbiParam::new(I64); 2], vec![AbiParam::new(I64)]);
        let signature = self.builder.import_signature(signature);
        let address = self.builder.ins().iconst(I64, function as usize as i64);
        let call = self.builder.ins().call_indirect(signature, address, &[a, b]);
        self.builder.inst_results(call)[0]
    }
}

/// Words may be unaligned, and guards keep accesses from trapping.
fn guest_memory() -> MemFlagsData {
    MemFlagsData::new().with_notrap().with_endianness(Endianness::Little)
}
