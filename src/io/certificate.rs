//! Certificates: `{"format": 1, "proof": {"volume": {…}}}`. The proof's own form is derived.

use std::cell::Cell;

use serde::de::Error as _;
use serde::ser::SerializeStruct;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::format::Format;
use super::scalar::{Scalar, is_json};
use crate::certificate::{
    Certificate, ClassProof, Feature, Node, Proof, RelaxedClass, Search, Stages,
};

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a certificate")]
struct Versioned<P> {
    format: Option<Format>,
    proof: P,
}

impl Serialize for Certificate {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (format, proof) = (Some(format_of(&self.proof)), &self.proof);
        Versioned { format, proof }.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Certificate {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let Versioned { format, proof } = Versioned::deserialize(deserializer)?;
        let needed = format_of(&proof);
        if let Some(stated) = format.filter(|&stated| stated < needed) {
            let [stated, needed] = [stated, needed].map(|format| format as u8);
            return Err(D::Error::custom(format_args!(
                "the certificate says format {stated}, but has a rule, feature or field of format {needed}"
            )));
        }
        Ok(Self { proof })
    }
}

/// The oldest format that has every rule, feature and field of `proof`.
fn format_of(proof: &Proof) -> Format {
    use Format::{One, Three, Two};
    let with_classes = |least: Format, proofs: &[ClassProof]| {
        (proofs.iter()).fold(least, |most, class| most.max(format_of(&class.proof)))
    };
    let of_search = |search: &Search| {
        Format::needed(search.nodes.iter().any(|node| match node {
            Node::Split { feature, .. } => {
                matches!(feature, Feature::Types { .. } | Feature::TypeHolds { .. })
            }
            Node::Leaf(leaf) => {
                !leaf.limits.is_empty() || leaf.cuts.iter().any(|cut| cut.modulus.is_some())
            }
        }))
    };
    match proof {
        Proof::DualFeasible { .. } | Proof::Groups { .. } | Proof::Partition { .. } => One,
        Proof::Volume { shelves: proofs } | Proof::Slots { bins: proofs } => {
            with_classes(One, proofs)
        }
        Proof::OneClass { proof } | Proof::Paired { rest: proof, .. } => format_of(proof),
        Proof::Linked { refuted, .. } => {
            (refuted.iter()).fold(One, |most, group| most.max(format_of(&group.proof)))
        }
        Proof::Search(search) => of_search(search),
        Proof::Poured { shelves, search } => {
            let has_rows = search.classes.iter().any(|class| !class.rows.is_empty());
            with_classes(of_search(search).max(Format::needed(has_rows)), shelves)
        }
        Proof::Items {} | Proof::Subsets { .. } => Two,
        Proof::WithDivisors { proof } | Proof::Bins { proof } => format_of(proof).max(Two),
        Proof::Stages(Stages { shelves, .. }) | Proof::Capacity { shelves, .. } => {
            with_classes(Two, shelves)
        }
        Proof::Separate { classes, .. } => with_classes(Two, classes),
        Proof::Parts { .. } | Proof::Portions(_) | Proof::Carried { .. } => Three,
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
