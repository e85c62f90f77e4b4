//! Division, which by a constant is Granlund and Montgomery's multiplication.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{InstBuilder, Value};

use super::function::Emitter;
use crate::engine::jit::graph::Term;
use crate::isa::Binary;

impl Emitter<'_> {
    pub(super) fn divide(&mut self, operation: Binary, a: Term, b: Term) -> Value {
        let is_signed = matches!(operation, Binary::SignedDiv | Binary::SignedRem);
        let (dividend, divisor) = (self.integer(a), self.integer(b));
        let Term::Constant(constant) = b else {
            let is_narrow = (self.tree.graph.bounds(a).max | self.tree.graph.bounds(b).max) >> 31 == 0;
            return self.divide_by_variable(operation, dividend, divisor, is_signed, is_narrow);
        };
        let quotient = match is_signed {
            true => self.signed_quotient(dividend, constant as i64),
            false => self.unsigned_quotient(dividend, constant),
        };
        if matches!(operation, Binary::Div | Binary::SignedDiv) {
            return quotient;
        }
        let whole = self.multiply(quotient, constant);
        self.builder.ins().isub(dividend, whole)
    }

    /// The simplifier has dealt with divisors of 0 and 1.
    fn unsigned_quotient(&mut self, dividend: Value, divisor: u64) -> Value {
        let bits = (divisor - 1).ilog2() + 1;
        let factor = (((1u128 << bits) - u128::from(divisor)) << 64) / u128::from(divisor) + 1;
        let factor = self.constant(factor as u64);
        let high = self.builder.ins().umulhi(dividend, factor);
        let difference = self.builder.ins().isub(dividend, high);
        let half = self.builder.ins().ushr_imm_u(difference, 1);
        let sum = self.builder.ins().iadd(half, high);
        self.builder.ins().ushr_imm_u(sum, i64::from(bits - 1))
    }

    /// The simplifier has dealt with divisors of 0, 1 and -1.
    fn signed_quotient(&mut self, dividend: Value, divisor: i64) -> Value {
        let magnitude = divisor.unsigned_abs();
        let bits = (magnitude - 1).ilog2() + 1;
        let sign = self.builder.ins().sshr_imm_u(dividend, 63);
        let quotient = if magnitude.is_power_of_two() {
            let bias = self.builder.ins().ushr_imm_u(sign, i64::from(64 - bits));
            let biased = self.builder.ins().iadd(dividend, bias);
            self.builder.ins().sshr_imm_u(biased, i64::from(bits))
        } else {
            let factor = self.constant(((1u128 << (63 + bits)) / u128::from(magnitude) + 1) as u64);
            let high = self.builder.ins().smulhi(dividend, factor);
            let sum = self.builder.ins().iadd(high, dividend);
            let floor = self.builder.ins().sshr_imm_u(sum, i64::from(bits - 1));
            self.builder.ins().isub(floor, sign)
        };
        if divisor < 0 { self.builder.ins().ineg(quotient) } else { quotient }
    }

    /// The host traps on a divisor of 0, and may on one of -1, so those take a way round.
    fn divide_by_variable(
        &mut self,
        operation: Binary,
        dividend: Value,
        divisor: Value,
        is_signed: bool,
        is_narrow: bool,
    ) -> Value {
        let (plain, special, join) =
            (self.builder.create_block(), self.cold_block(), self.builder.create_block());
        let shifted = if is_signed { self.builder.ins().iadd_imm_s(divisor, 1) } else { divisor };
        let is_special =
            self.builder.ins().icmp_imm_u(IntCC::UnsignedLessThanOrEqual, shifted, i64::from(is_signed));
        self.builder.ins().brif(is_special, special, &[], plain, &[]);

        self.builder.switch_to_block(plain);
        let [a, b] = [dividend, divisor]
            .map(|wide| if is_narrow { self.builder.ins().ireduce(I32, wide) } else { wide });
        let result = match operation {
            Binary::Div => self.builder.ins().udiv(a, b),
            Binary::Rem => self.builder.ins().urem(a, b),
            Binary::SignedDiv => self.builder.ins().sdiv(a, b),
            _ => self.builder.ins().srem(a, b),
        };
        let result = if is_narrow { self.builder.ins().uextend(I64, result) } else { result };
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
}
