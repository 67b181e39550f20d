//! Words in LaTeX, written in ASCII, since pdflatex knows few other letters.

/// Each command with its letter. A word that spells a command stands for that letter too.
const GREEK: &str = "alpha α beta β gamma γ delta δ epsilon ϵ varepsilon ε zeta ζ eta η theta θ vartheta ϑ \
    iota ι kappa κ lambda λ mu μ mu µ nu ν xi ξ pi π varpi ϖ rho ρ varrho ϱ sigma σ varsigma ς tau τ upsilon υ \
    phi ϕ varphi φ chi χ psi ψ omega ω Gamma Γ Delta Δ Theta Θ Lambda Λ Xi Ξ Pi Π Sigma Σ Upsilon Υ Phi Φ Psi Ψ \
    Omega Ω Omega \u{2126} varepsilon eps infty ∞ infty inf ell ℓ hbar ħ hbar ℏ aleph ℵ";
/// Letters that look like Latin ones, and those.
const TWINS: [&str; 2] = ["ΑΒΕΖΗΙΚΜΝΟΡΤΧοℎ\u{212a}", "ABEZHIKMNOPTXohK"];
/// An accent's command and its combining mark; the letters that have it built in, and those without it.
const ACCENTS: [(&str, char, [&str; 2]); 9] = [
    ("dot", '\u{307}', ["ȧċėḣṁṅṗṙṡẇẋẏżĖṀṄṠṪẆẊ", "acehmnprswxyzEMNSTWX"]),
    ("ddot", '\u{308}', ["äëïöüẍÿÄËÖÜ", "aeiouxyAEOU"]),
    ("bar", '\u{304}', ["āēḡīōūȳĀĒŪ", "aegiouyAEU"]),
    ("hat", '\u{302}', ["âĉêĥîôŝûŵŷẑÂĈÊĤÛ", "acehiosuwyzACEHU"]),
    ("tilde", '\u{303}', ["ãẽñõũṽỹÃÑ", "aenouvyAN"]),
    ("acute", '\u{301}', ["áéíóúýÁÉ", "aeiouyAE"]),
    ("grave", '\u{300}', ["àèìòùÀÈ", "aeiouAE"]),
    ("mathring", '\u{30a}', ["åÅ\u{212b}", "aAA"]),
    ("vec", '\u{20d7}', ["", ""]),
];

/// A word in a formula. One Latin letter is italic, as in `Δp`, and more are upright.
pub fn word(text: &str) -> String {
    if let Some([command, _]) = commands().find(|pair| pair.contains(&text)) {
        return format!(r"\{command}");
    }
    let mut letters: Vec<String> = Vec::new();
    for c in text.chars() {
        match (ACCENTS.iter().find(|(_, mark, _)| *mark == c), letters.last_mut()) {
            (Some((accent, ..)), Some(last)) => *last = format!(r"\{accent}{{{last}}}"),
            _ => letters.push(letter(c)),
        }
    }
    match letters.concat() {
        word if letters.len() == 1 || text.parse::<u32>().is_ok() => word,
        word if text.chars().filter(char::is_ascii_alphabetic).count() == 1 && !text.is_ascii() => {
            format!("{{{word}}}")
        }
        word => format!(r"\mathrm{{{word}}}"),
    }
}

/// The letter that a word such as `rho` spells.
#[cfg_attr(not(feature = "pictures"), allow(dead_code))]
pub fn letter_named(word: &str) -> Option<char> {
    let [command, _] = commands().find(|pair| pair.contains(&word))?;
    commands().find(|pair| pair[0] == command)?[1].chars().next()
}

/// A character in running text.
pub fn in_text(c: char) -> String {
    match c {
        '°' => r"\ensuremath{^\circ}".to_owned(),
        _ if c.is_ascii() => c.to_string(),
        _ => format!(r"\ensuremath{{\mathtt{{{}}}}}", letter(c)),
    }
}

fn commands() -> impl Iterator<Item = [&'static str; 2]> {
    let mut words = GREEK.split_whitespace();
    std::iter::from_fn(move || Some([words.next()?, words.next()?]))
}

/// One that LaTeX lacks is named by its code, so that the rest still compiles.
fn letter(c: char) -> String {
    match c {
        _ if c.is_ascii() => return c.to_string(),
        // What is pasted from a paper: the alphabet in one style after another, bold, italic and so on.
        '𝐀'..='𝚣' => {
            return ('A'..='Z').chain('a'..='z').skip((c as usize - '𝐀' as usize) % 52).take(1).collect();
        }
        _ => {}
    }
    let latin =
        |[from, to]: [&str; 2]| from.chars().zip(to.chars()).find(|pair| pair.0 == c).map(|pair| pair.1);
    let command =
        commands().find(|[_, letter]| letter.starts_with(c)).map(|[command, _]| format!(r"{{\{command}}}"));
    let accented = || {
        ACCENTS.iter().find_map(|(accent, _, letters)| Some(format!(r"\{accent}{{{}}}", latin(*letters)?)))
    };
    command
        .or_else(|| latin(TWINS).map(String::from))
        .or_else(accented)
        .unwrap_or_else(|| format!(r"\text{{[U+{:04X}]}}", u32::from(c)))
}

#[cfg(test)]
mod tests {
    use super::word;

    #[test]
    fn any_word_is_set_in_ascii() {
        for (name, set) in [
            ("rho", r"\rho"),
            ("ℓ", r"\ell"),
            ("Δp", r"{{\Delta}p}"),
            ("Re", r"\mathrm{Re}"),
            ("𝑘", "k"),
            ("ṁ", r"\dot{m}"),
            ("θ\u{304}", r"\bar{{\theta}}"),
            ("Wärme", r"\mathrm{W\ddot{a}rme}"),
            ("温", r"\text{[U+6E29]}"),
        ] {
            assert_eq!(word(name), set);
        }
    }
}
