//! The worst targets for a linear δ and quadratic costs: an eigenvector.
//!
//! Describe the targets by their drifts r_t = v_t − δ(v_{t−1}, …). The algorithm's cost is then a
//! quadratic form ½·rᵀAr, and the optimum is ½·rᵀ(I + DQ⁻¹Dᵀ)⁻¹r, where D maps a trajectory to its
//! residuals. Both stay well conditioned even where δ is unstable and the targets explode.

use crate::certificate::tree::Tree;
use crate::certificate::witness::{Example, Witness};
use crate::error::Result;
use crate::model::{Class, Instance, InstanceFile, Maps, Problem, Program, Switching, World};
use crate::number::{Count, Field, Matrix, Numeric, Precision, Rational, Real, vector};
use crate::prove::optimum::rounded_optimum;
use nalgebra::DMatrix;

/// The trajectory from a zero history whose residuals are `drifts`.
fn integrate<S: Numeric>(problem: &Problem<S>, drifts: impl Iterator<Item = Vec<S>>) -> Result<Vec<Vec<S>>> {
    let mut targets: Vec<Vec<S>> = Vec::new();
    for (step, drift) in drifts.enumerate() {
        targets.push(vector::sum(&problem.delta(&crate::model::window(&problem.history, &targets, step))?, &drift));
    }
    Ok(targets)
}

/// The algorithm's offsets and switching residuals, step by step, after one unit of drift.
fn response(problem: &mut Problem<Real>, program: &Program<Real>, delay: usize, column: usize) -> Result<Vec<f64>> {
    let (horizon, size) = (problem.targets.len(), problem.history[0].len());
    let unit = |step: usize| {
        (0..size).map(|row| Real::lift(&i32::from(step * size + row == column).into(), problem.precision)).collect()
    };
    problem.targets = integrate(problem, (0..horizon).map(unit))?;
    let actions = problem.play(program, delay)?;
    let steps = actions.iter().zip(&problem.targets).zip(problem.residuals(&actions)?);
    Ok(steps
        .flat_map(|((action, target), residual)| [vector::difference(action, target), residual].concat())
        .map(|entry| entry.approx())
        .collect())
}

/// The worst ratio of a linear quadratic instance with zero history over all targets, and the
/// drifts that reach it. The instance's own targets give only the horizon.
pub fn worst_drifts(instance: &Instance, program: &Program<Real>) -> Result<(f64, Vec<f64>)> {
    let (horizon, size) = (instance.horizon(), instance.dimension());
    let matrices: Vec<Matrix<f64>> = instance
        .switching
        .affine
        .iter()
        .flat_map(|affine| &affine.matrices)
        .map(|matrix| matrix.lift(Precision::DOUBLE))
        .collect();
    let growth = matrices.iter().flat_map(|matrix| &matrix.0).flatten().map(|entry| entry.abs()).sum::<f64>() + 1.0;
    let mut problem =
        Problem::<Real>::new(instance, Precision::new(96 + (horizon as f64 * growth.log2()) as usize, 0))?;
    let count = horizon * size;
    // With one curvature for all steps, a later drift has the same response, shifted.
    let simulated = if problem.curvatures.len() == 1 { size } else { count };
    let responses = (0..simulated)
        .map(|column| response(&mut problem, program, instance.delay(), column))
        .collect::<Result<Vec<_>>>()?;
    let (mut cost, mut differences) = (DMatrix::<f64>::zeros(2 * count, count), DMatrix::<f64>::identity(count, count));
    let mut compliance = DMatrix::zeros(count, count);
    let failed = || error!(Undecided, "the eigenvalue problem could not be solved in doubles");
    for step in 0..horizon {
        let curvature = problem.cost(step).curvature;
        let root = DMatrix::from_fn(size, size, |row, column| curvature[(row, column)].approx())
            .cholesky()
            .ok_or_else(failed)?;
        let entry = |row: usize, column: usize| {
            (2 * step * size + row)
                .checked_sub(2 * (column - column % simulated))
                .map_or(0.0, |index| responses[column % simulated][index])
        };
        cost.rows_mut(2 * step * size, size).copy_from(&(root.l().transpose() * DMatrix::from_fn(size, count, entry)));
        cost.rows_mut((2 * step + 1) * size, size)
            .copy_from(&DMatrix::from_fn(size, count, |row, column| entry(size + row, column)));
        compliance.view_mut((step * size, step * size), (size, size)).copy_from(&root.inverse());
        for (earlier, matrix) in (0..step).rev().zip(&matrices) {
            differences.view_mut((step * size, earlier * size), (size, size)).copy_from(&DMatrix::from_fn(
                size,
                size,
                |row, column| -matrix[(row, column)],
            ));
        }
    }
    let whiten = (DMatrix::identity(count, count) + &differences * compliance * differences.transpose())
        .cholesky()
        .ok_or_else(failed)?
        .l();
    let form = cost * &whiten;
    require!(form.iter().all(|entry| entry.abs() < 1e70), Undecided, "the algorithm's cost overflows a double");
    let eigen = form.tr_mul(&form).try_symmetric_eigen(1e-13, 100_000).ok_or_else(failed)?;
    let top = eigen.eigenvalues.imax();
    let drifts = whiten * eigen.eigenvectors.column(top);
    Ok((eigen.eigenvalues[top], (&drifts / drifts[drifts.iamax()]).as_slice().to_vec()))
}

/// The instance with targets that have these drifts, rounded to six places.
pub fn with_drifts(instance: &Instance, drifts: &[f64]) -> Result<Instance> {
    let round =
        |drift: &f64| Real::lift(&Rational::fraction((drift * 1e6).round() as i64, 1_000_000), Precision::EXACT);
    let targets = integrate(
        &Problem::<Real>::new(instance, Precision::EXACT)?,
        drifts.chunks(instance.dimension()).map(|drift| drift.iter().map(round).collect()),
    )?;
    instance.with_targets(
        targets
            .iter()
            .map(|target| target.iter().map(|entry| entry.enclosure().centre().unwrap_or_default()).collect())
            .collect(),
    )
}

/// A scalar instance of a class, with δ = Σ `coefficients`ᵢ·y_{t−i}.
#[derive(Clone)]
pub struct Scalar {
    pub coefficients: Vec<Rational>,
    /// One, or one for each step.
    pub curvatures: Vec<Rational>,
}

impl Scalar {
    /// The class's extreme linear maps, each with its two extreme curvatures.
    pub fn extremes(class: &Class) -> Vec<Self> {
        let maps: Vec<Vec<Rational>> = match &class.switching {
            Maps::Scalar(coefficients) => vec![coefficients.clone()],
            Maps::Lipschitz(constants) => {
                let signed = |signs: usize| {
                    constants
                        .iter()
                        .enumerate()
                        .map(
                            |(lag, constant)| {
                                if signs >> (lag % 3) & 1 == 1 { constant.negated() } else { constant.clone() }
                            },
                        )
                        .collect()
                };
                (0..1 << constants.len().min(3)).map(signed).collect()
            }
        };
        let mut curvatures = vec![class.m.clone(), super::steepest(class)];
        curvatures.dedup();
        maps.iter()
            .flat_map(|coefficients| {
                curvatures
                    .iter()
                    .map(|curvature| Self { coefficients: coefficients.clone(), curvatures: vec![curvature.clone()] })
            })
            .collect()
    }

    pub fn instance(&self, class: &Class, history: &Rational, targets: Vec<Rational>) -> Result<Instance> {
        let matrices: Vec<Matrix> = self.curvatures.iter().map(|curvature| Matrix::scalar(1, curvature)).collect();
        let (curvature, curvatures) =
            if matrices.len() == 1 { (matrices.into_iter().next(), None) } else { (None, Some(matrices)) };
        let history = (!history.is_zero()).then(|| vec![vec![history.clone()]; class.memory()]);
        let (switching, targets) =
            (Switching::scalar(&self.coefficients, 1), targets.into_iter().map(|target| vec![target]).collect());
        InstanceFile {
            delay: Count(class.delay.0),
            switching,
            history,
            curvature,
            curvatures,
            targets,
            ..InstanceFile::default()
        }
        .try_into()
    }

    pub fn witness(&self, instance: Instance, comparator: Vec<Vec<Rational>>) -> Witness {
        let lipschitz = self.coefficients.iter().map(Rational::abs).collect();
        Witness {
            example: Example::Instance { instance: Box::new(instance), lipschitz, tree: Tree::default() },
            comparator,
        }
    }
}

/// The best scalar instance found for one horizon, before its targets are made exact.
pub struct Found {
    pub ratio: f64,
    shape: Scalar,
    instance: Instance,
    drifts: Vec<f64>,
}

impl Found {
    /// Tries the extremes and then, on a short horizon, the other curvature at each single step.
    pub fn search(class: &Class, program: &Program<Real>, horizon: usize) -> Option<Self> {
        let assess = |shape: Scalar| {
            let instance = shape.instance(class, &Rational::zero(), vector::zeros(horizon)).ok()?;
            worst_drifts(&instance, program).ok().map(|(ratio, drifts)| Self { ratio, shape, instance, drifts })
        };
        let mut best = Scalar::extremes(class)
            .into_iter()
            .filter_map(assess)
            .reduce(|best, next| if next.ratio > best.ratio * (1.0 + 1e-9) { next } else { best })?;
        let steepest = super::steepest(class);
        for step in (0..horizon).rev().filter(|_| horizon <= 12 && steepest != class.m) {
            let mut shape = best.shape.clone();
            shape.curvatures.resize(horizon, shape.curvatures[0].clone());
            shape.curvatures[step] = if shape.curvatures[step] == class.m { steepest.clone() } else { class.m.clone() };
            best = assess(shape).filter(|next| next.ratio > best.ratio * (1.0 + 1e-9)).unwrap_or(best);
        }
        Some(best)
    }

    pub fn witness(&self) -> Result<Witness> {
        let instance = with_drifts(&self.instance, &self.drifts)?;
        let comparator = rounded_optimum(&instance, 9)?;
        Ok(self.shape.witness(instance, comparator))
    }
}
