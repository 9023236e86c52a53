//! The four arithmetic functions.

use super::Machine;
use super::evaluation::{wrong_count, wrong_type};
use super::tower::Operator;
use super::value::Value;
use crate::stop::Result;

pub(super) fn add(machine: &mut Machine, args: &[Value]) -> Result<Value> {
    fold(machine, Operator::Add, 0, args)
}

pub(super) fn multiply(machine: &mut Machine, args: &[Value]) -> Result<Value> {
    fold(machine, Operator::Multiply, 1, args)
}

pub(super) fn subtract(machine: &mut Machine, args: &[Value]) -> Result<Value> {
    let (first, others) = first_and_others(args)?;
    let sum = fold(machine, Operator::Add, 0, others)?;
    machine.calculate(Operator::Subtract, first, sum)
}

pub(super) fn divide(machine: &mut Machine, args: &[Value]) -> Result<Value> {
    let (first, others) = first_and_others(args)?;
    let product = fold(machine, Operator::Multiply, 1, others)?;
    machine.calculate(Operator::Divide, first, product)
}

fn fold(machine: &mut Machine, operator: Operator, start: i64, args: &[Value]) -> Result<Value> {
    let mut total = Value::Integer(start);
    for &arg in args {
        let next = machine.calculate(operator, total, number(arg)?)?;
        // A long call makes many large totals, with no collection between them.
        machine.heap.discard_number(std::mem::replace(&mut total, next));
    }
    Ok(total)
}

fn first_and_others(args: &[Value]) -> Result<(Value, &[Value])> {
    let [first, others @ ..] = args else { return Err(wrong_count("1 or more", args)) };
    Ok((number(*first)?, others))
}

fn number(value: Value) -> Result<Value> {
    if value.is_number() { Ok(value) } else { Err(wrong_type("a number", value)) }
}
