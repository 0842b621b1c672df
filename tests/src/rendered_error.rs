//! Takes apart errors as the user sees them.

/// One `error:` and the lines that belong to it.
#[derive(Debug, Default)]
pub struct RenderedError {
    /// The line that it points at.
    pub line: Option<usize>,
    /// Its message, labels and notes, in lower case. Quoted source and file names are left out,
    /// because a test's own comment and name hold the words that it looks for.
    pub prose: String,
    /// `NAME:LINE` for each call, innermost first.
    pub stack: Vec<String>,
}

impl RenderedError {
    pub fn parse_all(text: &str) -> Vec<RenderedError> {
        let mut errors = Vec::new();
        for line in text.lines() {
            if line.starts_with("error:") {
                errors.push(RenderedError::default());
            }
            if let Some(error) = errors.last_mut() {
                error.absorb(line.trim_start());
            }
        }
        errors
    }

    /// Whether each of the blank-separated `words` is somewhere in the prose.
    pub fn mentions(&self, words: &str) -> bool {
        words.to_lowercase().split_whitespace().all(|word| self.prose.contains(word))
    }

    fn absorb(&mut self, line: &str) {
        let is_quoted_source = line.starts_with(|first: char| first.is_ascii_digit());
        if let Some(place) = line.strip_prefix("--> ") {
            self.line = self.line.or(line_number(place));
        } else if let Some(frame) = frame(line) {
            self.stack.push(frame);
        } else if !is_quoted_source {
            self.prose += &line.to_lowercase();
            self.prose.push('\n');
        }
    }
}

/// Turns `in NAME at FILE:LINE:COLUMN` into `NAME:LINE`.
fn frame(line: &str) -> Option<String> {
    let (name, place) = line.strip_prefix("in ")?.split_once(" at ")?;
    Some(format!("{name}:{}", line_number(place)?))
}

/// The line of `FILE:LINE:COLUMN`.
fn line_number(place: &str) -> Option<usize> {
    place.rsplit(':').nth(1)?.parse().ok()
}
