//! The decimal number that a spreadsheet's float stands for.
//!
//! A difference keeps the error of its larger terms: `=1050.4-1000` is 50.400000000000091. Such a
//! number uses nearly all digits of a float, and a run of zeros or nines parts its own digits from
//! the error. A number that really has many digits, such as a third, has no such run.

/// The fewest digits of a number with noise, and of one that a formula gave. People type fewer.
const NOISY_DIGITS: usize = 15;
const NOISY_FORMULA_DIGITS: usize = 12;

/// The shortest run of zeros or nines, and the first digit that noise may reach.
const RUN: usize = 4;
const FIRST_NOISY_DIGIT: usize = 9;

/// The number that was meant, if `value` has noise.
pub fn meant(value: f64, is_formula: bool) -> Option<f64> {
    let shortest = format!("{:e}", value.abs());
    let digits = shortest.find('e')?.saturating_sub(1);
    let fewest = [NOISY_DIGITS, NOISY_FORMULA_DIGITS][usize::from(is_formula)];
    if digits < fewest || value.fract() == 0.0 {
        return None;
    }
    // The terms cancel altogether in `=0.3-0.1-0.2`.
    if is_formula && value.abs() < 1e-11 {
        return Some(0.0);
    }
    let is_near = |&(kept, short): &(usize, f64)| {
        let exact = (kept + RUN).max(FIRST_NOISY_DIGIT);
        (short - value).abs() <= value.abs() / 10f64.powi(exact as i32)
    };
    let mut shorter = (1..digits - RUN).map(|kept| (kept, rounded(value, kept)));
    shorter.find(is_near).map(|(_, short)| short)
}

/// The 15 digits that a spreadsheet works with.
pub fn printed(value: f64) -> String {
    match rounded(value, 15) {
        0.0 => "0".into(),
        short if (1e-7..1e19).contains(&short.abs()) => short.to_string(),
        short => format!("{short:e}"),
    }
}

fn rounded(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits - 1).parse().unwrap_or(value)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_difference_is_the_number_that_was_meant() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..20_000 {
            // In hundredths: a size of 1 or more, as the difference of terms up to 100,000.
            let (size, less) = (random.u64(100..1_000_000), random.u64(..9_000_000));
            let [size, less, more] = [size, less, size + less].map(|value| value as f64 / 100.0);
            // Excel saves 17 digits, and LibreOffice 15.
            for saved in [more - less, rounded(more - less, 15)] {
                let read = meant(saved, true).unwrap_or(saved);
                assert_eq!(printed(read), size.to_string(), "{more} - {less}");
            }
        }
        assert_eq!(meant(0.3 - 0.1 - 0.2, true), Some(0.0));
    }

    #[test]
    fn real_digits_are_kept() {
        let typed = [
            50.400_000_1,
            1_000.000_000_000_1,
            1_234.567_890_123_45,
            1e15 + 1.0,
        ];
        for value in typed {
            assert_eq!(meant(value, false), None, "{value}");
        }
        for value in [
            1000.0 / 3.0,
            2f64.sqrt(),
            2400.0 / 25.4,
            1000.0 + 1e-5 / 3.0,
        ] {
            assert_eq!(meant(value, true), None, "{value}");
        }
    }
}
