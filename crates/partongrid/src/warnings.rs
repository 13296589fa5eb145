/// Messages that the user should see, each once, in the sequence in which they came.
#[derive(Clone, Debug, Default)]
pub struct Warnings(Vec<String>);

impl Warnings {
    /// Adds these messages, except for those that are there already.
    pub fn add(&mut self, warnings: impl IntoIterator<Item: ToString>) {
        for warning in warnings.into_iter().map(|warning| warning.to_string()) {
            if !self.0.contains(&warning) {
                self.0.push(warning);
            }
        }
    }

    /// The messages so far.
    #[inline]
    pub fn messages(&self) -> &[String] {
        &self.0
    }
}
