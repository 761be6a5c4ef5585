//! The stated limits on input. `docs/limits.md` lists them for users.

use crate::error::Result;

pub const FILE_BYTES: usize = 256 << 20;
pub const DIMENSION: usize = 64;
pub const MEMORY: usize = 32;
pub const HORIZON: usize = 2_000_000;
pub const DELAY: usize = 1_000_000_000;
/// Multiplications, roughly, in one run of an algorithm.
pub const RUN_WORK: usize = 2_000_000_000;
/// Operations of δ in one pass over a trajectory, weighted by the precision.
pub const PASS_WORK: usize = 200_000_000;
/// Bits held at once by the numbers of one trajectory.
pub const TRAJECTORY_BITS: usize = 1 << 31;

/// Characters in one written number.
pub const NUMBER_LENGTH: usize = 1_000_000;
/// Size of the power of ten in a written number.
pub const NUMBER_EXPONENT: usize = 1000;
/// Size of an integer exponent in a formula.
pub const POWER: usize = 10_000;
/// Bits of a constant that a formula spells with arithmetic, such as `9^9^9`.
pub const CONSTANT_BITS: usize = 1 << 16;
pub const PRECISION_BITS: usize = 1 << 16;
/// Bits that an exact intermediate result may reach before it becomes an interval.
pub const EXACT_BITS: usize = 1 << 21;

pub const FORMULA_LENGTH: usize = 100_000;
pub const FORMULA_NESTING: usize = 64;
/// Operations that one formula may chain, each on the result of the last.
pub const FORMULA_DEPTH: usize = 256;
/// Operations in a formula once its sums and definitions are written out.
pub const FORMULA_OPERATIONS: usize = 200_000;
pub const REGISTERS: usize = 16;

/// Delay in the worst-case programs, whose matrices grow with it.
pub const PROGRAM_DELAY: usize = 32;
pub const PROGRAM_HORIZON: usize = 1000;
/// Vectors in one step of a worst-case program.
pub const PROGRAM_VECTORS: usize = 256;
/// Points in the table of a witness, which the checker compares in pairs.
pub const TABLE_POINTS: usize = 8000;
/// Inequalities in an action set.
pub const FACES: usize = 256;
/// Cells of one step in a chain bound, which the checker compares in pairs.
pub const CHAIN_CELLS: usize = 20_000;
pub const TREE_DEPTH: usize = 1200;
/// Products of terms in one multiplication of polynomials.
pub const POLYNOMIAL_WORK: usize = 1_000_000;
/// The same in all of one case of a symbolic proof.
pub const RING_WORK: usize = 3_000_000;
/// Power of a square root in a symbolic proof, halved.
pub const ROOT_POWER: usize = 32;
/// Choices of the whole-number parameters in a symbolic proof.
pub const PROOF_CASES: usize = 64;
/// States, and steps, in a symbolic check of a reduction.
pub const SYMBOLIC_STATES: usize = 3;
pub const SYMBOLIC_HORIZON: usize = 4;
/// Parameter points in a grid or a sweep.
pub const CASES: usize = 1000;

/// Refuses a `value` above `limit`, naming `what` it measures.
pub fn at_most(value: usize, limit: usize, what: &str) -> Result<()> {
    require!(value <= limit, Input, "{what} is {value}, and the limit is {limit}");
    Ok(())
}
