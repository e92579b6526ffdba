//! A model of the user's own generators.

use super::{RatingModel, by_tenor, common_scale};
use crate::error::Result;
use crate::explain::explain;
use crate::input::{self, Options, Source, read_generator};
use crate::notes::Notes;

impl RatingModel {
    /// Each generator holds until its tenor. Without `historical` ones, P is Q.
    pub fn import(
        risk_neutral: &[(f64, Source)],
        historical: &[(f64, Source)],
        options: &Options,
        notes: &mut Notes,
    ) -> Result<Self> {
        let (q_files, p_files) = (by_tenor("--q-generator", risk_neutral)?, by_tenor("--p-generator", historical)?);
        let ends: Vec<f64> = q_files.iter().map(|(years, _)| *years).collect();
        let same_periods = p_files.is_empty() || p_files.iter().map(|(years, _)| years).eq(&ends);
        ensure!(same_periods, "--p-generator needs the same tenors as --q-generator");

        let generators = q_files.iter().chain(&p_files).map(|(_, source)| read_generator(source, options));
        let generators = generators.collect::<input::Result<Vec<_>>>()?;
        let scale = common_scale(&generators)?;
        let mut rates = Vec::new();
        for generator in generators {
            let aligned = generator.aligned_to(&scale)?;
            notes.extend(&aligned.notes);
            rates.extend(aligned.values);
        }
        let (q, p) = rates.split_at(ends.len() * scale.labels().len().pow(2));
        let p = if p.is_empty() { q } else { p };
        Self::from_generators(scale.clone(), &ends, [p, q, p]).map_err(|error| {
            let files = if error.input == "historical" && !p_files.is_empty() { &p_files } else { &q_files };
            let file = error.index.and_then(|period| files.get(period as usize));
            explain(error, file.map_or("--q-generator", |(_, source)| source.name()), scale.labels())
        })
    }
}
