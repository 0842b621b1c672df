//! Turns the rules' shared notation into a language's own words.

/// The notation's own functions, unless a language writes them another way.
const USUAL_CALLS: &[(&str, &str)] = &[("mod", "($0 % $1)"), ("div", "($0 / $1)")];
const CONTAINERS: [&str; 5] = ["list", "set", "map", "heap", "struct"];

pub struct Spelling {
    /// Whole words, and what replaces each.
    pub words: &'static [(&'static str, &'static str)],
    /// Writes a container or struct type, given its word and the text between its angle brackets.
    pub container: fn(&str, &str) -> String,
    /// Functions, and what replaces a call. `$0` and `$1` are its arguments.
    pub calls: &'static [(&'static str, &'static str)],
    /// Replaced wherever they stand, in this order, before all else.
    pub signs: &'static [(&'static str, &'static str)],
}

impl Spelling {
    pub const PLAIN: Spelling = Spelling {
        words: &[],
        container: |word, inside| format!("{word}<{inside}>"),
        calls: &[],
        signs: &[],
    };

    pub fn apply(&self, text: &str) -> String {
        self.respell(&self.signs.iter().fold(text.to_owned(), |text, (a, b)| text.replace(a, b)))
    }

    fn respell(&self, mut rest: &str) -> String {
        let mut result = String::new();
        while let Some(start) = rest.find(is_in_word) {
            result += &rest[..start];
            rest = &rest[start..];
            let (word, after) = rest.split_at(rest.find(|c| !is_in_word(c)).unwrap_or(rest.len()));
            let call = self.calls.iter().chain(USUAL_CALLS).find(|(name, _)| *name == word);
            rest = after;
            if let Some((_, form)) = call.filter(|_| after.starts_with('(')) {
                let arguments = take_enclosed(&mut rest, "([{", ")]}");
                result += &(arguments.iter().enumerate())
                    .fold(form.to_string(), |form, (at, text)| {
                        form.replace(&format!("${at}"), &self.respell(text))
                    });
            } else if CONTAINERS.contains(&word) && after.starts_with('<') {
                let inside = take_enclosed(&mut rest, "<", ">").join(", ");
                result += &(self.container)(word, &self.respell(&inside));
            } else {
                result += self.words.iter().find(|(old, _)| *old == word).map_or(word, |new| new.1);
            }
        }
        result + rest
    }
}

pub fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|character| !is_in_word(character))
}

fn is_in_word(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_'
}

/// Removes the brackets that `text` starts with, and returns their parts between commas.
fn take_enclosed<'t>(text: &mut &'t str, opening: &str, closing: &str) -> Vec<&'t str> {
    let (whole, mut parts, mut start, mut depth) = (*text, Vec::new(), 1, 0);
    for (at, character) in whole.char_indices() {
        depth += i32::from(opening.contains(character)) - i32::from(closing.contains(character));
        if depth == 0 || depth == 1 && character == ',' {
            parts.push(whole[start..at].trim());
            start = at + 1;
        }
        if depth == 0 {
            break;
        }
    }
    *text = &whole[start..];
    parts
}
