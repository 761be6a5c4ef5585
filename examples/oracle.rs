//! ratiocert as a regression oracle: your controller beside iROBD and the exact offline optimum.
//! Copy this file into your own crate, and `cargo test` runs the comparison.

use ratiocert::{Controller, EvalOptions, Instance, Observation, Policy, Result, Score, evaluate};

/// Moves a fixed share of the way to the latest target.
struct Smoother {
    share: f64,
    position: f64,
}

impl Controller for Smoother {
    fn act(&mut self, observation: Observation<'_>) -> Result<Vec<f64>> {
        if let Some(target) = observation.target {
            self.position += self.share * (target[0] - self.position);
        }
        Ok(vec![self.position])
    }
}

/// The scores of the smoother and of iROBD.
fn compare() -> Result<[Score; 2]> {
    let instance = Instance::from_json(
        r#"{"delay": 2, "switching": {"linear": [[[1]]]}, "curvature": [[1]],
            "targets": [[1], [2], [3], [3], [3], [2], [1], [0], [0], [0]]}"#,
    )?;
    let mine = instance.play(&mut Smoother { share: 0.75, position: 0.0 })?;
    let irobd = Policy::irobd("1/2".parse()?)?;
    let options = EvalOptions::default();
    Ok([evaluate(&instance, mine, &options)?.score, evaluate(&instance, irobd, &options)?.score])
}

fn main() -> Result<()> {
    let [mine, irobd] = compare()?;
    println!("offline optimum {:.6}", mine.optimal_cost.approx());
    println!("smoother's ratio {:.6}", mine.ratio.approx());
    println!("iROBD's ratio {:.6}", irobd.ratio.approx());
    Ok(())
}

#[test]
fn the_smoother_is_no_worse_than_irobd_here() -> Result<()> {
    let [mine, irobd] = compare()?;
    assert!(mine.ratio.upper() <= irobd.ratio.lower(), "{} against {}", mine.ratio, irobd.ratio);
    Ok(())
}
