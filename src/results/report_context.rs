//! What a written report says about a run besides its results.

use super::{Figure, Help, Provenance, Shown};
use crate::diagnostic::Span;

#[derive(Debug, Default)]
pub struct ReportContext {
    /// The script, and each of its statements.
    pub script: Span,
    pub statements: Vec<Span>,
    /// The certain quantities that the script and its imports name.
    pub constants: Vec<(String, String)>,
    /// The source text of each declaration that was used.
    pub definitions: Vec<(String, String)>,
    /// The named values that rest on an analysis, other than the script's analyses themselves.
    pub results: Vec<(String, Shown, Vec<Provenance>)>,
    pub variables: Vec<RandomInput>,
    pub models: Vec<ModelInputs>,
    /// Each kind of model that is used, once.
    pub descriptions: Vec<Help>,
    /// The temperatures of the fires and members that were put together.
    pub figures: Vec<Figure>,
}

#[derive(Debug)]
pub struct RandomInput {
    pub name: String,
    pub distribution: String,
    pub span: Span,
}

/// A named compartment, fire, member or the like.
#[derive(Debug)]
pub struct ModelInputs {
    pub name: String,
    /// The function that made it.
    pub function: String,
    pub inputs: Vec<(String, String)>,
    pub span: Span,
}

impl ReportContext {
    /// Every named input, with its value in words.
    pub fn inputs(&self) -> impl Iterator<Item = (String, String)> {
        let models = self.models.iter().flat_map(|model| {
            let inputs = model
                .inputs
                .iter()
                .map(|(name, value)| (format!("{}.{name}", model.name), value.clone()));
            std::iter::once((model.name.clone(), model.function.clone())).chain(inputs)
        });
        let variables = self
            .variables
            .iter()
            .map(|each| (each.name.clone(), format!("~ {}", each.distribution)));
        self.constants
            .iter()
            .cloned()
            .chain(models)
            .chain(variables)
    }
}
