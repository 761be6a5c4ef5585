//! An upper bound's proof, laid out for reading.

use crate::certificate::bound::UpperBound;
use crate::certificate::gram::Fact;
use crate::certificate::potential::{Potential, Tracked};
use crate::number::Rational;
use crate::report::table::Table;

fn short(value: &Rational) -> String {
    format!("{:?}", Rational::near(value.to_f64(), 6).to_f64())
}

fn error_name(Tracked { register, delay, lag }: &Tracked) -> String {
    let when = if lag.0 == 0 { String::new() } else { format!("@{lag}") };
    format!("{register}[{delay}]{when} − y*{when}")
}

pub fn explain(statement: &UpperBound, potential: &Potential) -> String {
    let block = match potential {
        Potential::Stationary(block) => block,
        Potential::Chain(blocks) => {
            return format!(
                "The proof is a chain of {} potentials, one for each step. The certificate holds them.\n",
                blocks.len()
            );
        }
    };
    let mut matrix =
        Table::new(std::iter::once("P".to_owned()).chain((0..block.errors.len()).map(|index| format!("e{index}"))));
    matrix.rows = block
        .errors
        .iter()
        .zip(&block.matrix.0)
        .enumerate()
        .map(|(index, (error, row))| {
            std::iter::once(format!("e{index} = {}", error_name(error))).chain(row.iter().map(short)).collect()
        })
        .collect();
    let mut facts = Table::new(["weight", "inequality"]);
    let describe = |fact: &Fact| match fact {
        Fact::Lipschitz(a, b) => format!("δ is Lipschitz between {a} and {b}"),
        Fact::Interpolation(a, b) => format!("f at {a} lies above its tangent at {b}"),
    };
    facts.rows = block.facts.iter().map(|weighted| vec![short(&weighted.weight), describe(&weighted.fact)]).collect();
    format!(
        "Proof. x[j] is register x under delay j, y* any comparator, v the target, and @i means i steps ago.\n\
         The potential V = Σ P_ij·⟨e_i, e_j⟩ is nonnegative and starts at 0:\n\n{}\n\
         At every step, {}·OPT_t − ALG_t − (V_t − V_{{t−1}}) is a sum of squares{}\n\
         Summing over the steps gives the bound. The certificate has every digit.\n",
        matrix.to_text(str::to_owned),
        statement.ratio,
        if facts.rows.is_empty() { ".".to_owned() } else { format!(" plus\n\n{}", facts.to_text(str::to_owned)) },
    )
}
