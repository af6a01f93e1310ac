//! Certificates: `{"format": 1, "proof": {"volume": {…}}}`. The proof's own form is derived.

use std::cell::Cell;

use serde::de::Error as _;
use serde::ser::SerializeStruct;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::format::Format;
use super::scalar::{Scalar, is_json};
use crate::certificate::{Certificate, ClassProof, Feature, Node, Proof, RelaxedClass, Search};

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a certificate")]
struct Versioned<P> {
    format: Option<Format>,
    proof: P,
}

impl Serialize for Certificate {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Versioned {
            format: Some(Format::needed(is_beyond_one(&self.proof))),
            proof: &self.proof,
        }
        .serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Certificate {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let Versioned { format, proof } = Versioned::deserialize(deserializer)?;
        if format == Some(Format::One) && is_beyond_one(&proof) {
            return Err(D::Error::custom(
                "the certificate says format 1, but has a rule, feature or field of format 2",
            ));
        }
        Ok(Self { proof })
    }
}

/// Whether `proof` has a rule, feature or field that format 1 lacks.
fn is_beyond_one(proof: &Proof) -> bool {
    let in_classes = |proofs: &[ClassProof]| proofs.iter().any(|class| is_beyond_one(&class.proof));
    let in_search = |search: &Search| {
        search.nodes.iter().any(|node| match node {
            Node::Split { feature, .. } => {
                matches!(feature, Feature::Types { .. } | Feature::TypeHolds { .. })
            }
            Node::Leaf(leaf) => {
                !leaf.limits.is_empty() || leaf.cuts.iter().any(|cut| cut.modulus.is_some())
            }
        })
    };
    match proof {
        Proof::DualFeasible { .. } | Proof::Groups { .. } | Proof::Partition { .. } => false,
        Proof::Volume { shelves: proofs } | Proof::Slots { bins: proofs } => in_classes(proofs),
        Proof::OneClass { proof } | Proof::Paired { rest: proof, .. } => is_beyond_one(proof),
        Proof::Linked { refuted, .. } => refuted.iter().any(|group| is_beyond_one(&group.proof)),
        Proof::Search(search) => in_search(search),
        Proof::Poured { shelves, search } => {
            in_classes(shelves)
                || in_search(search)
                || search.classes.iter().any(|class| !class.rows.is_empty())
        }
        _ => true,
    }
}

// `Proof` derives with `remote = "Self"`, which gives it inherent functions for these to call.
impl Serialize for Proof {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Self::serialize(self, serializer)
    }
}

impl<'de> Deserialize<'de> for Proof {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let _restore = Depth(DEPTH.replace(DEPTH.get() + 1));
        if DEPTH.get() > Self::MAX_DEPTH {
            let message = format!("proofs are nested more than {} deep", Self::MAX_DEPTH);
            return Err(D::Error::custom(message));
        }
        Self::deserialize(deserializer)
    }
}

thread_local! {
    /// Derived code passes no state down, and not every format limits its own recursion.
    static DEPTH: Cell<usize> = const { Cell::new(0) };
}

/// The depth to go back to once a proof has been read, even if that unwinds.
struct Depth(usize);

impl Drop for Depth {
    fn drop(&mut self) {
        DEPTH.set(self.0);
    }
}

/// Many formats lack a `u128`, as do serde's own buffers.
impl Serialize for RelaxedClass {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut form = serializer.serialize_struct("RelaxedClass", 3)?;
        form.serialize_field("class", &self.class)?;
        form.serialize_field("rows", &self.rows)?;
        match u64::try_from(self.fluid) {
            Ok(narrow) => form.serialize_field("fluid", &narrow),
            Err(_) if is_json::<S::Error>() => form.serialize_field("fluid", &self.fluid),
            Err(_) => form.serialize_field("fluid", &self.fluid.to_string()),
        }?;
        form.end()
    }
}

impl<'de> Deserialize<'de> for RelaxedClass {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        #[derive(Deserialize)]
        #[serde(deny_unknown_fields)]
        struct RelaxedClass {
            class: u32,
            rows: Vec<(u64, u64)>,
            #[serde(deserialize_with = "read_u128")]
            fluid: u128,
        }
        let RelaxedClass { class, rows, fluid } = RelaxedClass::deserialize(deserializer)?;
        Ok(Self { class, rows, fluid })
    }
}

fn read_u128<'de, D: Deserializer<'de>>(deserializer: D) -> Result<u128, D::Error> {
    let Scalar(text) = Scalar::deserialize(deserializer)?;
    (text.trim_matches('"').parse())
        .map_err(|_| D::Error::custom(format_args!("{text:.60} is not an integer of 128 bits")))
}
