//! The name to offer in a "did you mean".

/// Comparing two names takes time that is the product of their lengths.
const LONGEST_NAME: usize = 64;
/// A name may have one slip for each this many characters.
const CHARACTERS_PER_SLIP: usize = 3;

/// The one of `known` that `written` is most likely a slip for, if any is close.
///
/// A slip adds, drops or changes a character, or swaps two. Case costs nothing. Of equally close
/// names the first in the alphabet wins, so the order of `known` does not matter.
pub fn closest_name<'k>(
    written: &str,
    known: impl IntoIterator<Item = &'k str>,
) -> Option<&'k str> {
    let lowercase = comparable(written)?;
    let others = known.into_iter().filter(|&name| name != written);
    let close = others.filter_map(|name| Some((slips(&lowercase, &comparable(name)?)?, name)));
    close.min().map(|(_, name)| name)
}

fn comparable(name: &str) -> Option<String> {
    name.chars().nth(LONGEST_NAME).is_none().then(|| name.to_lowercase())
}

/// How many slips lie between two names, unless they are too many.
fn slips(first: &str, second: &str) -> Option<usize> {
    let [first_length, second_length] = [first, second].map(|name| name.chars().count());
    let longer = first_length.max(second_length);
    // Very short words with different initials, such as `or` and `for`, are alike only by chance.
    let is_chance = longer <= CHARACTERS_PER_SLIP && first.chars().next() != second.chars().next();
    let tolerance = longer / CHARACTERS_PER_SLIP;
    if is_chance || first_length.abs_diff(second_length) > tolerance {
        return None;
    }
    Some(strsim::osa_distance(first, second)).filter(|&distance| distance <= tolerance)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_slip_is_recognised() {
        let pairs = [("flaot", "float"), ("kms", "km"), ("X", "x"), ("numvertexs", "num_vertices")];
        for (written, meant) in pairs {
            assert_eq!(closest_name(written, ["other", meant]), Some(meant));
        }
    }

    #[test]
    fn a_different_word_is_not_offered() {
        let pairs = [("y", "x"), ("for", "or"), ("or", "for"), ("id", "if"), ("count", "point")];
        for (written, other) in pairs.into_iter().chain([("東京", "北京"), ("", "a"), ("km", "km")])
        {
            assert_eq!(closest_name(written, [other]), None, "{written}");
        }
    }

    #[test]
    fn the_closest_wins_in_any_order() {
        assert_eq!(closest_name("weigth", ["height", "weights", "weight"]), Some("weight"));
        assert_eq!(closest_name("row3", ["row2", "row1"]), Some("row1"));
        assert_eq!(closest_name("row3", ["row1", "row2"]), Some("row1"));
    }

    #[test]
    fn very_long_names_are_not_compared() {
        let name = "a".repeat(LONGEST_NAME + 1);
        assert_eq!(closest_name(&name[2..], [&name[1..]]), Some(&name[1..]));
        assert_eq!(closest_name(&name[1..], [&name[..]]), None);
    }
}
