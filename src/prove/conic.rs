//! Clarabel, behind one door: minimise ½·xᵀPx + qᵀx over affine rows that lie in cones.

use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultSettings, DefaultSolver, IPSolver, SolverStatus, SupportedConeT};
use std::cell::Cell;
use std::sync::Once;

// Clarabel's semidefinite cones need these system libraries.
#[link(name = "lapack")]
unsafe extern "C" {}
#[link(name = "blas")]
unsafe extern "C" {}

/// Entries of a sparse matrix. Those at one position add up.
#[derive(Default)]
struct Triplets {
    rows: Vec<usize>,
    columns: Vec<usize>,
    values: Vec<f64>,
}

impl Triplets {
    fn push(&mut self, row: usize, column: usize, value: f64) {
        if value != 0.0 {
            self.rows.push(row);
            self.columns.push(column);
            self.values.push(value);
        }
    }

    fn matrix(&self, rows: usize, columns: usize) -> CscMatrix {
        if self.values.is_empty() {
            return CscMatrix::zeros((rows, columns));
        }
        CscMatrix::new_from_triplets(rows, columns, self.rows.clone(), self.columns.clone(), self.values.clone())
    }
}

#[derive(Default)]
pub struct Conic {
    quadratic: Triplets,
    linear: Vec<f64>,
    /// Each row is `constants` + `coefficients`·x.
    coefficients: Triplets,
    constants: Vec<f64>,
    cones: Vec<SupportedConeT<f64>>,
}

/// A symmetric matrix of rows that must be positive semidefinite.
#[derive(Clone, Copy, Debug)]
pub struct Cone {
    first: usize,
    pub side: usize,
}

impl Cone {
    /// The row of an entry, and the factor with which Clarabel stores it.
    pub fn place(self, a: usize, b: usize) -> (usize, f64) {
        let (row, column) = (a.min(b), a.max(b));
        (self.first + column * (column + 1) / 2 + row, if a == b { 1.0 } else { std::f64::consts::SQRT_2 })
    }

    pub fn entry(self, rows: &[f64], a: usize, b: usize) -> f64 {
        let (row, factor) = self.place(a, b);
        rows[row] / factor
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Effort {
    pub tolerance: f64,
    /// Whether Clarabel rescales the problem itself.
    pub equilibrate: bool,
}

pub struct Solution {
    pub variables: Vec<f64>,
    pub slacks: Vec<f64>,
    pub duals: Vec<f64>,
    /// Whether the solver reached its tolerance, or came near.
    pub converged: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Failure {
    Infeasible,
    /// The solver refused the data, returned no numbers, or panicked.
    Broken,
}

thread_local!(static SOLVING: Cell<bool> = const { Cell::new(false) });

/// Runs a solver that may panic in its eigenvalue routines, without the usual message.
pub fn guarded<T>(solve: impl FnOnce() -> T) -> Option<T> {
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let previous = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |details| {
            if !SOLVING.get() {
                previous(details);
            }
        }));
    });
    SOLVING.set(true);
    let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(solve));
    SOLVING.set(false);
    outcome.ok()
}

impl Conic {
    /// A new variable with this coefficient in the objective.
    pub fn variable(&mut self, cost: f64) -> usize {
        self.linear.push(cost);
        self.linear.len() - 1
    }

    /// An entry of P, on or above its diagonal.
    pub fn curve(&mut self, row: usize, column: usize, value: f64) {
        self.quadratic.push(row, column, value);
    }

    /// A new row that must be nonnegative.
    pub fn nonnegative(&mut self, constant: f64) -> usize {
        match self.cones.last_mut() {
            Some(SupportedConeT::NonnegativeConeT(count)) => *count += 1,
            _ => self.cones.push(SupportedConeT::NonnegativeConeT(1)),
        }
        self.constants.push(constant);
        self.constants.len() - 1
    }

    /// A new matrix that must be at least `margin` times the identity.
    pub fn semidefinite(&mut self, side: usize, margin: f64) -> Cone {
        let cone = Cone { first: self.constants.len(), side };
        self.cones.push(if side == 1 {
            SupportedConeT::NonnegativeConeT(1)
        } else {
            SupportedConeT::PSDTriangleConeT(side)
        });
        self.constants.extend(
            (0..side).flat_map(|column| (0..=column).map(move |row| if row == column { -margin } else { 0.0 })),
        );
        cone
    }

    /// Adds `value` times a variable to a row, or the constant `value` if there is no variable.
    pub fn add(&mut self, row: usize, variable: Option<usize>, value: f64) {
        match variable {
            Some(variable) => self.coefficients.push(row, variable, -value),
            None => self.constants[row] += value,
        }
    }

    pub fn solve(&self, effort: Effort) -> Result<Solution, Failure> {
        let (rows, columns) = (self.constants.len(), self.linear.len());
        let data = [&self.quadratic.values, &self.linear, &self.coefficients.values, &self.constants];
        if !data.iter().all(|numbers| numbers.iter().all(|number| number.is_finite())) {
            return Err(Failure::Broken);
        }
        let settings = DefaultSettings {
            verbose: false,
            max_iter: 100,
            tol_gap_abs: effort.tolerance,
            tol_gap_rel: effort.tolerance,
            tol_feas: effort.tolerance,
            equilibrate_enable: effort.equilibrate,
            presolve_enable: false,
            // It costs about two digits, and our cones are small already.
            chordal_decomposition_enable: false,
            ..DefaultSettings::default()
        };
        let solved = guarded(|| {
            let (quadratic, coefficients) =
                (self.quadratic.matrix(columns, columns), self.coefficients.matrix(rows, columns));
            let mut solver =
                DefaultSolver::new(&quadratic, &self.linear, &coefficients, &self.constants, &self.cones, settings)
                    .ok()?;
            solver.solve();
            Some(solver.solution)
        });
        let solution = solved.flatten().ok_or(Failure::Broken)?;
        match solution.status {
            SolverStatus::PrimalInfeasible | SolverStatus::AlmostPrimalInfeasible => Err(Failure::Infeasible),
            SolverStatus::DualInfeasible | SolverStatus::AlmostDualInfeasible => Err(Failure::Broken),
            _ if !solution.x.iter().chain(&solution.z).all(|number| number.is_finite()) => Err(Failure::Broken),
            status => Ok(Solution {
                variables: solution.x,
                slacks: solution.s,
                duals: solution.z,
                converged: matches!(status, SolverStatus::Solved | SolverStatus::AlmostSolved),
            }),
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_panic_in_a_solver_is_a_failure() {
        assert_eq!(super::guarded(|| -> u8 { panic!("eigenvalue routine") }), None);
        assert_eq!(super::guarded(|| 7), Some(7));
    }
}
