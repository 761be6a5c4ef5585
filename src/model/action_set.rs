//! Boxes and polytopes of allowed actions.

use super::complementarity::{Nearest, nearest};
use crate::error::{Locate, Result};
use crate::limits;
use crate::number::matrix::require_length;
use crate::number::{Enclosure, Extended, Field, Function, Matrix, Numeric, Precision, Rational, Sign, vector};
use serde::{Deserialize, Serialize};

/// An action set as a file gives it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "full", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields, rename_all = "snake_case")]
pub enum ActionSetFile {
    /// lower ≤ y ≤ upper. An end may be "-inf" or "inf".
    Box { lower: Vec<Extended>, upper: Vec<Extended> },
    /// a·y ≤ b.
    Polytope { a: Matrix, b: Vec<Rational> },
}

/// The points with `normals`·y ≤ `bounds`. It is never empty.
#[derive(Clone, Debug, PartialEq)]
pub struct ActionSet {
    pub normals: Matrix,
    pub bounds: Vec<Rational>,
    /// The range of each coordinate, if the set is a box.
    pub sides: Option<Vec<Enclosure>>,
}

impl ActionSet {
    pub fn new(file: &ActionSetFile, dimension: usize) -> Result<Self> {
        let (normals, bounds) = match file {
            ActionSetFile::Polytope { a, b } => {
                a.require_shape(b.len(), dimension).at("a")?;
                (a.0.clone(), b.clone())
            }
            ActionSetFile::Box { lower, upper } => {
                require_length(lower, dimension).at("lower")?;
                require_length(upper, dimension).at("upper")?;
                require!(
                    !lower.contains(&Extended::Infinity) && !upper.contains(&Extended::NegativeInfinity),
                    Input,
                    "the set is empty"
                );
                let face = |coordinate: usize, sign: i32, end: &Extended| {
                    let normal = (0..dimension)
                        .map(|other| Rational::from(if other == coordinate { sign } else { 0 }))
                        .collect();
                    Some((normal, end.finite()? * &sign.into()))
                };
                (0..dimension)
                    .flat_map(|index| [face(index, -1, &lower[index]), face(index, 1, &upper[index])])
                    .flatten()
                    .unzip()
            }
        };
        limits::at_most(bounds.len(), limits::FACES, "the number of inequalities")?;
        let mut set = Self { normals: Matrix(normals), bounds, sides: None };
        set.nearest_point(&vector::zeros(dimension))?;
        set.sides = set.as_box(dimension);
        Ok(set)
    }

    fn as_box(&self, dimension: usize) -> Option<Vec<Enclosure>> {
        let mut sides = vec![Enclosure::entire(); dimension];
        for (normal, bound) in self.normals.0.iter().zip(&self.bounds) {
            match (0..dimension).filter(|index| !normal[*index].is_zero()).collect::<Vec<_>>()[..] {
                [] => {}
                [index] => {
                    let end = bound.over(&normal[index]).ok()?;
                    let half = if normal[index].sign() == Sign::Positive {
                        Enclosure::new(Extended::NegativeInfinity, end)
                    } else {
                        Enclosure::new(end, Extended::Infinity)
                    };
                    sides[index] = sides[index].intersection(&half);
                }
                _ => return None,
            }
        }
        Some(sides)
    }

    pub fn contains(&self, point: &[Rational]) -> bool {
        self.normals.apply(point).iter().zip(&self.bounds).all(|(value, bound)| value <= bound)
    }

    pub fn nearest_point(&self, point: &[Rational]) -> Result<Vec<Rational>> {
        if self.contains(point) {
            return Ok(point.to_vec());
        }
        Ok(nearest(&self.normals, &self.bounds, point, &Matrix::scalar(point.len(), &1.into()))?.point)
    }

    /// The point of the set nearest to `from` in the norm of `metric`, which is positive definite.
    pub fn project<S: Numeric>(&self, from: Vec<S>, metric: &Matrix<S>, precision: Precision) -> Result<Vec<S>> {
        let lift = |value: &Rational| S::lift(value, precision);
        if let Some(sides) = self.sides.as_ref().filter(|_| metric.is_diagonal()) {
            let clamp = |(value, side): (S, &Enclosure)| {
                let raised = side.lower().finite().iter().fold(value, |value, end| value.greater(&lift(end)));
                side.upper().finite().iter().fold(raised, |value, end| value.lesser(&lift(end)))
            };
            return Ok(from.into_iter().zip(sides).map(clamp).collect());
        }
        let values = self.normals.lift::<S>(precision).apply(&from);
        if values.iter().zip(&self.bounds).all(|(value, bound)| (lift(bound) - value).sign().is_nonnegative()) {
            return Ok(from);
        }
        let centres =
            |row: &Vec<S>| row.iter().map(|value| value.enclosure().centre().unwrap_or_default()).collect::<Vec<_>>();
        let inverse = metric.clone().inverse()?;
        let central = Matrix(metric.0.iter().map(centres).collect()).inverse()?;
        let Nearest { point, normal } = nearest(&self.normals, &self.bounds, &centres(&from), &central)?;
        // `point` is exactly the projection of point + H⁻¹·normal, and projection does not expand
        // distances in the norm of H. So the true projection is within ‖miss‖ of it in that norm.
        let point: Vec<S> = vector::lift(&point, precision);
        let miss = vector::difference(&vector::sum(&point, &inverse.apply(&vector::lift(&normal, precision))), &from);
        let distance = vector::dot(&miss, &metric.apply(&miss));
        let widen = |(index, value): (usize, &S)| {
            let radius = distance.times(&inverse[(index, index)]).greater(&S::zero()).apply(Function::Sqrt)?;
            Ok(value.hull(&value.minus(&radius)).hull(&value.plus(&radius)))
        };
        point.iter().enumerate().map(widen).collect()
    }
}
