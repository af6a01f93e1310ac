//! What a number format adds to a number: the `m` of `0.00" m"`, or the `T` of `"T"0`.
//!
//! How it rounds and groups the digits is left aside, since the stored number is the exact one.

use std::cmp::Ordering;

/// The sections of a format. The first whose condition holds shows a number.
#[derive(Clone, Default)]
pub struct NumberFormat(pub Vec<Section>);

#[derive(Clone, Default)]
pub struct Section {
    /// A bound, and the ways in which a number may compare with it.
    condition: Option<(f64, Vec<Ordering>)>,
    before: String,
    /// `None` until the digits have begun.
    after: Option<String>,
    /// Whether text stands among the digits, as in `0"."000" m"`.
    is_split: bool,
    /// The number is shown divided by this power of 1000.
    pub thousands: i32,
}

impl NumberFormat {
    /// Reads a format code of xlsx.
    pub fn parse(code: &str) -> Self {
        let (mut sections, mut section) = (Vec::new(), Section::default());
        let code = code.replace("General", "0");
        // No spreadsheet allows a longer code, and each cell repeats its text.
        let mut chars = code.chars().take(255);
        while let Some(c) = chars.next() {
            let mut until =
                |end: char| chars.by_ref().take_while(|&c| c != end).collect::<String>();
            match c {
                ';' => sections.push(std::mem::take(&mut section)),
                '"' => section.text(&until('"')),
                '[' => section.condition(&until(']')),
                '\\' => section.text(&String::from_iter(chars.next())),
                // The next character only pads the cell.
                '_' | '*' => _ = chars.next(),
                '0'..='9' | '#' | '?' => section.digits(),
                ',' if section.after.is_some() => section.thousands += 1,
                '.' | '/' | '%' | '@' | 'E' | '+' | '-' => {}
                _ => section.text(&c.to_string()),
            }
        }
        sections.push(section);
        Self(sections)
    }

    /// `value` with the text around it. `print` writes its digits.
    pub fn show(&self, value: f64, print: impl Fn(f64) -> String) -> String {
        let holds = |section: &&Section| {
            (section.condition.as_ref())
                .is_none_or(|(bound, ways)| ways.contains(&value.total_cmp(bound)))
        };
        let section = self.0.iter().find(holds).filter(|_| value >= 0.0);
        let Some((section, Some(after))) = section.map(|section| (section, &section.after)) else {
            return print(value);
        };
        let before = &section.before;
        match after.trim() {
            // The unit is not that of the stored number, and the mark keeps it from being taken so.
            unit if section.is_split && !unit.is_empty() => {
                format!("{before}{} ?{unit}", print(value))
            }
            // These only say that the number is shown in thousands or millions.
            "" | "k" | "K" | "M" if section.thousands > 0 => format!("{before}{}", print(value)),
            _ => format!(
                "{before}{}{after}",
                print(value / 1000f64.powi(section.thousands))
            ),
        }
    }
}

impl Section {
    pub fn text(&mut self, text: &str) {
        let side = self.after.as_mut().unwrap_or(&mut self.before);
        side.extend(text.chars().take(255usize.saturating_sub(side.len())));
    }

    pub fn digits(&mut self) {
        let among = self.after.replace(String::new());
        self.is_split |=
            among.is_some_and(|text| !text.trim_matches([' ', '\u{a0}', '/']).is_empty());
        self.thousands = 0;
    }

    /// Takes a condition such as `>=1000`. A colour or a currency is none.
    pub fn condition(&mut self, text: &str) {
        let bound = text.trim_start_matches(['<', '>', '=', '!']);
        let ways = text[..text.len() - bound.len()].replace("!=", "<>");
        let ways = ways.chars().map(|sign| sign.cmp(&'='));
        if let (Ok(bound), true) = (bound.trim().parse(), bound.len() < text.len()) {
            self.condition = Some((bound, ways.collect()));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_format_adds_its_text_and_keeps_every_digit() {
        for (code, value, shown) in [
            ("General", 2.456, "2.456"),
            ("0.0\" m\"", 2.456, "2.456 m"),
            ("General\\ \\m\\m", 7.0, "7 mm"),
            ("#,##0\" mm\";[Red]\\-#,##0\" mm\"", 2400.0, "2400 mm"),
            ("# ?/?\\\"", 23.5, "23.5\""),
            ("\"Ø\"0", 12.0, "Ø12"),
            ("_(* #,##0_);_(* (#,##0);_(* \"-\"_);_(@_)", 5.0, "5 "),
            ("#,##0.00\\ [$€-407]", 9.5, "9.5 "),
            ("0.000,\" m\"", 2400.0, "2.4 m"),
            ("0.0,\"K\"", 2400.0, "2400"),
            ("[<1000]0\" mm\";0.00,\" m\"", 900.0, "900 mm"),
            ("[<1000]0\" mm\";0.00,\" m\"", 1000.0, "1 m"),
            ("0\".\"000\" m\"", 2400.0, "2400 ?m"),
            (";;;", 3.0, "3"),
        ] {
            let format = NumberFormat::parse(code);
            assert_eq!(
                format.show(value, |value| value.to_string()).trim(),
                shown.trim(),
                "{code}"
            );
        }
    }
}
