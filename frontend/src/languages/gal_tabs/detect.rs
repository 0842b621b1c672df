//! Tells apart the two languages whose files end in `.gal`.

use crate::Diagnostic;
use crate::source::SourceText;

/// Adds to a syntax error of the C-like GAL, if a stray `;` is likely why it was read as that.
pub fn doubt_language(source: SourceText, error: Diagnostic) -> Diagnostic {
    let code: Vec<String> = source.text.lines().map(|line| code_of(line).collect()).collect();
    let count = |is_sign: fn(&&String) -> bool| code.iter().filter(is_sign).count();
    let assignments = count(|line| line.contains("<-") || line.contains('←'));
    match code.iter().position(|line| line.contains(';')) {
        Some(line) if assignments > 0 && count(|line| line.contains(';')) <= assignments => error
            .note(format!(
                "the file is read as the C-like GAL because of the `;` on line {}",
                line + 1
            ))
            .help("in tab GAL a statement ends with its line"),
        _ => error,
    }
}

/// Whether the text starts as only the C-like GAL can, or has a `;`, or a `)` followed by `{`,
/// outside strings and `#` comments.
pub fn looks_like_c(text: &str) -> bool {
    let text = text.trim_start();
    let first_word = text.split(|next: char| !next.is_alphanumeric() && next != '_').next();
    if text.starts_with("/*") || text.starts_with("//") {
        return true;
    }
    if matches!(first_word, Some("def" | "include")) {
        return true;
    }
    let mut previous = ' ';
    text.lines().flat_map(code_of).any(|character| {
        let before = std::mem::replace(&mut previous, character);
        character == ';' || (before, character) == (')', '{')
    })
}

/// A line without its comment, its white space and the contents of its strings.
fn code_of(line: &str) -> impl Iterator<Item = char> {
    let mut characters = line.chars();
    std::iter::from_fn(move || {
        let character =
            characters.find(|next| !next.is_whitespace()).filter(|next| *next != '#')?;
        while character == '"'
            && let Some(inner) = characters.next().filter(|next| *next != '"')
        {
            if inner == '\\' {
                characters.next();
            }
        }
        Some(character)
    })
}

#[cfg(test)]
mod tests {
    use super::looks_like_c;

    #[test]
    fn each_sign_of_the_c_like_language_decides() {
        let texts =
            ["/* a", "\n // a", "def int f(", "include \"a\"", "int x;", "main() {", "main()\n{"];
        for text in texts {
            assert!(looks_like_c(text), "{text}");
        }
    }

    #[test]
    fn strings_comments_and_longer_words_do_not() {
        let texts = [
            "",
            "default <- 1",
            "include_all(G)",
            "# a; f() {",
            "print(\"a; \\\"; f() {\")",
            "print(f(1), {2})",
            "x <- 1 // 2",
        ];
        for text in texts {
            assert!(!looks_like_c(text), "{text}");
        }
    }
}
