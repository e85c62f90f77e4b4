//! Gives terms their Cranelift values, each where it is first needed.

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{F64, I8, I32, I64};
use cranelift_codegen::ir::{AbiParam, Endianness, InstBuilder, MemFlagsData, Signature, Type, Value};

use super::function::Emitter;
use crate::engine::jit::graph::{Node, Term};
use crate::isa::{Binary, Domain, Relation, Unary};

extern "C" fn float_remainder(a: u64, b: u64) -> u64 {
    Binary::FloatRem.apply(a, b)
}

impl Emitter<'_> {
    /// The value of a term, as an integer, a double, or a byte that is 0 or 1.
    pub(super) fn value(&mut self, term: Term) -> Value {
        let root = match term {
            Term::Constant(value) => return self.builder.ins().iconst(I64, value as i64),
            Term::Node(index) => index,
        };
        // A chain of nodes is as long as the guest's code, so this must not recurse.
        let mut stack = vec![root];
        while let Some(&index) = stack.last() {
            let node = self.tree.graph.at(index);
            let is_missing = |index: &u32| self.values[*index as usize].is_none();
            let operands = node.operands().filter_map(|t| if let Term::Node(n) = t { Some(n) } else { None });
            if !is_missing(&index) {
                stack.pop();
            } else if let Some(operand) = operands.into_iter().find(is_missing) {
                stack.push(operand);
            } else {
                let value = self.node(node);
                self.define(Term::Node(index), value);
            }
        }
        self.values[root as usize].expect("it has just been defined")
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
        let Some(Node::Binary(Binary::Compare(domain, relation), a, b)) = self.tree.graph.node(term) else {
            let value = self.value(term);
            let is_byte = self.builder.func.dfg.value_type(value) == I8;
            return (if is_byte { value } else { self.convert(value, I64) }, truth);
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
            Node::Room(window) => {
                self.builder.ins().load(I64, MemFlagsData::trusted(), self.frame, 8 + 8 * window as i32)
            }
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

    /// The host traps on a divisor of 0, and may on one of -1, so those take a way round.
    fn divide(&mut self, operation: Binary, a: Term, b: Term) -> Value {
        let is_signed = matches!(operation, Binary::SignedDiv | Binary::SignedRem);
        let is_narrow = (self.tree.graph.bounds(a).max | self.tree.graph.bounds(b).max) >> 31 == 0;
        let (dividend, divisor) = (self.integer(a), self.integer(b));
        if let Term::Constant(_) = b {
            return self.divide_plainly(operation, dividend, divisor);
        }
        let (plain, special, join) =
            (self.builder.create_block(), self.cold_block(), self.builder.create_block());
        let shifted = self.builder.ins().iadd_imm_s(divisor, i64::from(is_signed));
        let is_plain =
            self.builder.ins().icmp_imm_u(IntCC::UnsignedGreaterThan, shifted, i64::from(is_signed));
        self.builder.ins().brif(is_plain, plain, &[], special, &[]);

        self.builder.switch_to_block(plain);
        let result = if is_narrow {
            let [dividend, divisor] = [dividend, divisor].map(|wide| self.builder.ins().ireduce(I32, wide));
            let result = self.divide_plainly(operation, dividend, divisor);
            self.builder.ins().uextend(I64, result)
        } else {
            self.divide_plainly(operation, dividend, divisor)
        };
        self.builder.ins().jump(join, &[result.into()]);

        self.builder.switch_to_block(special);
        let result = match operation {
            Binary::SignedDiv => self.builder.ins().imul(dividend, divisor),
            _ => self.builder.ins().iconst(I64, 0),
        };
        self.builder.ins().jump(join, &[result.into()]);
        let result = self.builder.append_block_param(join, I64);
        self.builder.switch_to_block(join);
        result
    }

    fn divide_plainly(&mut self, operation: Binary, dividend: Value, divisor: Value) -> Value {
        match operation {
            Binary::Div => self.builder.ins().udiv(dividend, divisor),
            Binary::Rem => self.builder.ins().urem(dividend, divisor),
            Binary::SignedDiv => self.builder.ins().sdiv(dividend, divisor),
            _ => self.builder.ins().srem(dividend, divisor),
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
