//! A graph compiled to a flat list of instructions over reused registers.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::constant::Constant;
use super::graph::{Graph, Id, Node};
use super::spline::Spline;
use super::{Batch, Enclosure, Function, Scalar};
use crate::simd::vectorized;

#[derive(Debug, Clone, Copy)]
pub(super) enum Operation {
    Add,
    Subtract,
    Multiply,
    /// Rounded twice, as if it were two instructions.
    MultiplyAdd,
    Square,
    Least,
    Atan2,
    Reciprocal,
    Call(Function),
    /// That derivative of the spline whose number stands in place of a second operand.
    LookUp(u8),
    Domain,
    /// The cosine goes to the register named as the second operand.
    SinCos,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Instruction {
    pub operation: Operation,
    pub result: u32,
    pub operands: [u32; 3],
}

/// Computes a list of outputs from numbered variables, which are its first registers.
#[derive(Debug)]
pub(crate) struct Tape {
    pub(super) instructions: Vec<Instruction>,
    origins: FxHashMap<usize, Arc<str>>,
    /// The first value of each register.
    pub(super) presets: Vec<Constant>,
    pub(super) outputs: Vec<u32>,
    pub(super) splines: Vec<Arc<Spline>>,
    constant: bool,
}

const UNSET: u32 = u32::MAX;

impl Tape {
    /// `variables` holds the value that each variable has until a runner sets it.
    pub fn compile(graph: &Graph, variables: &[f64], outputs: &[Id]) -> Self {
        let ancestry = graph.ancestry(outputs);
        let mut tape = Self {
            instructions: Vec::new(),
            origins: FxHashMap::default(),
            presets: variables.iter().copied().map(Constant::exact).collect(),
            outputs: Vec::new(),
            splines: graph.splines.clone(),
            constant: outputs
                .iter()
                .all(|&id| graph.as_constant(id).is_some_and(Constant::is_exact)),
        };
        let mut registers = vec![UNSET; graph.nodes.len()];
        let mut readers = vec![0_u32; graph.nodes.len()];
        let mut waves: FxHashMap<Id, [Option<Id>; 2]> = FxHashMap::default();
        for &id in &ancestry {
            let node = graph.nodes[id.index()];
            node.operands().for_each(|a| readers[a.index()] += 1);
            match node {
                Node::Variable(slot) => registers[id.index()] = slot as u32,
                Node::Constant(constant) => registers[id.index()] = tape.register(constant),
                Node::Call(Function::Sin, a) => waves.entry(a).or_default()[0] = Some(id),
                Node::Call(Function::Cos, a) => waves.entry(a).or_default()[1] = Some(id),
                _ => {}
            }
        }
        outputs.iter().for_each(|id| readers[id.index()] += 1);

        let first_temporary = tape.presets.len() as u32;
        let (mut free, mut latest) = (Vec::new(), Id::ZERO);
        for &id in &ancestry {
            let node = graph.nodes[id.index()];
            if registers[id.index()] == UNSET {
                let mut operands = [0; 3];
                for (slot, operand) in operands.iter_mut().zip(node.operands()) {
                    *slot = registers[operand.index()];
                }
                let mut assign = |id: Id| {
                    registers[id.index()] = free
                        .pop()
                        .unwrap_or_else(|| tape.register(Constant::exact(0.0)));
                    registers[id.index()]
                };
                let (operation, result) = match node {
                    Node::Add(..) => (Operation::Add, assign(id)),
                    Node::Subtract(..) => (Operation::Subtract, assign(id)),
                    Node::Multiply(a, b) if a == b => (Operation::Square, assign(id)),
                    Node::Multiply(..) => (Operation::Multiply, assign(id)),
                    Node::Least(..) => (Operation::Least, assign(id)),
                    Node::Atan2(..) => (Operation::Atan2, assign(id)),
                    Node::Reciprocal(_) => (Operation::Reciprocal, assign(id)),
                    Node::LookUp(spline, order, _) => {
                        operands[1] = spline;
                        (Operation::LookUp(order), assign(id))
                    }
                    Node::Domain(_) => (Operation::Domain, assign(id)),
                    Node::Call(function, a) => match (function, waves.get(&a)) {
                        (Function::Sin | Function::Cos, Some(&[Some(sine), Some(cosine)])) => {
                            operands[1] = assign(cosine);
                            (Operation::SinCos, assign(sine))
                        }
                        _ => (Operation::Call(function), assign(id)),
                    },
                    Node::Constant(_) | Node::Variable(_) => continue,
                };
                if let Some(origin) = graph.origins.get(&id) {
                    tape.origins.insert(tape.instructions.len(), origin.clone());
                }
                let read_once = |a: Id| readers[a.index()] == 1 && a == latest;
                let instruction = Instruction {
                    operation,
                    result,
                    operands,
                };
                tape.push(instruction, node.operands().position(read_once));
                latest = id;
            }
            for operand in node.operands().map(Id::index) {
                readers[operand] -= 1;
                if readers[operand] == 0 && registers[operand] >= first_temporary {
                    free.push(registers[operand]);
                }
            }
        }
        tape.outputs = outputs.iter().map(|id| registers[id.index()]).collect();
        tape
    }

    /// Appends an instruction. If it is the last reader of the one before, as its operand `fresh`,
    /// a product and a sum become one.
    fn push(&mut self, instruction: Instruction, fresh: Option<usize>) {
        let product = self
            .instructions
            .last_mut()
            .filter(|last| matches!(last.operation, Operation::Multiply));
        match (product, instruction.operation, fresh) {
            (Some(last), Operation::Add, Some(k)) => {
                last.operation = Operation::MultiplyAdd;
                last.operands[2] = instruction.operands[1 - k];
                last.result = instruction.result;
            }
            _ => self.instructions.push(instruction),
        }
    }

    fn register(&mut self, preset: Constant) -> u32 {
        self.presets.push(preset);
        self.presets.len() as u32 - 1
    }

    /// Whether the outputs are exact constants.
    pub fn is_constant(&self) -> bool {
        self.constant
    }

    /// False if its outputs surely do not depend on a variable.
    pub fn may_read(&self, slot: usize) -> bool {
        let operands = self.instructions.iter().flat_map(|it| &it.operands);
        operands.chain(&self.outputs).any(|&it| it as usize == slot)
    }

    pub fn instruction_count(&self) -> usize {
        self.instructions.len()
    }

    pub fn output_count(&self) -> usize {
        self.outputs.len()
    }

    pub fn runner<S: Scalar>(&self) -> Runner<'_, S> {
        Runner {
            tape: self,
            registers: self
                .presets
                .iter()
                .map(|preset| preset.as_scalar())
                .collect(),
        }
    }
}

/// A tape and the registers to run it in.
pub(crate) struct Runner<'a, S> {
    tape: &'a Tape,
    registers: Vec<S>,
}

impl<S: Scalar> Runner<'_, S> {
    /// A variable, which keeps its value from run to run.
    #[inline(always)]
    pub fn variable(&mut self, slot: usize) -> &mut S {
        &mut self.registers[slot]
    }

    #[inline(always)]
    pub fn output(&self, index: usize) -> &S {
        &self.registers[self.tape.outputs[index] as usize]
    }

    #[inline(always)]
    pub fn run(&mut self) {
        let registers = self.registers.as_mut_slice();
        for instruction in &self.tape.instructions {
            execute(instruction, registers, &self.tape.splines);
        }
    }
}

#[inline(always)]
fn execute<S: Scalar>(instruction: &Instruction, registers: &mut [S], splines: &[Arc<Spline>]) {
    let [a, b, c] = instruction.operands.map(|register| register as usize);
    let result = instruction.result as usize;
    match instruction.operation {
        Operation::Add => registers[result] = registers[a].plus(registers[b]),
        Operation::Subtract => registers[result] = registers[a].minus(registers[b]),
        Operation::Multiply => registers[result] = registers[a].times(registers[b]),
        Operation::MultiplyAdd => {
            registers[result] = registers[a].times(registers[b]).plus(registers[c])
        }
        Operation::Square => registers[result] = registers[a].square(),
        Operation::Least => registers[result] = registers[a].least(registers[b]),
        Operation::Atan2 => registers[result] = registers[a].angle(registers[b]),
        Operation::Reciprocal => registers[result] = registers[a].reciprocal(),
        Operation::Call(function) => registers[result] = registers[a].call(function),
        Operation::LookUp(order) => {
            registers[result] = registers[a].look_up(&splines[b], order.into())
        }
        Operation::Domain => registers[result] = registers[a].domain(),
        Operation::SinCos => (registers[result], registers[b]) = registers[a].sin_cos(),
    }
}

impl Runner<'_, Batch> {
    /// [`Runner::run`] on the processor's widest instructions.
    pub fn run_wide(&mut self) {
        vectorized!(_ => self.run());
    }
}

impl Runner<'_, Enclosure> {
    /// Runs again, to name the first expression that is singular somewhere in the variables' box:
    /// the first without a value if there is one, else the first without a derivative.
    pub fn singularity(&mut self) -> Option<Arc<str>> {
        let mut first_kink = None;
        for (index, instruction) in self.tape.instructions.iter().enumerate() {
            execute(instruction, &mut self.registers, &self.tape.splines);
            let result = self.registers[instruction.result as usize];
            let origin = self.tape.origins.get(&index);
            if result.centre.is_nan() {
                return origin.cloned();
            }
            if !result.remainder.is_finite() && first_kink.is_none() {
                first_kink = Some(origin.cloned());
            }
        }
        first_kink.flatten()
    }
}
