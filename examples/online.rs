//! Steps iROBD by hand: give it the curvature h_t and the target v_{t−k}, and get the action y_t.

use ratiocert::{Controller, Instance, Observation, Policy, Stepper};

fn main() -> ratiocert::Result<()> {
    let model = Instance::from_json(r#"{"delay": 2, "switching": {"linear": [[[1]]]}, "curvature": [[1]]}"#)?;
    let mut irobd = Stepper::new(&model, &Policy::irobd("1/2".parse()?)?)?;
    let (curvature, targets) = ([vec![1.0]], [[1.0], [2.0], [3.0], [3.0], [3.0], [3.0]]);
    for (step, target) in targets.iter().enumerate() {
        let arrived = step.checked_sub(model.delay()).map(|earlier| &targets[earlier][..]);
        let action = irobd.act(Observation::new(&curvature, arrived))?;
        println!("step {}: played {:.4} while the target was {}", step + 1, action[0], target[0]);
    }
    Ok(())
}
