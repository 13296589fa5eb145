//! Keys of the metadata that say what the descriptor says, since PineAPPL's files have only those.

use partongrid_support::keys::REFUSED_FILLS;

use crate::model::descriptor::Label;
use crate::model::parts::HeaderParts;

impl HeaderParts {
    /// The number of fills that were refused as unphysical, as far as the descriptor or the metadata key
    /// `refused_fills` records it.
    pub fn refused_fills(&self) -> u64 {
        let counted = self.descriptor.fills.as_ref().map(|fills| fills.refused);
        let noted = self.metadata.get(REFUSED_FILLS).and_then(|text| text.trim().parse().ok());
        counted.max(noted).unwrap_or(0)
    }

    /// The labels as pairs of a key and a text, with the keys that PineAPPL uses, such as `x1_unit` and
    /// `y_label`.
    pub fn label_keys(&self) -> Vec<(String, String)> {
        let labels = &self.descriptor.labels;
        let observables =
            (1..).zip(&labels.observables).map(|(number, label)| (format!("x{number}"), label));
        let mut keys = Vec::new();
        for (stem, label) in observables.chain([("y".to_owned(), &labels.value)]) {
            for (suffix, text) in
                [("label", &label.name), ("label_tex", &label.tex), ("unit", &label.unit)]
            {
                keys.extend(text.clone().map(|text| (format!("{stem}_{suffix}"), text)));
            }
        }
        keys
    }

    /// Sets the label that `key` stands for in [`label_keys`](Self::label_keys). Any other key is passed
    /// over.
    pub fn adopt_label(&mut self, key: &str, text: &str) {
        let Some((stem, suffix)) = key.split_once('_') else { return };
        let field: fn(&mut Label) -> &mut Option<String> = match suffix {
            "label" => |label| &mut label.name,
            "label_tex" => |label| &mut label.tex,
            "unit" => |label| &mut label.unit,
            _ => return,
        };
        let (labels, dimensions) =
            (&mut self.descriptor.labels, self.bins.first().map_or(0, |bin| bin.edges.len()));
        if stem == "y" {
            *field(&mut labels.value) = Some(text.to_owned());
        } else if let Some(index) = (0..dimensions).find(|index| stem == format!("x{}", index + 1))
        {
            labels.observables.resize(dimensions, Label::default());
            *field(&mut labels.observables[index]) = Some(text.to_owned());
        }
    }
}
