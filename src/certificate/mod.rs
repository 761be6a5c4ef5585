//! Certificates, and the checker: the only code that decides anything.
//!
//! A certificate is a statement and its evidence. The checker rebuilds every matrix from the
//! statement, uses exact or outward-rounded arithmetic only, and calls no solver.
//! `docs/certificates.md` specifies the format, and `docs/trust.md` lists what is taken on trust.

pub mod adversary;
pub mod bound;
pub mod claim;
pub mod constants;
pub mod control;
pub mod evaluation;
pub mod family;
pub mod gram;
pub mod identity;
pub mod optimum;
pub mod potential;
pub mod reduction;
pub mod table;
pub mod tree;
pub mod vanishing;
pub mod witness;

use crate::error::{ErrorKind, Result};
use crate::formula::Bindings;
use crate::message::{quoted, suggestion};
use crate::model::claim::Assertion;
use crate::number::{Count, Rational};
use crate::text;
use serde::{Deserialize, Serialize};
use std::fmt;
use std::path::Path;

const FORMAT: &str = "ratiocert-certificate";
const VERSION: Count = Count(1);

/// What a verified statement shows about a claim.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Bearing<'a> {
    Proves,
    /// It holds on every instance, at these parameter values.
    HoldsAt(&'a Bindings<Rational>),
    Refutes,
}

/// One kind of certificate. `Display` says in words what it establishes.
pub trait Statement: fmt::Display {
    type Evidence;

    fn check(&self, evidence: &Self::Evidence) -> Result<()>;

    /// The claim that the statement is about, if any.
    fn bearing(&self) -> Option<(&Assertion, Bearing<'_>)> {
        None
    }
}

#[derive(Deserialize)]
struct Header {
    format: Option<String>,
    version: Option<Count>,
    kind: Option<String>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Envelope<S, E> {
    format: String,
    version: Count,
    kind: String,
    statement: S,
    evidence: E,
}

macro_rules! kinds {
    ($($name:literal => $variant:ident($statement:ty),)+) => {
        #[derive(Clone, Debug)]
        pub enum Body {
            $($variant(Box<($statement, <$statement as Statement>::Evidence)>),)+
        }

        $(impl From<($statement, <$statement as Statement>::Evidence)> for Body {
            fn from(parts: ($statement, <$statement as Statement>::Evidence)) -> Self {
                Self::$variant(Box::new(parts))
            }
        })+

        impl Body {
            fn parse(kind: &str, json: &str) -> Result<Self> {
                match kind {
                    $($name => text::from_json::<Envelope<$statement, _>>(json).map(|file| (file.statement, file.evidence).into()),)+
                    _ => Err(error!(Input, "unknown kind of certificate {}{}", quoted(kind), suggestion(kind, [$($name),+]))),
                }
            }

            pub fn kind(&self) -> &'static str {
                match self {
                    $(Self::$variant(_) => $name,)+
                }
            }

            fn to_json(&self) -> String {
                let (format, kind) = (FORMAT.to_owned(), self.kind().to_owned());
                match self {
                    $(Self::$variant(parts) => text::to_json(&Envelope { format, version: VERSION, kind, statement: &parts.0, evidence: &parts.1 }),)+
                }
            }

            fn check(&self) -> Result<()> {
                match self {
                    $(Self::$variant(parts) => parts.0.check(&parts.1),)+
                }
            }

            fn statement(&self) -> &dyn fmt::Display {
                match self {
                    $(Self::$variant(parts) => &parts.0,)+
                }
            }

            fn bearing(&self) -> Option<(&Assertion, Bearing<'_>)> {
                match self {
                    $(Self::$variant(parts) => parts.0.bearing(),)+
                }
            }
        }
    };
}

kinds! {
    "evaluation" => Evaluation(evaluation::Evaluated),
    "constants" => Constants(constants::Constants),
    "upper-bound" => UpperBound(bound::UpperBound),
    "lower-bound" => LowerBound(bound::LowerBound),
    "counterexample" => Counterexample(claim::Counterexample),
    "inequality" => Inequality(claim::Inequality),
    "rivalry" => Rivalry(claim::Rivalry),
    "identity" => Identity(identity::Identity),
    "vanishing-bound" => Vanishing(vanishing::Vanishing),
    "adversary" => Adversary(adversary::Adversary),
    "adversary-family" => Family(family::AdversaryFamily),
    "control" => Control(control::Controlled),
    "reduction" => Reduction(reduction::CostIdentity),
}

/// A statement with evidence that has not been checked yet.
#[derive(Clone, Debug)]
pub struct Certificate(Body);

impl Certificate {
    /// Parses the text of a certificate. An unknown version, kind or key is an error.
    pub fn from_json(json: &str) -> Result<Self> {
        let header: Header = text::from_json(json)?;
        require!(
            header.format.as_deref() == Some(FORMAT),
            Input,
            "this is not a certificate: `format` is not \"{FORMAT}\""
        );
        let version = header.version.ok_or_else(|| error!(Input, "missing key `version`"))?;
        require!(
            version == VERSION,
            Input,
            "unknown certificate version {version}; this release reads version {VERSION}"
        );
        Body::parse(&header.kind.unwrap_or_default(), json).map(Self)
    }

    /// Reads a certificate file.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        text::load(path.as_ref(), Self::from_json)
    }

    /// Runs the checker. Any failure has the kind [`ErrorKind::Rejected`].
    pub fn check(self) -> Result<Verified> {
        self.0.check().map_err(|error| error.with_kind(ErrorKind::Rejected))?;
        Ok(Verified(self.0))
    }
}

/// A certificate that the checker has accepted; there is no other way to get one. It prints as the
/// statement that it establishes.
#[derive(Clone, Debug)]
pub struct Verified(Body);

impl Verified {
    /// Checks what one of our own searches proposes. A failure leaves the question undecided.
    #[cfg(feature = "full")]
    pub(crate) fn new<S: Statement>(statement: S, evidence: S::Evidence) -> Result<Self>
    where
        Body: From<(S, S::Evidence)>,
    {
        Certificate((statement, evidence).into()).check().map_err(|error| error.with_kind(ErrorKind::Undecided))
    }

    /// The text of the certificate.
    pub fn to_json(&self) -> String {
        self.0.to_json()
    }

    pub(crate) fn body(&self) -> &Body {
        &self.0
    }

    /// What this shows about `claim`: nothing, unless it was checked for exactly that claim.
    pub(crate) fn bearing_on(&self, claim: &Assertion) -> Option<Bearing<'_>> {
        self.0.bearing().filter(|(checked, _)| *checked == claim).map(|(_, bearing)| bearing)
    }
}

impl fmt::Display for Verified {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.statement().fmt(out)
    }
}
