//! Lists of names in a sentence.

/// As in "a, b and c". No items give an empty string.
pub fn join_with_and(items: impl IntoIterator<Item: AsRef<str>>) -> String {
    join(items, " and ")
}

/// As in "a, b or c". No items give an empty string.
pub fn join_with_or(items: impl IntoIterator<Item: AsRef<str>>) -> String {
    join(items, " or ")
}

fn join(items: impl IntoIterator<Item: AsRef<str>>, last_separator: &str) -> String {
    let mut items = items.into_iter().peekable();
    let mut text = items.next().map_or_else(String::new, |first| first.as_ref().to_owned());
    while let Some(item) = items.next() {
        text += if items.peek().is_some() { ", " } else { last_separator };
        text += item.as_ref();
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_conjunction_comes_before_the_last_item() {
        let names = ["a", "b", "c"];
        let joined = [0, 1, 2, 3].map(|count| join_with_and(&names[..count]));
        assert_eq!(joined, ["", "a", "a and b", "a, b and c"]);
        assert_eq!(join_with_or(names), "a, b or c");
    }
}
