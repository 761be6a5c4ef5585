//! `construct`.

use super::common::{self, Assignment, Writer, quantity};
use crate::cli::output::Output;
use crate::error::Result;
use crate::number::{Enclosure, Extended, Rounding};
use crate::prove::construct::Construction;
use serde_json::json;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    /// Which construction
    construction: Construction,
    /// Its parameters; those left out have defaults
    #[arg(value_name = "NAME=X")]
    parameters: Vec<Assignment>,
    /// Write the certificates and the instance into this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

pub fn run(arguments: &Arguments) -> Result<Output> {
    let (mut writer, _spinner) = (Writer::new(arguments.out.as_deref()), common::spinner("constructing"));
    let built = arguments
        .construction
        .build(arguments.parameters.iter().map(|given| (given.name.as_str(), given.value.clone())))?;
    let parameters = &built.instance.switching.source.constants;
    let mut text = format!(
        "At {}, every deterministic online algorithm has a ratio of at least {}.\n",
        crate::model::claim::spell(parameters),
        built.ratio.brief(Rounding::Down)
    );
    text += &common::listing(&[
        ("it must pay", common::shown(&built.forced_cost)),
        ("a comparator pays", common::shown(&built.comparator_cost)),
    ]);
    built.certificates.iter().try_for_each(|certificate| writer.certificate("", certificate))?;
    let asides: &[&str] = match arguments.construction {
        Construction::Sine => &["The bump alone, which is the map less the identity", "The true optimum"],
        Construction::Drone => &["The repair, with the speed in the drag clipped"],
        _ => &[],
    };
    text.extend(
        asides.iter().zip(&built.certificates[1..]).map(|(aside, certificate)| format!("\n{aside}:\n{certificate}\n")),
    );
    writer.instance("construction", &built.instance)?;
    let json = json!({
        "parameters": parameters,
        "ratio": quantity(&Enclosure::new(built.ratio, Extended::Infinity)),
        "forced_cost": quantity(&built.forced_cost),
        "comparator_cost": quantity(&built.comparator_cost),
        "optimal_cost": built.optimal_cost.as_ref().map(quantity),
    });
    Ok(writer.finish(Output::new(text, json)))
}
